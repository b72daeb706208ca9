"""The examples of Rossi and Flitney (hep-ph/9508074), against a recomputation that mends their misprints."""

from itertools import combinations_with_replacement, product

import pytest
import sympy

from feyngraph import Diagram
from feynrules.notation import Calculator, calc, length, vertex_rule

KITE = "(g[q,q] g[q+p,q+p] g[k,k] g[k+p,k+p] g[k-q,k-q])"
A = "(-48 + (48 elog - 76) eps + (-24 elog^2 + 76 elog + 2 pi^2 - 193/3) eps^2)"
B = "(12 + (-12 elog - 59) eps + (6 elog^2 + 59 elog - pi^2/2 - 2819/12) eps^2)"
FIGURE_2 = """alpha.L.(p+k+M[s]).(scalar[A] (p+k).L + scalar[B] (p+k).R + scalar[C] L + scalar[D] R).
              (p+k+M[d]).mu.(p-k+M[d]).alpha.L"""


def test_the_scalar_two_loop_integral():
    run = Calculator()
    run("""
        momenta = {k, p, q, k+p, q+p, k-q, q-k}
        integrand = 1/(g[k, k] g[k+p, k+p] g[q, q] g[q-k, q-k])
        x = inttensor[integrand, q, k, 1, 1]
        x = inttensor[x, k, p, 1+eps/2, 1]
    """)
    printed = """-(2^(2 eps) mu^(2 eps) pi^(-4 + eps) gam[1-eps] gam[1-eps/2]^3 gam[eps/2] gam[eps])/
                 (256 (-1)^eps g[p,p]^eps gam[2 - 3 eps/2] gam[2-eps] gam[1+eps/2])"""
    assert run("x") == run(printed) != run(printed.replace("^3", ""))
    pole = run("(-2 + 2 elog eps - 5 eps)/(256 eps^2 pi^4)")
    assert run("poleform[x, p]") == pole == run("poleform[integrand, p]")
    finite = run("(-elog^2 + 5 elog + pi^2/12 - 19/2)/(256 pi^4)")
    assert run("laurent[x, p, 0]") == pole + finite == run("laurent[integrand, p]")


def test_the_exact_integral_in_sympy_has_the_right_numerical_value():
    x = calc("inttensor[inttensor[1/(g[k,k] g[k+p,k+p] g[q,q] g[q-k,q-k]),q,k],k,p]", "k,p,q").to_sympy()
    eps, pi, gamma = sympy.Rational(1, 7), sympy.pi, sympy.gamma
    exact = -((4 * pi * 9 / 5) ** eps) * gamma(1 - eps) * gamma(1 - eps / 2) ** 3 * gamma(eps / 2) * gamma(eps)
    exact /= 256 * pi**4 * gamma(2 - 3 * eps / 2) * gamma(2 - eps) * gamma(1 + eps / 2)
    p = sympy.Symbol("p")
    assert abs((x.subs({sympy.Function("g")(p, p): -5}).subs({"eps": eps, "mu": 3}) / exact).n() - 1) < 1e-12


def test_figure_1_by_the_papers_steps():
    run = Calculator("k, p, q, k+p, q+p, k-q, q-k")
    run("""
        coefficient = (i/2) g^4 C[G] T[R] delta[a, b]
        y = (g[p,a] - g[k,a]) g[u,l] + (2 g[k,u] + g[p,u]) g[l,a] -
            (2 g[p,l] + g[k,l]) g[a,u]
        z = trace[a.(p+q).v.q.l.(k-q)]
        repeated = {a,l}; other = {u,v,k,p,q}; x = Expand[y z]
        x = contractall[x, repeated, other]
        x = prepd[preps[preps[x, k, p], q, p], k, q]
    """)
    assert run("Length[x]") == 69
    printed = """-(g^4 i C[G] T[R] TR[J] delta[a,b] ((-48 - 76 eps + 48 elog eps) g[p,u] g[p,v] +
                 (12 - 59 eps - 12 elog eps) g[p,p] g[u,v]))/(55296 eps^2 pi^4)"""
    assert run(f"coefficient poleform[samepole[x, p]/{KITE}, p]") == run(printed)
    assert run(f"laurent[x/{KITE}, p, 0]") == run(f"-8 ({A} g[p,u] g[p,v] + {B} g[p,p] g[u,v])/(55296 eps^2 pi^4)")


def test_figure_1_from_its_graph():
    lines = ("gluon", "in", 1, 2), ("gluon", 1, 3), ("quark", 2, 4, 3, 2), ("gluon", 4, "out")
    amplitude = Diagram.from_lines("qcd", *lines).amplitude(gauge="feynman", massive=False)
    run = Calculator(amplitude.momenta)
    factor = "4 i g^4 scalar[CA] scalar[TF] scalar[nf]/(55296 eps^2 pi^4)"
    assert run("laurent[x, p, 0]", x=amplitude) == run(f"{factor} ({A} g[p,mu1] g[p,mu2] + {B} g[p,p] g[mu1,mu2])")


