import pickle

import pytest
import sympy
from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly, fmpz_mpoly_ctx, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

from feynrules.exact.quotients import Quotient
from feynrules.exact.series import Series
from feynrules.exact.symbols import ep

# For each kind of polynomial: the variable of the series, and what else a coefficient may hold.
RINGS = {
    "fmpz_poly": (fmpz_poly([0, 1]), fmpz_poly([2])),
    "fmpq_poly": (fmpq_poly([2, fmpq(-1, 2)]), fmpq_poly([fmpq(2, 3)])),
    "fmpz_mpoly": fmpz_mpoly_ctx.get(("ep", "m"), "degrevlex").gens(),
    "fmpq_mpoly": ((4 - (_ring := fmpq_mpoly_ctx.get(("m", "d"), "lex")).gen(1)) / 2, _ring.gen(0)),
}
every_ring = pytest.mark.parametrize("kind", RINGS)
one_variable = pytest.mark.parametrize("kind", ["fmpz_poly", "fmpq_poly"])
small = st.integers(-3, 3)


def quotients(kind):
    x, other = RINGS[kind]

    def polynomial(pairs):
        return sum(((a + b * other) * x**n for n, (a, b) in enumerate(pairs)), x * 0)

    polynomials = st.lists(st.tuples(small, small), min_size=1, max_size=3).map(polynomial)
    bottoms = st.builds(lambda bottom, n: bottom * x**n, polynomials.filter(bool), st.integers(0, 2))
    return st.builds(Quotient, polynomials, bottoms)


@every_ring
@given(data=st.data())
def test_field_laws(kind, data):
    a, b, c = (data.draw(quotients(kind)) for _ in range(3))
    assert a + b == b + a and a * b == b * a
    assert (a + b) + c == a + (b + c) and (a * b) * c == a * (b * c)
    assert a * (b + c) == a * b + a * c
    assert a - b + b == a and not a + -a
    assert a + 1 != a
    assert a**3 == a * a * a and a**0 == 1
    if b:
        assert a / b * b == a
        assert b**-2 == 1 / (b * b)


@every_ring
@given(data=st.data())
def test_numbers_and_polynomials_are_operands(kind, data):
    a, (x, _) = data.draw(quotients(kind)), RINGS[kind]
    assert 2 * a == a + a == a / fmpq(1, 2)
    assert 1 - a == -(a - 1) and 1 + a == a + 1
    assert a * x == a * Quotient(x)


@every_ring
@given(data=st.data())
def test_lowest_terms_keep_the_value_and_lose_every_common_factor(kind, data):
    a, b = data.draw(quotients(kind)), data.draw(quotients(kind).filter(bool))
    lowest, again = a.lowest_terms(), (a * b / b).lowest_terms()
    assert lowest == a
    assert lowest.top.gcd(lowest.bottom).is_one()
    signs = (1,) if kind.startswith("fmpq") else (1, -1)
    assert (again.top, again.bottom) in [(lowest.top * sign, lowest.bottom * sign) for sign in signs]


@every_ring
@given(data=st.data(), order=st.integers(-3, 3))
def test_the_laurent_terms_leave_only_higher_powers(kind, data, order):
    a, (x, _) = data.draw(quotients(kind)), RINGS[kind]
    rest = a
    for power, coefficient in a.laurent_terms(x, order):
        assert coefficient and power <= order
        assert all(part % x == part for part in (coefficient.top, coefficient.bottom))
        rest -= coefficient * Quotient(x) ** power
    assert (rest / Quotient(x) ** (order + 1)).lowest_terms().bottom % x


@one_variable
@given(data=st.data())
def test_the_series_respects_sums_and_products(kind, data):
    a, b, (x, _) = data.draw(quotients(kind)), data.draw(quotients(kind)), RINGS[kind]
    assert (a + b).series(x, 3) == a.series(x, 3) + b.series(x, 3)
    assert (a * b).series(x, 1) == (a.series(x, 5) * b.series(x, 5)).truncate(1)


def test_a_series_agrees_with_sympy():
    d = fmpq_poly([0, 1])
    found = Quotient(d**2 + 1, (d - 4) ** 2 * (3 * d - 8)).series((4 - d) / 2, 2)
    expected = sympy.series(((4 - 2 * ep) ** 2 + 1) / (4 * ep**2 * (4 - 6 * ep)), ep, 0, 3).removeO()
    assert found.order == 2 and found.to_sympy() == expected


def test_the_series_of_zero_is_known_to_its_order():
    x, _ = RINGS["fmpz_poly"]
    assert Quotient(x * 0, x).series(x, 2) == Series.of(0, 2)


def test_a_series_of_numbers_refuses_a_second_variable():
    x, mass = RINGS["fmpq_mpoly"]
    with pytest.raises(ValueError, match="ep alone"):
        Quotient(x, mass).series(x, 1)


@every_ring
def test_nothing_is_divided_by_zero(kind):
    x, _ = RINGS[kind]
    with pytest.raises(ZeroDivisionError):
        Quotient(x) / 0
    with pytest.raises(ZeroDivisionError):
        Quotient(x * 0) ** -1


@every_ring
@given(data=st.data())
def test_pickling_keeps_both_polynomials(kind, data):
    a = data.draw(quotients(kind))
    copy = pickle.loads(pickle.dumps(a))
    assert (type(copy.top), copy.top, copy.bottom) == (type(a.top), a.top, a.bottom)
