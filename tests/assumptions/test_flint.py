"""What the code relies on in python-flint. If a new release changes one of these, results could be silently wrong."""

import pickle
from pathlib import Path

import flint
import pytest
from flint import fmpq, fmpq_mat, fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_mat, fmpz_mpoly_ctx

from feyngraph.workers.values import dumps, loads
from feynrules.exact.series import Series, ring

CONTEXTS = pytest.mark.parametrize("kind", [fmpq_mpoly_ctx, fmpz_mpoly_ctx])


def test_flints_own_series_are_cut_by_a_global_setting_so_we_use_none():
    assert (1 / flint.fmpq_series([1, -1], prec=flint.ctx.cap + 5)).prec == flint.ctx.cap
    sources = Path(__file__).parents[2].glob("feyn*/**/*.py")
    assert [path for path in sources if "fmpq_series" in path.read_text(encoding="utf-8")] == []


def test_our_series_ignore_that_setting(monkeypatch):
    monkeypatch.setattr(flint.ctx, "cap", 2)
    (ep,) = ring(["ep"]).gens()
    assert [power for power, _ in Series.of(1 - ep, 30).inverse().terms()] == list(range(31))
    assert fmpq_poly([1] * 30).mul_low(fmpq_poly([1] * 30), 25).coeffs() == list(range(1, 26))


@CONTEXTS
@pytest.mark.parametrize("bits", [7, 8, 16, 32, 63, 64, 70])
def test_exponents_never_spill_into_a_neighbour(kind, bits):
    x, y, z = kind.get(("x", "y", "z"), "lex").gens()
    assert (x * y ** (2**bits - 1) * z * y).monoms() == [(1, 2**bits, 1)]


def test_a_negative_power_is_an_error_and_not_a_wrapped_exponent():
    (x,) = ring(["x"]).gens()
    with pytest.raises(Exception, match=r"(?i)negative|exact|invertible"):
        x**-1


def test_division_is_exact_or_an_error():
    x, y = ring(["x", "y"]).gens()
    assert (x * x - y * y) / (x - y) == x + y
    with pytest.raises(Exception, match="exact"):
        x / y
    with pytest.raises(Exception, match="exact"):
        fmpz(3) / 2


@CONTEXTS
def test_a_context_is_unique_for_its_names_and_their_order(kind):
    assert kind.get(("x", "y"), "lex") is kind.get(("x", "y"), "lex")
    assert kind.get(("x", "y"), "lex") is not kind.get(("y", "x"), "lex")
    assert kind.get(("x", 2), "lex").names() == ("x0", "x1")


@CONTEXTS
def test_polynomials_of_different_contexts_do_not_mix(kind):
    first, second = (kind.get(names, "lex").gen(0) for names in (("x", "y"), ("y", "x")))
    assert first != second
    with pytest.raises(Exception, match="is not"):
        first + second


def test_a_context_may_have_no_generators():
    assert (ring([]).constant(fmpq(1, 2)) * 4).leading_coefficient() == 2


def test_projection_goes_by_name_and_sets_other_generators_to_zero():
    x, y, z = ring(["x", "y", "z"]).gens()
    new_z, _, new_x = (target := ring(["z", "w", "x"])).gens()
    assert (x**2 * z + 5 * y * x + 3).project_to_context(target) == new_x**2 * new_z + 3


def test_projection_may_merge_generators():
    x, y = ring(["x", "y"]).gens()
    (t,) = (line := ring(["t"])).gens()
    assert (x * y + x**2 + y).inflate([1, 10]).project_to_context(line, {0: 0, 1: 0}) == t**11 + t**2 + t**10


def test_composition_substitutes_all_generators_at_once():
    x, y = ring(["x", "y"]).gens()
    assert (x - y**2).compose(y, x + 1) == y - (x + 1) ** 2


def test_terms_come_in_descending_order_and_none_is_zero():
    polynomial = ring(["x", "y"]).from_dict({(0, 5): 1, (1, 0): 2, (0, 0): 3, (2, 2): 0})
    assert list(polynomial.terms()) == [((1, 0), 2), ((0, 5), 1), ((0, 0), 3)]
    assert not polynomial * 0
    assert (polynomial * 0).degrees() == (-1, -1)


def test_augmented_assignment_leaves_the_old_polynomial_alone():
    x, y = ring(["x", "y"]).gens()
    shared = total = x + 1
    total += y
    total *= y
    total -= 2
    assert shared == x + 1


def test_a_greatest_common_divisor_over_the_rationals_is_monic():
    x, y = ring(["x", "y"]).gens()
    assert (6 * (2 * x + y) * y).gcd(-4 * (2 * x + y)) == x + y / 2
    assert fmpq_poly([2, 4]).gcd(fmpq_poly([0, 3, 6])) == fmpq_poly([fmpq(1, 2), 1])


def test_echelon_forms_end_with_the_rank():
    assert fmpq_mat([[2, 4], [1, 2]]).rref() == (fmpq_mat([[1, 2], [0, 0]]), 1)
    assert fmpz_mat([[2, 4], [1, 2]]).rref()[2] == 1


def test_numbers_compare_and_hash_as_python_integers_do():
    assert {(1, 2): "found"}[fmpz(1), fmpz(2)] == "found"
    assert {10**30: "found"}[fmpz(10**30)] == "found"
    assert fmpq(6, -4).p == -3


def test_numbers_pickle_and_polynomials_travel_with_their_context():
    assert pickle.loads(pickle.dumps([fmpq(10**40, 3), fmpz(-(10**40))])) == [fmpq(10**40, 3), -(10**40)]
    x, y = ring(["x", "y"]).gens()
    polynomial = x ** (2**70) * fmpq(10**40, 7) - y
    assert loads(dumps(polynomial)) == polynomial
    assert loads(dumps(polynomial)).context() is polynomial.context()
