"""Text and Python objects: what they mean, how they print, and what they refuse."""

import pickle
import shutil
import subprocess
from fractions import Fraction

import pytest
import sympy

from feynrules.errors import InputError, Refusal
from feynrules.notation import (
    Calculator,
    J,
    L,
    M,
    R,
    calc,
    comm,
    e,
    eps,
    g,
    gam,
    i,
    line,
    ll,
    n,
    scalar,
    simplify,
    trace,
)

STEPS = {
    "comm[a.b, a, b]": "-b.a + 2 g[a,b] J",
    "comm[a.b.c, a, b, c]": "b.c.a - 2 g[a,c] b + 2 g[a,b] c",
    "comm[p.k.q.p.k, p, k]": "k.p.q.k.p - 2 g[k,p] k.p.q - 2 g[k,p] q.k.p + 4 g[k,p]^2 q",
    "comm[b.a, a, b]": "b.a",
    "rcomm[a.b.c, a, b, c]": "c.a.b + 2 g[b,c] a - 2 g[a,c] b",
    "con[a.a.p.p, a]": "n p.p",
    "con[a.a.p.p, p]": "g[p,p] a.a",
    "con[a.b.a, a, b]": "-(n - 2) b",
    "con[p.b.p, p, b]": "-g[p,p] b + 2 g[b,p] p",
    "con[(k+p).(k+p).q, k+p]": "(g[k,k] + 2 g[k,p] + g[p,p]) q",
    "movel[a.L.b.c.L]": "R.a.b.c",
    "mover[L.a.b.c + a.L.b.R.c]": "a.b.c.L + a.b.c.R",
    "cc[g[a,s] g[s,b] g[c,t] g[t,k], a, b, s]": "g[a,b] g[c,t] g[k,t]",
    "contract[g[a,s] g[s,b] g[c,t] g[t,k], {a,b,c,k,t}, t]": "g[a,s] g[b,s] g[c,k]",
    "contractall[g[a,s] g[s,b] g[c,t] g[t,k], {s,t}, {a,b,c,k}]": "g[a,b] g[c,k]",
    "slash[a.b g[a,p] g[b,k], a, p]": "g[b,k] p.b",
    "preps[2 g[k,p], k, p]": "-g[k,k] + g[k+p,k+p] - g[p,p]",
    "prepd[2 g[k,p], k, p]": "g[k,k] - g[k-p,k-p] + g[p,p]",
    "x = g[a,b]^2 + g[c,c] g[d,k]^2": "n g[k,k] + n",
    "x = d[a,b,k,p,b,d,k,q]": "a.b.k.p.b.d.k.q",
    "x = Expand[(k+p).a]": "k.a + p.a",
    "coefficient[3 g[k,p] a.b/eps + g[k,p] a.b, g[k,p]/eps]": "3 a.b",
}
PRINTED = [
    "trace[a.(p+M[t]).b.(k+M[t]).L]/(g[k+p,k+p] - M[W]^2)^2",
    "x = g[a,p] e[a,b,k,c] R.b.(k-2p).g5.g5/(3 scalar[x_1] (n - 2))",
    "x = (1|a.L|2) (3|a.mu|4) g[mu,nu] conjugate[V] f[1,2,3] sqrt[2]",
    "intgamma[q g[q,a]/(g[q,q]^(1/2+eps) g[q+p,q+p]), q, p]",
    "laurent[g[p,p]^eps M[t]^eps gam[eps] mu^1, p, 1] zeta[3] elog[k]",
    "x = 2 d[g] + i d[g] g",
    "(M[t]^2 - g[p,p])^(-eps) (1/(2 + i M[t]) - 1)",
]


@pytest.mark.parametrize("text", STEPS)
def test_each_function_does_its_one_step(text):
    assert str(calc(text, "k,p,q")) == STEPS[text]


def test_no_limit_on_the_number_of_matrices_in_a_step():
    word = ",".join("bcdfhjkl")
    assert calc(f"con[d[a,{word},a], a, {word}]") == calc(f"d[a,{word},a]")
    assert calc(f"rcomm[comm[d[a,{word}], a, {word}], {word}, a]") == calc(f"d[a,{word}]")


