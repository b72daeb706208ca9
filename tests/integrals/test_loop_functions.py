"""C0 and D0: their numbers, their poles, and what they refuse."""

import math
import pickle
import random
from itertools import permutations

import mpmath
import pytest
import sympy
from feynman_parameters import PAIRS, parameter_integral
from sympy import I, Rational, log, pi

from feyngraph import A0, B0, C0, D0, DB0, B0fin, C0fin, D0fin, D0six, InputError, Refusal, integral, laurent
from feynrules.exact.symbols import d, ep
from feynrules.integrals.one_loop import contour
from feynrules.integrals.one_loop.cayley import Cayley, arguments_of
from feynrules.integrals.one_loop.laurent import coefficients

s, t, m, mu = sympy.symbols("s t m mu")


def random_point(seed, count, widths=False):
    """Invariants of both signs, whether or not real momenta have them, and masses that are not zero."""
    generator = random.Random(seed)
    invariants = [Rational(generator.randint(-600, 1500), 101) for _ in PAIRS[count]]
    masses = [Rational(generator.randint(50, 300), 103) for _ in range(count)]
    return (*invariants, *(mass * (1 - I * int(widths) * Rational(generator.randint(1, 9), 10)) for mass in masses))


def number(value, digits=17):
    return complex(sympy.N(value, digits))


def close(first, second, digits):
    return abs(sympy.N(first, digits + 5) - sympy.N(second, digits + 5)) <= abs(sympy.N(second)) / 10**digits


# Numbers


@pytest.mark.parametrize("widths", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_a_triangle_is_its_parameter_integral(seed, widths):
    point = random_point(seed, 3, widths)
    assert number(C0fin(*point)) == pytest.approx(-parameter_integral(point, 1, 400, 1.5), rel=1e-4)


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 16))])
def test_a_box_is_its_parameter_integral(seed):
    point = random_point(seed, 4, widths=seed % 2)
    assert number(D0fin(*point)) == pytest.approx(parameter_integral(point, 2, 70, 2), rel=2e-2)
    assert number(D0six(*point)) == pytest.approx(parameter_integral(point, 1, 50, 2), rel=5e-3)


@pytest.mark.parametrize(
    "point",
    [
        (-1, -2, -3, -4, -5, -6, 1, 2, 3, 4),
        (1, 2, 1, 2, 3, 1, 1, 2, 3, 4),  # S is positive definite
        (1, 1, 1, 1, 4, 4, 2, 2, 2, 3),  # collinear momenta
    ],
)
def test_a_box_below_threshold_is_real(point):
    value = D0fin(*point).evalf()
    assert value.is_real
    assert float(value) == pytest.approx(parameter_integral(point, 2, 60, 0).real, rel=1e-7)


@pytest.mark.parametrize("seed", range(2))
def test_a_box_does_not_depend_on_the_order_of_its_lines(seed):
    point = random_point(seed, 4)
    values = [contour.box(Cayley(arguments_of(point, (0, *others))), 4, 60) for others in permutations((1, 2, 3))]
    assert all(abs(value / values[0] - 1) < 1e-15 for value in values)


@pytest.mark.parametrize("factor", [Rational(1, 10**40), 7, 10**60])
def test_scaling(factor):
    triangle, box = random_point(1, 3), random_point(1, 4)
    scaled = [factor * argument for argument in triangle]
    assert close(factor * C0fin(*scaled), C0fin(*triangle), 25)
    assert close(factor * C0fin(*scaled, 1), C0fin(*triangle, 1) - log(factor) * C0fin(*triangle), 25)
    assert close(factor**2 * D0fin(*(factor * argument for argument in box)), D0fin(*box), 25)


@pytest.mark.parametrize("value", [-7, Rational(1, 10**30), 2, 4, 4 + Rational(1, 10**20), 10, 10**30, 5 + I])
def test_the_triangle_of_higgs_decay_to_sixty_digits(value):
    closed = laurent(C0(0, 0, s, m**2, m**2, m**2)).subs({m: 1, s: value})
    assert close(C0fin(0, 0, value, 1, 1, 1), closed.evalf(150), 60)


def test_irrational_arguments_keep_their_exact_relations():
    threshold = (1 + sympy.sqrt(2)) ** 2
    assert close(C0fin(0, 0, threshold, 1, 1, 2), C0fin(0, 0, threshold - Rational(1, 10**50), 1, 1, 2), 20)
    with pytest.raises(Refusal, match="Landau"):
        C0fin(0, threshold, threshold, 1, 1, 2).evalf()


