"""Derivatives, series and limits of the one-loop functions."""

import pytest
import sympy
from sympy import I, Rational, limit, log, oo, pi

from feyngraph import A0, B0, C0, D0, DB0, B0fin, C0fin, D0fin, D0six, DB0fin, Refusal, evaluate, laurent
from feynrules.exact.symbols import ep, pp

a, m, nf, x, xi = sympy.symbols("a m nf x xi")
STEP = Rational(1, 10**12)


@pytest.mark.parametrize(
    "function",
    [
        B0fin(7 * x, 1, 2),
        B0fin(7, x, x**2 + 1),
        B0fin(7 * x, 0, x, 1),
        B0fin(4 * x, x, x),
        DB0fin(7 * x, 1, x + 1),
        C0fin(1, 2, 20 * x, 1, 2, 3),
        C0fin(0, 0, 9, x, x, x),
        C0fin(0, 9 * x, 9 * x, 1, 1, 2),
        C0fin(-1, 2, 20, x, 0, 3, 1),
        D0fin(1, 2, 1, 2, 20 * x, -4, 1, 2, 3, 4 * x),
        D0fin(0, 0, 0, 0, 9, -x, x, x, x, x),
        D0six(1, 1, 1, 1, -3 * x, 10, 0, 1, 0, 1),
    ],
    ids=str,
)
def test_a_derivative_is_the_difference_quotient(function):
    quotient = (function.subs(x, 1 + STEP).evalf(32) - function.subs(x, 1 - STEP).evalf(32)) / (2 * STEP)
    assert complex(function.diff(x).subs(x, 1).evalf()) == pytest.approx(complex(quotient), rel=1e-12)


@pytest.mark.parametrize(
    "function", [A0(x), B0(7, x, 2), DB0(x, 0, x), C0(1, -x, 1, 0, 1, 1), D0(0, 0, 0, 0, -x, -3, 0, 0, 0, 0)], ids=str
)
def test_differentiating_and_expanding_commute(function):
    difference = (laurent(function.diff(x)) - laurent(function).diff(x)).subs({x: 2, ep: Rational(1, 3)})
    assert abs(sum(complex(term) for term in sympy.Add.make_args(sympy.expand_mul(difference)))) < 1e-12


@pytest.mark.parametrize(
    "function",
    [
        B0fin(x, 1, 2),
        B0fin(x, 0, 2, 1),
        B0fin(7 + x, 1, 2 - x),
        C0fin(x, 2 * x, -x, 1, 1, 2),
        C0fin(0, 0, 9 + x, 1, 1, 1),
        D0fin(0, 0, 0, 0, 2 * x, -x, 1, 1, 1, 1),
        C0fin(1, 2, 3, 1 / x, 1 / x, 2 / x),
    ],
    ids=str,
)
def test_a_series_has_the_error_that_it_states(function):
    polynomial = sympy.series(function, x, 0, 3).removeO()
    small = Rational(1, 10**6)
    assert abs(polynomial.subs(x, small).evalf(30) - function.subs(x, small).evalf(30)) < 1e-17


def test_limits_at_thresholds_and_at_infinity():
    assert limit((B0fin(pp, 1, 1) - 2) / sympy.sqrt(pp - 4), pp, 4) == I * pi / 2
    assert limit((B0fin(pp, 1, 1) - 2) / sympy.sqrt(4 - pp), pp, 4, "-") == -pi / 2
    assert limit(B0fin(pp, 1, 1) + log(pp), pp, oo) == 2 + I * pi
    assert limit(B0fin(pp, 1, 1) + log(-pp), pp, -oo) == 2
    assert limit(DB0fin(1, x, 1) + log(x) / 2, x, 0) == -1
    assert limit(x * C0fin(0, 0, 1, x, x, x), x, oo) == -Rational(1, 2)
    assert limit(C0fin(1, 2, 3, x, 1, 1), x, 0) == C0fin(1, 2, 3, 0, 1, 1)


def test_no_series_is_made_up_where_none_exists():
    with pytest.raises(Refusal, match="no Taylor series"):
        sympy.series(C0fin(1, 2, 3, x, 1, 1), x, 0, 2)
    with pytest.raises(Refusal, match="soft or collinear"):
        limit(C0fin(1, 1, -3, 1, x, 1), x, 0)
    with pytest.raises(Refusal, match="soft or collinear"):
        limit(D0six(0, 0, 0, 0, -1, -x, x, x, x, x), x, 0)


def test_the_vacuum_polarisation_at_zero():
    photon = evaluate("qed", ["photon", "photon"], 1, massive=True, order=0).finite_part["transverse"]
    expected = -4 * a * nf * log(m**2) / 3
    assert limit(photon / pp, pp, 0) == expected
    assert sympy.expand(sympy.expand_func(photon.diff(pp).subs(pp, 0))) == expected
    assert sympy.series(photon, pp, 0, 3).coeff(pp, 2) == 4 * a * nf / (15 * m**2)  # Uehling's term


def test_the_electrons_z_factor_on_shell():
    electron = evaluate("qed", ["electron", "electron~"], 1, massive=True, order=0).exact
    slope = (m * electron["slash"] + electron["scalar"]).diff(pp)
    z = -(electron["slash"] + 2 * m * slope).subs(pp, m**2)
    assert sympy.expand(laurent(z) + a * (3 / ep + 4 - 3 * log(m**2))) == 0
    infrared = sympy.Symbol("ep_IR")
    assert sympy.expand(laurent(z, -1, infrared=infrared) + a * (xi / ep + (3 - xi) / infrared)) == 0


def test_a_limit_with_a_logarithm_goes_through_the_closed_form():
    """A light quark decouples from H → gg, like m² ln² m."""
    assert limit(x * C0fin(0, 0, 1, x, x, x), x, 0) == 0
    assert limit(C0fin(0, 0, -1, x, x, x) / log(x) ** 2, x, 0) == Rational(-1, 2)
