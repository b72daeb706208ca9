"""What users mean, where the notation could read it otherwise: rules, projectors, look-alike names and huge powers."""

import pickle
import warnings
from itertools import product

import numpy
import pytest
import sympy

from feynrules.errors import InputError, Refusal
from feynrules.notation import Calculator, M, calc, comm, g, gam, laurent, n, substitute, vertex_rule
from feynrules.notation.core import formula
from feynrules.notation.steps import alphabet

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "text, value",
    [
        ("trace[k.mu.p.nu] trace[q.mu.r.nu] /. {g[k,q] -> 0, n -> 4}", "32 g[k,r] g[p,q]"),
        ("mu.p.mu /. n -> 4", "-2 p"),
        ("x = mu.p.mu /. eps -> 0; x", "-2 p"),
        ("substitute[mu.p.L.mu, n, 4]", "-2 p.R"),
        ("p.p /. p^2 -> M[m]^2", "M[m]^2 J"),
        ("k.p + p.k /. g[k,p] -> 0", "0"),
        ("e[a,b,k,p] e[a,b,k,p] /. {n -> 4, k^2 -> 0}", "2 g[k,p]^2"),
        ("(mu.p.mu + 2 p)/(n - 4) /. n -> 4", "-p"),
        ("g[k,p] + g[k,a] g[p,a] /. g[k,p] -> -g[k,p]", "-2 g[k,p]"),
        ("M[a]^2 /. M[a] -> g[k,mu] g[p,mu]", "g[k,p]^2"),
        ("g[k,p] /. g[k,mu] g[p,mu] -> 3", "3"),
        ("trace[(k+p).(k+p)]/(k+p)^4 /. (k+p)^2 -> scalar[s]", "4/scalar[s]"),
        ("trace[(k-2p).(k-2p)] /. (k-2p)^2 -> 2 (k-2p)^2", "8 (k-2p)^2"),
        ("trace[k.p] /. {k^2 -> 0, p^2 -> M[m]^2, (k+p)^2 -> scalar[s]}", "2 scalar[s] - 2 M[m]^2"),
        ("(k+p)^2 g[k,a] /. g[k,p] -> 1/M[m]", "(k^2 + 2/M[m] + p^2) g[k,a]"),
        ("q^2/(k+p)^2 /. g[k,p] -> q^2/M[m]", "q^2/(k^2 + 2 q^2/M[m] + p^2)"),
        ("trace[k.p] /. {(k+p)^2 -> scalar[s], k^2 -> 0, p^2 -> M[m]^2}", "2 scalar[s] - 2 M[m]^2"),
        ("trace[k.p] /. {k^2 -> 0, (k+p)^2 -> scalar[s], p^2 -> M[m]^2}", "2 scalar[s] - 2 M[m]^2"),
        ("g[k,p]/(k+p)^2 /. (k+p)^2 -> scalar[s]", "g[k,p]/scalar[s]"),
    ],
)
def test_a_rule_acts_on_the_value(text, value):
    assert str(calc(text, "k,p,q,r")) == str(calc(value, "k,p,q,r"))


@pytest.mark.parametrize("dimension", ["n", 4])
def test_equal_values_give_equal_results_under_a_rule(dimension):
    run = Calculator("k,p,q,r,s", dimension=dimension)
    texts = "a.p.k.L.a.p", "trace[k.a.p.b] q.a.b", "e[k,p,q,r] g[s,a] g[a,k] + e[s,p,q,r] g[k,k]", "(k+p).a.(k+p)/k^2"
    for text, rule in product(texts, ("g[k,p] -> 0", "p^2 -> 2 p^2", "g[k,s] -> M[m]", "n -> 4")):
        assert run(f"{text} /. {rule}") == run("x /. " + rule, x=run(text)), (text, rule)


def test_a_rule_in_python_acts_on_the_value():
    k, p, mu = Calculator("k,p").symbols("k p mu")
    assert substitute(mu @ p @ mu, n, 4) == -2 * p
    assert substitute(g[k, mu] * g[p, mu], g[k, p], 0) == 0


def test_a_rule_keeps_the_form_that_hides_nothing_from_it():
    assert str(calc("x = M[t] g[q,q] a.p.k.a /. {M[t] -> 2, g[q,q] -> 3}", "k,p,q")) == "6 a.p.k.a"
    assert calc("laurent[g[k,a] g[k,a] g[q,q]/(k^2 (k+p)^2) /. g[q,q] -> 1, p]", "k,p,q") == 0