def test_a_massless_triangle_with_three_legs_off_shell():
    clausen = mpmath.clsin(2, mpmath.pi / 3)
    assert number(C0fin(-1, -1, -1, 0, 0, 0)) == pytest.approx(-4 * clausen / math.sqrt(3), rel=1e-14)


def test_lambdify_and_decimals():
    function = sympy.lambdify(s, D0fin(1, 2, 1, 2, s, -4, 1, 2, 3, 4) + C0fin(1, 2, s, 1, 2, 3, 1), "mpmath")
    exact = D0fin(1, 2, 1, 2, Rational(41, 2), -4, 1, 2, 3, 4) + C0fin(1, 2, Rational(41, 2), 1, 2, 3, 1)
    assert complex(function(20.5)) == pytest.approx(number(exact), rel=1e-14)
    assert laurent(C0(0.01, -1, 0.01, 0, 0.01, 0.01)).has(ep)


# Poles

# The 6 triangles and 16 boxes of arXiv:0712.1851, with the masses a, b, c and the free invariants p, q, r, s, t.
DIVERGENT = """
    0,0,s,0,0,0  0,p,s,0,0,0  0,p,s,0,0,a  0,s,a,0,0,a  0,a,a,0,0,a  a,s,b,0,a,b
    0,0,0,0,s,t,0,0,0,0  0,0,0,p,s,t,0,0,0,0  0,p,0,q,s,t,0,0,0,0  0,0,p,q,s,t,0,0,0,0  0,p,q,r,s,t,0,0,0,0
    0,0,a,a,s,t,0,0,0,a  0,0,a,p,s,t,0,0,0,a  0,0,p,q,s,t,0,0,0,a  0,p,q,a,s,t,0,0,0,a  0,p,q,r,s,t,0,0,0,a
    0,a,p,b,s,t,0,0,a,b  0,a,p,q,s,t,0,0,a,b  0,p,q,r,s,t,0,0,a,b  a,a,b,b,s,t,0,a,0,b  a,p,q,b,s,t,0,a,0,b
    a,p,q,c,s,t,0,a,b,c
""".split()  # noqa: SIM905


def assert_a_small_mass_regulates_alike(point):
    """With λ added to every squared mass, 1/ep becomes ln λ, and 1/ep² becomes ln² λ/2 + π²/12."""
    exact, finite, count = (C0, C0fin, 3) if len(point) == 6 else (D0, D0fin, 4)
    small = Rational(1, 10**30)
    series = coefficients(exact(*point), 0)
    images = {0: 1, -1: log(small), -2: log(small) ** 2 / 2 + pi**2 / 12}
    expected = sum(number(value) * number(images[power]) for power, value in series.items())
    regulated = finite(*point[:-count], *(mass + small for mass in point[-count:]))
    assert number(regulated) == pytest.approx(expected, rel=1e-10)
    return series


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 8))])
@pytest.mark.parametrize("case", [case for case in DIVERGENT if case != "0,a,a,0,0,a"])
def test_every_soft_and_collinear_case(case, seed):
    values = random_point(f"{case} {seed}", 4)
    names = dict(zip("pqrst", values, strict=False)) | dict(zip("abc", values[-3:], strict=True)) | {"0": sympy.S.Zero}
    series = assert_a_small_mass_regulates_alike([names[name] for name in case.split(",")])
    assert min(series) < 0


def test_the_triangle_with_a_linear_divergence():
    expected = (-1 / (2 * ep) + 1 + log(m**2) / 2) / m**2
    assert sympy.expand(laurent(C0(0, m**2, m**2, 0, 0, m**2)) - expected) == 0


@pytest.mark.parametrize(
    "point",
    [
        (0, 0, 0, 1, 2, 3),
        (0, 9, 9, 1, 1, 2),  # a doubled line
        (1, 4, 9, 1, 2, 1),  # Gram's determinant vanishes
        (1, 0, 1, 0, 1, 1),  # soft, with no momentum transfer
        (0, 5, 5, 0, 0, 1),  # collinear, with equal virtualities
        (0, 0, 0, 0, 0, 0, 1, 1, 2, 3),
        (0, 0, 0, 0, 9, 0, 1, 1, 1, 1),  # forward scattering
        (0, 0, 0, 0, 9, -9, 1, 1, 1, 1),  # backward scattering
        (0, -1, 0, -6, -2, -3, 0, 0, 0, 0),  # collinear, and Cayley's determinant vanishes
        (0, 0, 0, 0, -2, 2, 0, 0, 0, 0),
        (1, 1, 1, 1, 0, -3, 1, 2, 1, 2),
        (0, 0, 0, 0, 3, -12, 1, 1, 1, 1),  # Cayley's determinant vanishes
    ],
)
def test_where_a_determinant_vanishes(point):
    series = assert_a_small_mass_regulates_alike(point)
    if min(series) == 0:
        assert close((C0fin if len(point) == 6 else D0fin)(*point), series[0], 20)


