import pytest
import sympy
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from feynrules.exact.fractions import cancelled
from feynrules.exact.polynomials import added, multiplied

a, b, n = sympy.symbols("a b n")


@pytest.mark.parametrize(
    ("given", "lowest"),
    [
        ("a*n/(n + 8) + 8*a/(n + 8)", "a"),
        ("(a**2 - b**2)/(a - b)", "a + b"),
        ("1/(a - b) + 1/(b - a)", "0"),
        ("1/(1 + I)", "1/2 - I/2"),
        ("1/(sqrt(2) + sqrt(3))", "sqrt(3) - sqrt(2)"),
        ("(a**2 + b**2)/(a + I*b)", "a - I*b"),
        ("1/(1/a + 1/b)", "a*b/(a + b)"),
        ("(a + b)**2/n", "a**2/n + 2*a*b/n + b**2/n"),
    ],
)
def test_lowest_terms(given, lowest):
    assert cancelled(sympy.sympify(given)) == sympy.sympify(lowest)


SUMS = st.lists(st.sampled_from([a, b, n, -a * b, 2 * sympy.I, sympy.sqrt(6) * n, sympy.S.One]), min_size=1, max_size=3)


@given(SUMS, SUMS, SUMS)
def test_equal_values_have_one_form(top, bottom, common):
    top, bottom, common = sum(top), sum(bottom), sum(common)
    value = cancelled(top / bottom)
    assert cancelled(sympy.expand(top * common) / sympy.expand(bottom * common)) == value
    assert cancelled(value * bottom - top) == 0


FACTORS = [a, b, n**-2, sympy.conjugate(a), sympy.pi, sympy.zeta(3), a / 3, b**-1, sympy.I, sympy.sqrt(2), 1 / (a + b)]


@given(st.lists(st.lists(st.sampled_from(FACTORS), max_size=6), min_size=25, max_size=40))
def test_the_quick_way_to_build_a_sum_gives_sympys_own_form(products):
    terms = [term for k, factors in enumerate(products, 1) for term in multiplied(fmpq(k, 7), factors)]
    assert added(terms) == sympy.Add(*(sympy.Mul(sympy.Rational(k, 7), *x) for k, x in enumerate(products, 1)))