@pytest.mark.parametrize(
    "x, part, value",
    [
        ("mu.p.mu", "p", "2 - n"),
        ("mu.p.mu.L", "R.p", "2 - n"),
        ("trace[k.mu.p.nu] trace[q.mu.r.nu]", "g[k,q]", "32 g[p,r]"),
        ("g[mu,nu] nu", "mu", "1"),
        ("(p + M[a]).(p + M[a])", "J", "p^2 + M[a]^2"),
        ("g[mu,mu]/eps^2", "1/eps", "-1"),
        ("simplify[2 - eps]", "eps", "-1"),
        ("3 eps", "n", "-3"),
    ],
)
def test_a_coefficient_is_that_of_the_value(x, part, value):
    run = Calculator("k,p,q,r")
    assert run(f"coefficient[{x}, {part}]") == run(value)


@pytest.mark.parametrize(
    "x, part, value",
    [
        ("2 p.k + 3 p", "p.k", "2"),
        ("2 L.a + 3 R.a", "R.a", "3"),
        ("2 a + 3 g5.a", "a", "2"),
        ("g[k,a] g[p,a]", "g[k,a]", "g[p,a]"),
        ("2 k^2 (k+p)^2 + 3 k^2 (k-p)^2", "k^2 (k+p)^2", "2"),
    ],
)
def test_a_coefficient_keeps_the_basis_that_was_typed(x, part, value):
    assert calc(f"coefficient[{x}, {part}]", "k,p") == calc(value, "k,p")


@pytest.mark.parametrize(
    "x, part", [("p.k", "k.p"), ("a.L", "R.a"), ("a.g5", "g5.a"), ("L.a + g5.a", "L.a"), ("(k+p)^2", "g[k,p]")]
)
def test_a_coefficient_that_misses_a_dependent_term_warns(x, part):
    with pytest.warns(UserWarning, match=r"leaves out .* use simplify\[x\]"):
        as_written = calc(f"coefficient[{x}, {part}]", "k,p")
    assert calc(f"coefficient[simplify[{x}], {part}]", "k,p") != as_written


def test_a_coefficient_in_another_order_warns_of_summed_matrices():
    with pytest.warns(UserWarning, match="leaves out what 'a.p.k.a'"):
        calc("coefficient[a.p.k.a, p.k]", "k,p")


@pytest.mark.parametrize(
    "text, words",
    [
        ("scalar[y] conjugate[y] /. scalar[y] -> 2", r"leaves conjugate\[y\]"),
        ("laurent[1/(k^2 (k+p)^2), p] /. p^2 -> -1", "inside elog"),
    ],
)
def test_a_rule_names_what_still_depends_on_its_left_side(text, words):
    with pytest.warns(UserWarning, match=words):
        calc(text, "k,p")


def test_rules_for_a_scalar_and_its_conjugate_are_quiet():
    assert calc("scalar[y] conjugate[y] /. {scalar[y] -> i, conjugate[y] -> -i}") == 1
    assert calc("scalar[y] /. scalar[y] -> conjugate[y]") == calc("conjugate[y]")


@pytest.mark.parametrize(
    "text, words",
    [
        ("trace[k.p] /. k.p -> 0", r"write g\[k,p\]"),
        ("g[a,a] /. D -> 4", "the dimension is n"),
        ("gamma[mu]", "as its index"),
        ("p[mu]", r"g\[p,mu\]"),
        ("slash[p]", "slashed momentum as its name"),
        ("epsilon[a,b,c,d]", r"write e\["),
        ("Nc CF trace[a.b]", r"scalar\[a\]"),
    ],
)
def test_a_textbooks_spelling_is_translated(text, words):
    with pytest.raises(InputError, match=words):
        calc(text, "k,p")


@pytest.mark.parametrize("name, side", [("PL", "L"), ("P_L", "L"), ("PR", "R"), ("P_R", "R")])
def test_the_projectors_of_model_files(name, side):
    assert calc(f"trace[p.mu.{name}.q.mu.{name}]", "p,q", dimension=4) == calc("-4 g[p,q]", "p,q")
    assert calc(f"mu.{name}") == calc(f"mu.{side}")
    legs = "electron~ electron photon"
    assert vertex_rule("qed", legs, f"mu3.{name}") == vertex_rule("qed", legs, f"mu3.{side}")


