import pickle
from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from feynrules.errors import Refusal
from feynrules.exact.series import Series, gamma_series, ring, zeta
from feynrules.exact.symbols import ep

EP = Series.of(1).shift(1)
X, Y = (Series.of(ring([name]).gen(0)) for name in "xy")


@st.composite
def series(draw):
    terms = [draw(st.integers(-3, 3)) * draw(st.sampled_from([X, Y, Series.of(1)])) * EP**n for n in range(1, 4)]
    return Series.of(sum(terms, Series.of(draw(st.integers(1, 5)))), draw(st.integers(0, 4))).shift(
        draw(st.integers(-2, 2))
    )


@given(series(), series(), series())
def test_ring_laws(a, b, c):
    assert a * b == b * a
    assert (a * b) * c == a * (b * c)
    assert not a * (b + c) - a * b - a * c
    assert a * a.inverse() == Series.of(1, a.order - a.valuation)
    assert pickle.loads(pickle.dumps(a)) == a


def test_a_pole_costs_an_order():
    product = Series.of(1 + EP, 2) * (Series.of(Fraction(1, 2)).shift(-1) + 1)
    assert (product.valuation, product.order) == (-1, 1)
    assert product.to_sympy() == 1 / (2 * ep) + sympy.Rational(3, 2) + ep
    with pytest.raises(Refusal, match="through ep\\^1"):
        product.coefficient(2)
    with pytest.raises(Refusal):
        product.truncate(2)


def test_an_unknown_remainder_is_not_zero():
    remainder = Series.of(0, 1)
    assert (remainder * EP**-3).order == -2
    assert remainder * 0 == Series.of(0)


def test_a_polynomial_is_split_by_its_generator_ep():
    x, e = ring(["x", "ep"]).gens()
    assert Series.of(x * e**2 + 3 * e + e**5, 2) == Series.of(X * EP**2 + 3 * EP, 2)
    assert (X * Y).to_sympy({"x": sympy.sqrt(2)}) == sympy.sqrt(2) * sympy.Symbol("y")


def test_exponentials_multiply():
    a, b = Series.of(X * EP + EP**2, 4), Series.of(Y * EP, 4)
    assert (a + b).exp() == a.exp() * b.exp()
    with pytest.raises(ValueError, match="vanishes"):
        (a + 1).exp()


def test_zeta_values():
    assert [zeta(n).to_sympy() for n in range(2, 9)] == [sympy.zeta(n) for n in range(2, 9)]


@pytest.mark.parametrize(("a", "b"), [(1, 1), (0, 1), (-3, 2), (4, -3), (2, 0)])
def test_gamma_series_against_mpmath(a, b):
    with mpmath.workdps(50):
        x = mpmath.mpf(10) ** -4
        expected = mpmath.gamma(a + b * x) * mpmath.exp(b * x * mpmath.euler)
        found = gamma_series(a, b, 6).to_sympy().subs(ep, sympy.Rational(1, 10**4)).evalf(50)
        assert abs(found - expected) < 1e-22


def test_a_series_is_known_as_far_as_its_coefficients_go():
    assert Series.from_coefficients(-1, [2, X, 0]) == Series.of(2 * EP**-1 + X, 1)
