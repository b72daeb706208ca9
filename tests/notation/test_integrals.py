import pytest
import sympy

from feynrules import integral
from feynrules.errors import InputError, Refusal
from feynrules.notation import Calculator

BUBBLE = "(g[q,q] g[q+p,q+p])"


@pytest.fixture
def run():
    return Calculator("k,p,q,r")


def test_low_ranks_are_the_textbook_multiples_of_the_scalar_integral(run):
    run(f"B = inttensor[1/{BUBBLE}, q, p, 1, 1]")
    assert run("laurent[B, p]") == run("i/(16 pi^2) * (2/eps + 2 - elog)")
    assert run(f"inttensor[g[q,a]/{BUBBLE}, q, p, a, 1, 1]") == run("-B g[p,a]/2")
    assert run("inttensor[g[q,a]/(g[q,q] g[q-p,q-p]), q, p, a, 1, 1]") == run("B g[p,a]/2")
    assert run(f"intgamma[q g[q,a]/{BUBBLE}, q, p, a, 1, 1]") == run("B (n g[p,a] p - g[p,p] a)/(4 (n-1))")


@pytest.mark.parametrize(
    "j, l", [("1+eps/2", "2"), ("eps", "4"), pytest.param("3/2-eps/3", "1+2 eps", marks=pytest.mark.slow)]
)
def test_a_tensor_of_rank_seven_contracts_to_lower_ones(run, j, l):  # noqa: E741
    run(f"below = g[q,q]^({j}) g[q+p,q+p]^({l}); five = g[q,a] g[q,b] g[q,c] g[q,d] g[q,f]")
    run(f"x = inttensor[five g[q,s] g[q,t]/below, q, p, a, b, c, d, f, s, t, {j}, {l}]")
    assert run("x g[s,t]") == run("inttensor[five g[q,q]/below, q, p]")
    assert run("x g[s,p] g[t,r]") == run("inttensor[preps[five g[q,p] g[q,r], q, p]/below, q, p]")


def test_a_shift_or_a_reflection_of_the_loop_momentum_changes_nothing(run):
    values = [
        run(f"intgamma[mu.({v}).a.({v}+k).mu e[{v},r,k,b]/(g[{v},{v}]^(1+eps) g[{v}+p,{v}+p]^2), q, p]")
        for v in ("q", "-q", "q+r", "-q-p")
    ]
    assert values[0] != 0
    assert all(value == values[0] for value in values[1:])


def test_the_external_momentum_may_be_a_sum(run):
    x = run("inttensor[g[q,k+p]/(g[q-k,q-k] g[q+p,q+p]), q, k+p, 1, 1]")
    assert x == run("g[k-p,k+p]/2 * inttensor[1/(g[q,q] g[q+k+p,q+k+p]), q, k+p]")


def test_the_integration_variable_is_never_left_behind(run):
    x = run(f"inttensor[(g[q,r]^2 q + g[q+k,q+k] p + g[q,q] k)/{BUBBLE} + p/g[q,q]^2, q, p, 1, 1]")
    assert x != 0
    assert "q" not in str(x)


@pytest.mark.parametrize(
    "text, error, words",
    [
        (f"inttensor[T[q]/{BUBBLE}, q, p, 1, 1]", Refusal, "T.q.* depends on the loop momentum q"),
        (f"inttensor[log[-g[q,q]]/{BUBBLE}, q, p]", Refusal, "depends on the loop momentum q"),
        (f"inttensor[elog[q]/{BUBBLE}, q, p]", Refusal, "depends on the loop momentum q"),
        ("inttensor[1/((g[q,q] - M[t]^2) g[q+p,q+p]), q, p]", Refusal, "massless propagators"),
        (f"inttensor[1/({BUBBLE} g[q+k,q+k]), q, p]", Refusal, "3 propagators"),
        ("inttensor[1/(g[q,q]^(2-eps/2) g[q+p,q+p]), q, p]", Refusal, "diverges for every n"),
        ("inttensor[g[q,a], q, p, a, 1, 1]", InputError, "no term has the denominator"),
        (f"inttensor[1/{BUBBLE}, q, k, 1, 1]", InputError, "no term has the denominator"),
        (f"inttensor[1/{BUBBLE}, q, p, 1+eps/2, 1]", InputError, "no term has the denominator"),
        (f"inttensor[1/{BUBBLE}, q, z, 1, 1]", InputError, "z is not in the list of momenta"),
        ("inttensor[1/(g[z,z] g[p,p]), z, p, 1, 1]", InputError, "z is not in the list of momenta"),
        ("samepole[g[k,k]^2/eps, p]", Refusal, "without poles"),
        ("poleform[gam[1/3 + eps]/eps, p]", Refusal, "near whole and half numbers"),
    ],
)
def test_what_cannot_be_integrated_is_named(run, text, error, words):
    with pytest.raises(error, match=words):
        run(text)