def test_a_declared_name_is_no_projector():
    assert calc("PL = 3; 2 PL") == 6
    assert str(calc("PL.PL", "PL")) == "g[PL,PL] J"
    index = calc("x = PL.a", covariant="PL")
    assert index.free_indices == ("PL", "a")
    with pytest.warns(UserWarning, match="'PL' is read as a Lorentz index; write L or R"):
        left, a = Calculator().symbols("PL a")
    assert pickle.loads(pickle.dumps(left @ a)) == comm(left @ a, "PL", "a") == index


@pytest.mark.parametrize(
    "text, words",
    [
        ("trace[a.b.G5]", "'G5' .*write g5"),
        ("trace[a.b.gamma_5]", "'gamma_5' .*write g5"),
        ("a.GA6", "'GA6' .*write R"),
        ("a.omega_L", "'omega_L' .*write L or R"),
        ("alpha/(4 pi) trace[a.b]", r"'alpha' .*scalar\[alpha\]"),
        ("trace[l.mu.lp.nu]", "'l', 'lp' are .*--momenta l,lp"),
        ("trace[Ta.mu.Ta.nu]", "'Ta' .*feyngraph colour"),
        ("C.mu.C", "charge conjugation"),
        ("delta[mu,nu]", r"the metric is g\[mu,nu\]"),
        ("conjugate[2 g[q,a]]", "'q' is"),
        ("a.ProjM", "'ProjM' .*write L or R"),
        ("trace[pslash.a]", "'pslash' .*--momenta"),
        ("gamma_mu.a", "'gamma_mu' .*as its index"),
        ("e^2 trace[a.b]", r"'e' .*scalar\[e\]"),
        ("m² + 1", r"'m' .*M\[m\]"),
        ("m_t trace[a.b]", r"'m_t' .*M\[m_t\]"),
        ("(2 alpha)^2", r"'alpha' .*scalar\[alpha\]"),
        ("xi g[a,b]", r"'xi' .*scalar\[xi\]"),
        ("trace[unassigned]", "'unassigned' .*assign it"),
        ("I g[a,b]", "'I' .*write i"),
        ("gamma(1 + eps)", r"'gamma' .*gam\[1\+eps\]"),
        ("trace[p.q.p.q]", "'p', 'q' are read as Lorentz indices; declare momenta with --momenta p,q"),
        ("g[p1,k_2]", "'p1', 'k_2' are"),
        ("x = 1\ny = k.a\nk.b", "line 2: 'k' is"),
        ("conjugate[i]", "'i' is only a label"),
        ("T[a].T[b] - T[b].T[a]", r"'T\[a\]', 'T\[b\]'.*commutes"),
        ("T[a] T[b] - T[b] T[a]", "commutes"),
        ("A = T[a]; B = 2 T[b] mu; A.B - B.A", "commutes"),
        ("M[u].M[d] - M[d].M[u]", "commutes"),
        ("trace[T[a].T[a]]", "no trace acts"),
    ],
)
def test_a_name_that_looks_like_something_else_is_told_once(text, words):
    with pytest.warns(UserWarning, match=words) as caught:
        calc(text)
    assert [warning.filename for warning in caught] == [__file__]


def test_a_warning_changes_no_value():
    with pytest.warns(UserWarning, match="'p', 'q'"):
        assert calc("trace[p.q.p.q]") == calc("trace[mu.nu.mu.nu]")
    with pytest.warns(UserWarning, match="'p' is"):
        assert Calculator().symbols("p mu")[0].free_indices == ("p",)
    with pytest.warns(UserWarning, match="'m' is"):
        vertex_rule("qed", "electron~ electron", "i m^2")


@pytest.mark.parametrize(
    "text",
    [
        "trace[mu.nu.alpha.rho.mu1.nu_2.sigma.λ]",
        "a.b.c.d.e.f + 0 l",
        "2 g[k,mu] nu + g[u,v] g[s,t] g[s,t] g[u,v] g[k,nu] mu",
        "mu^(2 eps) g^4 C[G] T[R] T[F] delta[a,b] M[m] scalar[e] conjugate[V] + O[eps]^1",
        "(p+M[t]).(k+M[b]).M[t].a.M[b]",
        "T[a,i,j].T[b,j,k] trace[T[R] p.k]",
        "m = M[m]; e = scalar[e]; e^2 m^2",
        "covariant = {m, q}; g[m,q]",
        "trace[j.l.r.s] + trace[j.l.r.s.alpha.alpha]",
        "g[mu,nu] alpha - g[mu,alpha] nu",
        "gamma5.γ5.phi.psi.kappa",
    ],
)
def test_ordinary_names_are_quiet(text):
    with warnings.catch_warnings(record=True, action="always") as caught:
        calc(text, "k,p")
    assert not caught