def test_figure_2_by_the_papers_steps():
    run = Calculator("k,p")
    x = run(f"""
        start = {FIGURE_2}
        x = movel[start]
        x = con[x,p]; x = con[x, k]; x = con[x, p,mu]; x = con[x,k,mu]; x = con[x,p,k]; x = con[x,k,p];
        x = con[x,p,mu]; x = con[x,k,mu]
        x = con[x,alpha,k]; x = con[x,alpha,p]; x = con[x,alpha,mu]; x = con[x,alpha,k,mu,p]
        x = con[x,alpha,k,p,mu]; x = con[x,alpha,p,k,mu]; x = con[x,alpha,p,mu,k]
        x = comm[x,p,k]; x = comm[x,p,mu]; x = comm[x,k,mu]; x = comm[x,p,k]
    """)
    expected = run("""
        U = scalar[A] (g[k,k] + 2 g[k,p] + g[p,p]) + scalar[C] M[s]
        W = M[d] (scalar[B] M[s] + scalar[D])
        y = 2 (n-6) (U + W) R.mu.k.p -
            (U ((n-2) (M[d]^2 + g[k,k] - g[p,p]) + 2 (n-6) g[k,p]) + 2 W ((n-2) g[k,k] + 2 (n-4) g[k,p])) R.mu +
            2 (U + W) ((n-2) g[k,mu] + (n-6) g[p,mu]) R.k - 2 (U + W) ((n-6) g[k,mu] + (n-2) g[p,mu]) R.p
    """)
    assert str(x) == str(expected) == str(run("simplify[start]"))
    assert [length(run(text)) for text in ("x", "substitute[x, n, 4-eps]", "x /. n -> 4")] == [91, 88, 43]


def test_figure_2_from_its_graph():
    blob = vertex_rule("electroweak", "s~ d", "scalar[A] p2.L + scalar[B] p2.R + scalar[C] L + scalar[D] R")
    lines = [({"particle": "d", "momentum": "p-k"}, 1, 2), ("d", 2, "blob"), ("s", "blob", 3), ("W+", 1, 3)]
    lines += [("u", "u", 1), ("c", 3, "c"), ("photon", "photon", 2)]
    graph = Diagram.from_lines("electroweak", *lines, legs=["u", "c", "photon"], nodes={"blob": {"rule": blob}})
    amplitude = graph.amplitude(gauge="feynman", external=["q-k", "-q-k", "2k"])
    assert {"k", "p", "q", "k+p", "k-p", "p-q"} <= set(amplitude.momenta)
    numerator = FIGURE_2.replace("M[", "M[m_").replace("mu", "mu3")
    # Three quarks, the W and the three vertices: i^3 (-i) (i e/(√2 sw))^2 (-i e/3).
    factor = "-i scalar[e]^3 scalar[Vcs] conjugate[Vud] delta[1,2]/(6 scalar[sw]^2)"
    below = "((p+k)^2 - M[m_s]^2) ((p+k)^2 - M[m_d]^2) ((p-k)^2 - M[m_d]^2) ((p-q)^2 - M[MW]^2)"
    assert amplitude == calc(f"{factor} {numerator}/({below})", "k,p,q")


def tensors():
    products = [f"g[{a},{b}]" for a, b in combinations_with_replacement("kpq", 2)]
    yield from (f"g[{a},u] g[{b},v] {c}" for a, b, c in product("kpq", "kpq", products))
    yield from (f"g[u,v] {a} {b}" for a, b in combinations_with_replacement(products, 2))


@pytest.mark.parametrize("stride", [7, pytest.param(1, marks=pytest.mark.slow)])
def test_the_pole_parts_of_the_75_tensors_follow_from_four_integrals(stride):
    run = Calculator("k,p,q")
    four = [f"{t} {square}" for t in ("g[p,u] g[p,v]", "g[u,v] g[p,p]") for square in ("g[q+p,q+p]", "g[k-q,k-q]")]
    poles = [run(f"poleform[{each}/{KITE}, p]") for each in four]
    assert len(list(tensors())) == 75
    for tensor in list(tensors())[::stride]:
        run(f"x = samepole[{tensor}, p]")
        weights = [run(f"coefficient[x, {each}]") for each in four]
        assert all(weight.to_sympy().is_Rational for weight in weights)
        assert sum(w * pole for w, pole in zip(weights, poles, strict=True)) == run(f"poleform[{tensor}/{KITE}, p]")


@pytest.mark.slow
def test_ten_of_the_75_integrals_are_independent():
    """Over the rational numbers, which six orders of each series tell apart."""
    rows = [calc(f"laurent[{tensor}/{KITE}, p, 5]", "k,p,q").to_sympy().expand() for tensor in tensors()]
    columns = sorted({key for row in rows for key in row.as_coefficients_dict()}, key=str)
    matrix = sympy.Matrix([[parts[key] for key in columns] for parts in (row.as_coefficients_dict() for row in rows)])
    assert matrix.to_DM().rank() == 10