def test_the_pole_part_holds_no_finite_term_from_the_algebra(run):
    assert run("poleform[mu.(k+p).mu/(g[k,k] g[k+p,k+p]), p]") == run("-i p/(8 pi^2 eps)")


@pytest.mark.parametrize(
    "numerator",
    [
        "g[k,a] g[k,b] g[q,c] g[q,d] g[k,q]",
        pytest.param("k.a.q.k.b.q g[k,r] g[q,r]", marks=pytest.mark.slow),
        "e[k,q,p,a] q.k",
    ],
)
def test_two_loops_at_once_equal_two_steps(run, numerator):
    run(f"x = {numerator}/(g[k,k]^2 g[k+p,k+p] g[q,q] g[q-k,q-k])")
    assert run("laurent[x, p, 1]") == run("laurent[inttensor[inttensor[x, q, k], k, p], p, 1]")


def test_the_sunrise_does_not_depend_on_which_line_carries_the_index(run):
    run("below = g[k,k] g[q,q] g[p-k-q,p-k-q]")
    for momentum in ("k", "q", "p-k-q"):
        assert run(f"laurent[g[{momentum},a]/below, p]") == run("g[p,a]/3 * laurent[1/below, p]")


def test_the_kite_and_a_three_loop_integral_are_the_engines(run):
    kite = "g[k,k] g[k+p,k+p] g[q,q] g[q+p,q+p] g[k-q,k-q]"
    assert run(f"laurent[1/({kite}), p]") == run("-6 zeta[3]/(256 pi^4 g[p,p])")
    ladder = run(f"laurent[g[k,r]^2/({kite} g[r,r] g[r+p,r+p] g[q-r,q-r]), p] (16 pi^2/i)^3 /. elog -> 0").to_sympy()
    euclidean = integral("(k.r)^2 (k)^-2 (k+p)^-2 (q)^-2 (q+p)^-2 (k-q)^-2 (r)^-2 (r+p)^-2 (q-r)^-2")
    assert sympy.expand(ladder.subs("eps", 2 * sympy.Symbol("ep")) - euclidean) == 0


def test_a_series_approaches_the_exact_value(run):
    x = run("x = gam[eps-1] gam[1/2+eps] 3^eps/(gam[2-eps/2] (n - M[t]))")
    error = run("x - laurent[x, p, 3] /. M[t] -> 7", x=x).to_sympy().subs("eps", sympy.Rational(1, 10**6))
    assert 1e-26 < abs(error.n(50)) < 1e-22


def test_a_propagator_with_a_power_of_eps_has_the_phase_of_feynmans_contour(run):
    assert run("laurent[g[p,p]^eps/(-g[p,p])^eps, p, 1]") == run("1 + i pi eps")


def test_a_momentum_in_one_denominator_is_not_taken_for_a_loop_momentum(run):
    run("x = inttensor[1/(q^2 (q+k+p)^2), q, k+p]")
    assert run("laurent[x, k+p]") == run("i/(16 pi^2) * (2/eps + 2 - elog[k+p])")
    assert run("poleform[x/k^2, k+p]") == run("i/(8 pi^2 eps k^2)") == run("poleform[x, p]/k^2")
    assert run("laurent[1/k^4, p, 0, k]") == 0


def test_hatted_loop_momenta():
    run = Calculator("k,p,q", gamma5="bmhv")
    assert run("laurent[ghat[q,q]/(q^2 (q+p)^2), p] /. ghat[p,p] -> 0") == run("i g[p,p]/(96 pi^2)")
    run("x = (ghat[k,q] ghat[k,k] p + ghat[q,p] hat[k] + k.g5.q.k.g5)/(k^4 (k+p)^2 q^2 (q-k)^2)")
    assert run("laurent[x, p]") == run("laurent[inttensor[inttensor[x, q, k], k, p], p]")