def test_the_conjugate_of_a_variable():
    run = Calculator("k,p")
    run("x = i scalar[a] conjugate[b] sqrt[2] e[u,v,k,p]/(M[t] + i scalar[c]); y = conjugate[x]; V = scalar[V]")
    assert run("y") == run("-i conjugate[a] scalar[b] sqrt[2] e[u,v,k,p]/(M[t] - i conjugate[c])")
    assert run("conjugate[y]") == run("x")
    assert str(run("conjugate[V]")) == "conjugate[V]"
    assert run("conjugate[(1 + i) scalar[a] x]") == run("(1 - i) conjugate[a] y")


@pytest.mark.parametrize("value", ["mu.p", "log[M[t]]", "elog", "T[a,i,j]", "(-p^2)^eps", "sqrt[scalar[a]]"])
def test_a_conjugate_that_needs_a_convention_is_refused(value):
    with pytest.raises(InputError, match="the variable 'x' holds"):
        calc(f"x = {value}; conjugate[x]", "p")


@pytest.mark.parametrize(
    "text",
    [
        "(p+k+q+M[a])^100",
        "trace[(p+k+q+M[a])^100]",
        "(p+k+q+M[a]+M[b]+M[c])^40",
        "(p+k+q+M[a]+M[b]+M[c]+M[d])^200",
        "(p+k+q)^200",
        "(p+k+q)^199",
        "((p+k+q)^2 + M[a]^2)^60",
        "x = p+k+q+M[a]" + "; x = x.x" * 7 + "; simplify[x]",
    ],
)
def test_a_huge_power_is_refused_before_a_matrix_is_moved(text, monkeypatch):
    monkeypatch.delattr(alphabet, "Clifford")
    with pytest.raises(Refusal, match=r"about [\d,]+ terms; the limit is 2,500,000"):
        calc(text, "k,p,q")


@pytest.mark.parametrize("base", ["scalar[a] p + scalar[b] k + M[a]", "1/M[a] + 1/M[b] + 1/M[c] + 1/M[d] + 1/M[f]"])
def test_a_power_with_too_many_products_is_refused_at_once(base, monkeypatch):
    x = calc(f"x = {base}", "k,p")
    monkeypatch.delattr(formula, "multiplied_terms")
    with pytest.raises(Refusal, match="the limit is 100,000"):
        x**200


def test_a_high_power_whose_terms_combine_is_not_refused():
    run = Calculator("k,p")
    assert run("(k+p)^120 (k-p)^120 /. g[k,p] -> 0") == run("(k^2 + p^2)^120")
    dependent = "+".join(f"M[a]^{power}" for power in range(10))
    assert run(f"({dependent} + p)^30 /. {{M[a] -> 0, p^2 -> 1}}") == run("2^29 (1 + p)")


@pytest.mark.parametrize("whole", [numpy.int64, numpy.uint8, sympy.Integer])
def test_integers_of_numpy_and_sympy(whole):
    two = whole(2)
    assert calc("g[a,a]", dimension=whole(4)) == whole(4)
    assert type(calc("a", dimension=whole(4)).context.dimension) is int
    assert two * n + two == n * two + 2 == 2 * (n + 1)
    assert (n**two / two, two - n, M[two], gam[two]) == (n * n / 2, 2 - n, M[2], 1)
    assert Calculator()("x", x=two) == substitute(n, n, two) == 2
    bubble = calc("1/(k^2 (k+p)^2)", "k,p")
    assert laurent(bubble, "p", whole(1)) == laurent(bubble, "p", 1)


def test_latex_keeps_two_numbers_apart():
    assert calc("2 3^(1/2)").to_latex() == r"2\,{\cdot}\, 3^{\frac{1}{2}}"
    assert calc("2^eps 3^eps").to_latex().count(r"\cdot") == 1
    assert r"\cdot" not in calc("3^(1/2)/2").to_latex()