@pytest.mark.parametrize(
    "values", [(-2, -3, -5), (2, -3, -5), (2, 3, -5), (-2, -3, 5), (7, -3, 5), (2, 3, 7), (2, -3, 0)]
)
def test_the_closed_forms_hold_for_every_sign(values):
    point = dict(zip((s, t, m), values, strict=True))
    for function in (C0fin(0, s, t, 1, 1, 1), B0fin(3 * s, t**2, 1), B0fin(s, 0, 1), B0fin(s, 0, 0)):
        assert not sympy.expand_func(function).has(function.func)
        assert close(sympy.expand_func(function).subs(point), function.subs(point), 15)
    for function in (D0(0, 0, 0, m + 11, s, t, 0, 0, 0, 0), C0(1, 3 * s, 2, 0, 1, 2), C0(0, s, t, 0, 0, 1)):
        general, special = coefficients(function, 0), coefficients(function.subs(point), 0)
        assert all(close(general[power].subs(point), special[power], 15) for power in special)
    box = D0(0, 0, 0, values[2], *values[:2], 0, 0, 0, 0)
    assert not laurent(box).has(D0six)
    assert_a_small_mass_regulates_alike(box.args)


def test_the_massless_form_factor_to_higher_order():
    series = coefficients(C0(0, 0, -1, 0, 0, 0), 2)
    assert series == {-2: -1, 0: pi**2 / 12, 1: 7 * sympy.zeta(3) / 3, 2: 47 * pi**4 / 1440}
    exact = integral("C0(0, 0, 5, 0, 0, 0)", exact=True)
    assert close(exact.subs(ep, Rational(1, 1000)), integral("C0(0, 0, 5, 0, 0, 0)", 4).subs(ep, Rational(1, 1000)), 13)


@pytest.mark.parametrize("power", [1, 2])
def test_higher_orders_of_a_triangle_agree_with_its_reduction(power):
    assert close(C0fin(1, 4, 9, 1, 2, 1, power), coefficients(C0(1, 4, 9, 1, 2, 1), power)[power], 20)


def test_the_scale_multiplies_by_its_power():
    function = D0(1, 1, 1, 1, -3, 10, 0, 1, 0, 1) + C0(0, 0, 3, 0, 0, 0) + A0(2)
    plain = laurent(function)
    expected = sympy.expand(plain * (1 + ep * log(9) + (ep * log(9)) ** 2 / 2))
    scaled = sympy.expand(laurent(function, scale=mu).subs(mu, 3))
    assert all(close(scaled.coeff(ep, power), expected.coeff(ep, power), 15) for power in (-2, -1, 0))


def test_ultraviolet_and_infrared_poles_are_told_apart():
    infrared = sympy.Symbol("ep_IR")
    series = laurent((d - 1) * B0(1, 0, 1) + DB0(1, 0, 1) + C0(0, 0, -1, 0, 0, 0), -1, infrared=infrared)
    assert series == 3 / ep - 1 / (2 * infrared) - 1 / infrared**2


# Refusals and forms


@pytest.mark.parametrize(
    "function",
    [
        C0(1, 4, 1, 0, 1, 1),  # Coulomb's
        C0(m**2, (m + t) ** 2, t**2, 0, m**2, t**2),
        C0(3, 3, 3, 1, 1, 1),  # an anomalous threshold
        DB0(4, 1, 1),
        D0(1, 1, 1, 1, -3, 4, 0, 1, 0, 1),
        D0(3, 3, -1, -1, 3, -2, 1, 1, 1, 1),  # that of a triangle in a box
        D0(*[Rational(8, 3)] * 6, 1, 1, 1, 1),
        D0(0, 1, 0, 6, -2, -3, 0, 0, 0, 0),  # double parton scattering
    ],
)
def test_a_landau_singularity_is_refused(function):
    with pytest.raises(Refusal, match="Landau singularity"):
        laurent(function)


