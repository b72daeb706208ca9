"""A beta function follows by the chain rule when the same theory is written in other parameters."""

import pytest
import sympy

from feyngraph import Refusal, define_model, renormalize

HATS = {"H": {"type": "complex scalar"}, "S": {"type": "real scalar"}}
YUKAWA = {"S": {"type": "real scalar"}, "f": {"type": "dirac"}}


def beta(fields, parameters, potential, loops):
    if isinstance(parameters, str):
        parameters = dict.fromkeys(parameters.split(), "real")
    result = renormalize(define_model("m", fields=fields, parameters=parameters, terms={"potential": potential}), loops)
    assert result.passed, result.checks
    return {sympy.Symbol(name): value for name, value in result.beta.items()}


def assert_same_flow(plain, other, **meanings):
    """`meanings` gives each parameter of the plain spelling in those of the other."""
    meanings = {sympy.Symbol(name): sympy.sympify(text) for name, text in meanings.items()}
    real = {symbol: sympy.Symbol(symbol.name, real=True) for symbol in other}
    for symbol, rate in plain.items():
        meaning = meanings.get(symbol, symbol)
        by_chain_rule = sum(meaning.diff(x) * other[x] for x in other)
        assert sympy.simplify((rate.xreplace(meanings) - by_chain_rule).xreplace(real)) == 0


@pytest.mark.parametrize("loops", [1, 2])
def test_a_potential_written_with_vevs(loops):
    plain = beta(HATS, "l k h a b", "l |H|^4 + k S^4 + h |H|^2 S^2 + a |H|^2 + b S^2", loops)
    hats = beta(HATS, "l k h v w", "l (|H|^2 - v^2/2)^2 + k (S^2 - w^2)^2 + h (|H|^2 - v^2/2)(S^2 - w^2)", loops)
    assert_same_flow(plain, hats, a="-l*v**2 - h*w**2", b="-2*k*w**2 - h*v**2/2")


def test_a_coupling_over_a_sum_cancels_it():
    fields = {"S": {"type": "real scalar", "copies": "n"}}
    lam, n = sympy.symbols("l n")
    scaled = beta(fields, "l", "l/(n+8) S^4", 2)
    assert_same_flow(beta(fields, "l", "l S^4", 2), scaled, l="l/(n+8)")
    assert scaled[lam].coeff(lam, 2) == 1 / (4 * sympy.pi**2)
    assert scaled[lam].has((n + 8) ** -2)


def test_couplings_that_occur_in_sums():
    plain = beta(HATS, "l k h", "l |H|^4 + k S^4 + h |H|^2 S^2", 2)
    mixed = beta(HATS, "a b h", "(a + b) |H|^4 + (a - b + h) S^4 + a h |H|^2 S^2", 2)
    assert_same_flow(plain, mixed, l="a + b", k="a - b + h", h="a*h")


def test_a_sum_in_a_denominator_is_in_the_reported_parameters():
    parameters = {"al": "l/(16 pi^2)", "k": "real", "h": "real", "v": "real", "w": "real"}
    potential = "l (|H|^2 - v^2/2)^2 + k (S^2 - w^2)^2 + h (|H|^2 - v^2/2)(S^2 - w^2)"
    assert not any(rate.has(sympy.Symbol("l")) for rate in beta(HATS, parameters, potential, 1).values())


@pytest.mark.parametrize("phase", ["(1+i)/√2", "(1 + i √3)/2", "(3 - 4 i)/5"])
def test_a_fixed_phase_is_rotated_away(phase):
    plain = beta(YUKAWA, "y l", "y S f~ f + l S^4", 2)
    assert beta(YUKAWA, "y l", f"({phase} y S f~ PL f + h.c.) + l S^4", 2) == plain


def test_a_coupling_as_its_modulus_and_phase():
    plain = beta(YUKAWA, "y l", "y S f~ f + l S^4", 2)
    polar = beta(YUKAWA, "y theta l", "(y exp(i theta) S f~ PL f + h.c.) + l S^4", 2)
    assert polar == plain | {sympy.Symbol("theta"): 0}


def test_a_real_parameter_whose_phase_runs_is_named():
    terms = {"potential": "(y S f~ PL f + h.c.) + m f~ f + l S^4 + k S^3 + b S^2"}
    others = {"y": "complex", "l": "real", "k": "real", "b": "real"}
    with pytest.warns(UserWarning, match='m is real, but its phase runs.*m = "complex"') as caught:
        real = renormalize(define_model("m", fields=YUKAWA, parameters=others | {"m": "real"}, terms=terms), 1)
    assert "to be zero" not in str(caught[0].message)

    terms = {"potential": "(y S f~ PL f + m f~ PL f + h.c.) + l S^4 + k S^3 + b S^2"}
    full = renormalize(define_model("m", fields=YUKAWA, parameters=others | {"m": "complex"}, terms=terms), 1)
    assert full.passed
    point = {sympy.Symbol("y"): 1 + 2 * sympy.I, sympy.Symbol("m"): sympy.Integer(3)}
    whole = sympy.expand(full.beta["m"].xreplace(point))
    assert sympy.im(whole) != 0
    assert sympy.expand(real.beta["m"].xreplace(point)) == sympy.re(whole)


def test_couplings_that_occur_only_together_are_refused():
    with pytest.raises(Refusal, match="do not determine"):
        beta({"S": {"type": "real scalar"}}, "a b", "(a + b)^2 S^4", 1)