@pytest.mark.parametrize("text", PRINTED)
def test_a_result_reads_back_in(text):
    x = calc(text, "k,p,q")
    assert str(calc(f"x = {x}", "k,p,q")) == str(x)
    assert isinstance(x.to_sympy(), sympy.Expr)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles(tmp_path):
    formulas = [calc(text, "k,p,q").to_latex() for text in PRINTED]
    formulas.append(calc("x = ghat[a,k] ghat[k,k] hat[p].hat[a].λ.a_b_c scalar[Γ]^2", "k,p", gamma5="bmhv").to_latex())
    body = "\n".join(rf"\[{formula}\]" for formula in formulas)
    (tmp_path / "a.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    )
    done = subprocess.run(["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-800:]


def test_covariant_indices_are_low_and_summed_ones_are_once_high_and_once_low():
    assert calc("x = g[a,b] mu.p.mu", "p", covariant="b").to_latex() == (
        r"g^{a}{}_{b}\,\gamma^{\mu} {\not{\!p}} \gamma_{\mu}"
    )
    assert calc("x = g[a,k] a", "k").to_latex() == r"k^{a}\,\gamma_{a}"


def test_sympy_has_the_names_of_the_notation():
    assert str(calc("i g[p,u] M[s] gam[1+eps] a.L", "p").to_sympy()) == "I*M(s)*dirac(R, a)*g(p, u)*gamma(eps + 1)"


def test_a_mass_beside_a_slashed_vector():
    assert str(calc("trace[(p+M[m]).(k+M[m])]", "k,p")) == "4 M[m]^2 + 4 g[k,p]"


def test_dummy_indices_never_clash():
    run = Calculator("k,p,q")
    run("X = g[p,mu] g[q,mu]; Y = mu.p.mu")
    assert run("X X") == run("X^2") == run("g[p,q]^2")
    assert run("X g[k,mu]") == run("g[p,q] g[k,mu]")
    assert run("mu.Y.Y.mu") == run("n (2-n)^2 g[p,p]")
    assert run("1/X") == run("1/g[p,q]")
    p, q, mu = run.symbols("p q mu")
    x = g[p, mu] * g[q, mu]
    assert x * x == g[p, q] ** 2


def test_python_objects_follow_the_text():
    run = Calculator("k,p", dimension="n")
    k, p, a, b = run.symbols("k p a b")
    x = a @ L @ (p + k + M["s"]) @ (scalar["A"] * b @ R - Fraction(1, 2) * b) @ a / (g[k, k] - n)
    assert x == run("a.L.(p+k+M[s]).(scalar[A] b.R - b/2).a/(g[k,k] - n)")
    assert trace(x) == run("trace[x]", x=x)
    assert x.momenta == ("k", "p") and x.free_indices == ("b",)
    assert str(comm(a @ b, "a", b)) == "-b.a + 2 g[a,b] J"
    assert gam[1 + eps] == eps * gam(eps) and i * i == -1 and n == 4 - eps and L + R == J == 1
    assert e[a, b, k, p] == -e[b, a, k + p, p] and simplify(line(1, a, 2) * line(3, a, 4)) != 0
    assert [tuple(map(str, pair)) for pair in ll([a, b, k])] == [("a", "b"), ("a", "k"), ("b", "k")]
    assert g[a, b] != g[a, k] and not (p @ p - g[p, p])


def test_calculators_share_no_state():
    assert calc("g[p,p]", "p") != calc("g[p,p]") == n
    with pytest.raises(InputError, match="p is used as an index"):
        calc("g[p,a]") * calc("g[p,p]", "p")
    with pytest.raises(InputError, match="different γ5 schemes"):
        calc("a", gamma5="bmhv") + calc("a", gamma5="larin")


def test_text_as_it_is_pasted():
    expected = calc("trace[mu.(p-k).mu.g5.g5.k] g[k,k]^2/2", "k,p")
    assert calc("0.5 Tr[μ.(p − k).μ.γ5.γ₅.k] × g[k, k]²  (* from a PDF *)", "{k, p}") == expected
    assert calc("x = k ** 4 / 2;\r\n\t# a comment\r\nx * tr[mu . (p -\n k) . mu . k]\n", ["k", "p"]) == expected
    assert calc("log(4 pi) + tr(J) + O( eps)^0") == calc("2 log[2] + log[pi] + 4")
    assert calc("2^{2 eps} gˆ2") == calc("4^eps scalar[g]^2")


def test_a_script_shows_what_is_not_assigned_or_silenced():
    script = "momenta = {k, k+p}\nx = k.p\ntrace[x]\ntrace[x.x];\nmomenta\ny = 3"
    assert list(map(str, Calculator().outputs(script))) == ["4 g[k,p]", "(k, p, (k+p))", "3"]


@pytest.mark.parametrize(
    "text, words",
    [
        ("trace[a.b", r"column 10: expected ',' or '\]'"),
        ("trace[a..b]", r"column 9: expected a number, a name or a bracket.*\n  trace\[a..b\]\n          \^$"),
        ("x = 1\ny = 2 +* 3", "line 2, column 8"),
        ("a.b $", "column 5: unexpected character"),
        ("__import__('os')", "column 1: unexpected character"),
        ("1 000", "column 3"),
        ("comm(a.b, a, b)", "square brackets"),
        ("trce[a.b]", "did you mean 'trace'"),
        ("g[a]", r"g takes the arguments \[a, b\]"),
        ("mu.nu.mu.mu", "column 10: the index mu is used three times"),
        ("g[a,b] g[a,b] g[a,p]", "the index a is used three times"),
        ("g[a,a] a", "the index a is used three times"),
        ("e[a,a,a,b]", "the index a is used three times"),
        ("g[a,p]^3", "the index a is used three times"),
        ("g[a,b] + g[a,c]", "different free indices: b"),
        ("trace[(p+m).p]", "different free indices: m"),
        ("1/g[r,p]", "r is a free index"),
        ("preps[g[p,p], r, p]", "r is not in the list of momenta"),
        ("poleform[1/eps, r]", "r is not in the list of momenta"),
        ("contract[g[a,p], {}, a]", "a is a free index"),
        ("contract[g[a,p], {}, p]", "p is a momentum"),
        ("a b", "side by side"),
        ("a.i.b", "i is the imaginary unit"),
        ("1/(p - M[t])", "must be a scalar"),
        ("1/(n - 4 + eps)", "divides by zero"),
        ("gam[0]", "infinite"),
        ("2^(eps^2)", "a [+] b eps"),
        ("p = 3", "p is a momentum"),
        ("x = g[a,p]; momenta = {a,p}", "a is an index in the variable x"),
        ("gam[eps] /. n -> 4", "expand with `laurent` first"),
        ("", "no formula"),
    ],
)
def test_a_mistake_is_named(text, words):
    with pytest.raises(InputError, match=words):
        calc(text, "p")


@pytest.mark.parametrize(
    "options, words",
    [
        ({"momenta": "p,n"}, "n is a reserved name"),
        ({"momenta": "p,3"}, "list of momenta"),
        ({"momenta": "p}; {q"}, "list of names"),
        ({"momenta": "p", "covariant": "p"}, "p cannot be both"),
        ({"dimension": 5}, "4 or n"),
        ({"gamma5": "naive"}, "choose from anticommuting, bmhv, larin"),
    ],
)
def test_a_bad_option_is_named(options, words):
    with pytest.raises(InputError, match=words):
        calc("1", **options)


@pytest.mark.parametrize(
    "text, words",
    [
        (f"trace[{'.'.join(f'a{j}' for j in range(18))}]", "18 matrices has about 34,459,425 terms"),
        (f"trace[{'.'.join(f'a{j}' for j in range(60))}]", r"60 matrices has about 10\^40 terms"),
        ("(" * 100 + "1" + ")" * 100, "nested"),
        ("9^999^999", "limit"),
        ("(M[a]+M[b]+M[c]+M[d]+M[f]+M[h])^900", "too large"),
        ("x = 99 M[a]" + "; x = x x" * 40, "limit"),
        ("x = p + M[t]" + "; x = x.x" * 40, "limit"),
        ("x = {1,1}" + "; x = {x,x}" * 40, "limit"),
        ("gam[10^9]", "limit"),
        (f"trace[{'.'.join([f'a{j}' for j in range(50)] * 2)}]", "100 matrices with 50 contracted pairs"),
        (
            f"momenta = {{p,q}}; inttensor[{' '.join(f'g[q,a{j}]' for j in range(30))}/(q^2 (q+p)^2), q, p]",
            "30 different",
        ),
    ],
)
def test_too_much_is_refused_with_its_size(text, words):
    with pytest.raises(Refusal, match=words):
        calc(text, "p")


def test_an_expression_can_be_pickled():
    x = calc("x = hat[a].(k+p).g5/g[k,k]^eps", "k,p", gamma5="bmhv")
    copy = pickle.loads(pickle.dumps(x))
    assert (str(copy), copy.momenta) == (str(x), x.momenta)


def test_a_long_sum_is_an_ordinary_one_in_sympy():
    x = calc("i elog log[2] pi^2 trace[(p+M[t]).a.k.q.(p+k).r.a.s.u.v] + n", "k,p,q,r,s,u,v").to_sympy()
    assert len(x.args) > 100
    assert x == sympy.Add(*(sympy.Mul(*term.args) if term.is_Mul else term for term in x.args))


def test_a_long_product_is_contracted_to_the_same_value():
    run = Calculator("k,p,q,r,s,t,u,v")
    run("x = trace[a.k.b.p.c.q.d.r]; y = g[w,d] trace[a.s.c.t.b.u.z.v]; y = contractall[y g[z,w]]")
    assert run("x y") == run("trace[contractall[y a.k.b.p.c.q.d.r]]")