def test_a_finite_part_refuses_to_hide_a_pole():
    with pytest.raises(Refusal, match="soft or collinear pole"):
        C0fin(1, s, 1, m**2, 1, 1).subs(m, 0)
    with pytest.raises(Refusal, match="soft or collinear pole"):
        sympy.lambdify(m, D0fin(1, 1, 1, 1, -3, 10, m, 1, m, 1), "mpmath")(0.0)
    with pytest.raises(Refusal, match="Landau singularity"):
        C0fin(3, 3, 3, 1, 1, 1).evalf()


@pytest.mark.parametrize(
    ("text", "options", "error", "message"),
    [
        ("C0(1, 2)", {}, InputError, "is given 2 arguments"),
        ("E0(1, 2)", {}, Refusal, "more than four legs"),
        ("C0(1, 2, 3, 1 + I, 1, 1)", {}, Refusal, "Im m² ≤ 0"),
        ("C0(1, 2, ep, 1, 1, 1)", {}, InputError, "cannot depend on d or ep"),
        ("C0(1, 2, 3, 1, 1, 1)^2", {}, Refusal, "not their products"),
        ("C0(1, 2, 3, 1, 1, 1)", {"exact": True}, Refusal, "not a sum of Γ functions"),
        ("C0(1, 2, 3, 1, 1, 1)", {"dimension": 6}, Refusal, "near 4 dimensions"),
        ("C0(1, 2, 3, 1, 1, 1)", {"digits": 1001}, Refusal, "digits"),
        ("C0(1, 2, 3, 1, 1, 1)", {"order": 13}, Refusal, "at most"),
        ("C0(1, 2, 3, 1e-700, 1, 1)", {}, Refusal, "scales"),
        ("D0(1, 2, 1, 2, 20, -4, 1, 2, 3, 4)", {"order": 1}, Refusal, "through ep\\^0 only"),
    ],
)
def test_bad_requests(text, options, error, message):
    with pytest.raises(error, match=message):
        integral(text, **options)


def test_integral_gives_decimals_for_numbers_and_formulas_for_symbols():
    value = integral("C0(0, 0, 125^2, 173^2, 173^2, 173^2)", digits=30)
    assert value.is_Float
    assert close(value, -2 * sympy.asin(Rational(125, 346)) ** 2 / 125**2, 29)
    assert integral("D0(0, 0, 0, 0, 0, 0, m^2, m^2, m^2, m^2)") == 1 / (6 * m**4)
    assert integral("D0(0, 0, 0, -6, -2, -3, 0, 0, 0, 0)").coeff(ep, -1) == 0  # ln 6 - ln 2 - ln 3


def test_equal_integrals_are_equal_objects_and_can_be_pickled():
    assert C0(1, 2, s, 3, 4, 5) == C0(2, s, 1, 4, 5, 3) == C0(2, 1, s, 5, 4, 3)
    assert D0(1, 2, 3, 4, s, t, 5, 6, 7, 8) == D0(2, 3, 4, 1, t, s, 6, 7, 8, 5)
    value = laurent(D0(1, 1, 1, 1, t, s, 0, 1, 0, 1)) + DB0(s, 1, 2) + C0fin(1, 2, s, 3, 4, 5, 1)
    assert pickle.loads(pickle.dumps(value)) == value


def test_the_text_may_be_spelled_as_results_and_papers_spell_it():
    assert integral("C0[1, 2, 20, 1, 2, 3]") == integral("C0fin(1, 2, 20, 1, 2, 3)") == integral("C0(1,2,20,1,2,3)")
    assert integral("B0fin(1, 2, 3, 1)") == integral("B0(1, 2, 3)", 1).coeff(ep)
    width = integral("C0(1, 2, 20, 1 - 0.1i, 2, 3)")
    assert width.is_number and width == integral("C0(1, 2, 20, 1 - I/10, 2, 3)")


@pytest.mark.parametrize("lines", [(0, 1, 3, 2), (0, 2, 1, 3)])
def test_a_massless_box_has_its_closed_form_in_any_order_of_its_lines(lines):
    box = D0(0, 0, 0, -5, -2, -3, 0, 0, 0, 0)
    series = laurent(D0(*arguments_of(box.args, lines)))
    assert not series.has(D0six) and abs((series - laurent(box)).subs(ep, 1).evalf(30)) < 1e-25
