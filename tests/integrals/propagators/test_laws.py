"""Laws that the reduction does not use."""

from random import Random

import pytest
import sympy
from propagator_integrals import TOPOLOGIES, loop_momenta, p, random_powers, text, through, value

from feynrules.exact.symbols import ep

QUICK = [(name, seed) for name in TOPOLOGIES for seed in range(2)]
MORE = [pytest.param(name, seed, marks=pytest.mark.slow) for name in TOPOLOGIES for seed in range(2, 10)]
SECTORS = [(1, 1, 1, 2), (-1, 0, 1, 1, 1, 1, 2, 2, 3)]


def divergence_vanishes(powers, random, dimension, order):
    """∫ Σ_i c_i (∂/∂k_i)·[v (u·w) Π (q²)^-a] = 0. The rules use no such vector v, and no factor u·w."""
    loops = loop_momenta(powers)
    v, u, w = (sum(random.choice((-2, 1, 3)) * k for k in loops) + random.choice((-5, 7)) * p for _ in range(3))
    direction = {k: random.choice((-1, 1, 2)) for k in loops}

    def flow(q):
        return sum(c * q.coeff(k) for k, c in direction.items())

    rest = [f"({flow(u)}) * ({v}).({w})", f"({flow(w)}) * ({v}).({u})"]
    rest += [f"({-2 * a * flow(q)}) * ({u}).({w}) * ({q}).({v}) / ({q})^2" for q, a in powers.items()]
    plain = value(f"({u}).({w}) * {text(powers)}", order, dimension=dimension)
    others = value(f"({' + '.join(rest)}) * {text(powers)}", order, dimension=dimension)
    return plain, through((dimension - 2 * ep) * flow(v) * plain + others, order) == 0


@pytest.mark.parametrize(("name", "seed"), QUICK + MORE)
def test_integration_by_parts(name, seed):
    random = Random(seed)
    powers = random_powers(name, random, SECTORS[seed % 2], rank=1)
    plain, holds = divergence_vanishes(powers, random, 4, order=2)
    assert holds
    assert plain != 0 or seed % 2


@pytest.mark.parametrize("name", ["bubble", "kite", "benz", pytest.param("non-planar", marks=pytest.mark.slow)])
def test_integration_by_parts_in_six_dimensions(name):
    random = Random(0)
    plain, holds = divergence_vanishes(random_powers(name, random, rank=0), random, 6, order=0)
    assert holds
    assert plain != 0


@pytest.mark.parametrize(("name", "seed"), QUICK + MORE)
def test_no_value_depends_on_the_routing(name, seed):
    """Any linear change of the loop momenta only brings its Jacobian."""
    random = Random(seed)
    powers = random_powers(name, random, SECTORS[seed % 2])
    loops = loop_momenta(powers)
    while not (matrix := sympy.Matrix(len(loops), len(loops), lambda *_: random.randint(-2, 2))).det():
        pass
    shifts = (sympy.Rational(random.randint(-3, 3), 2) * p for _ in loops)
    change = {k: image + shift for k, image, shift in zip(loops, matrix * sympy.Matrix(loops), shifts, strict=True)}
    moved = value(text({q.xreplace(change): power for q, power in powers.items()}))
    size = abs(matrix.det())
    logarithm = sympy.expand_log(sympy.log(size), factor=True)
    jacobian = size**4 * sum((-2 * ep * logarithm) ** n / sympy.factorial(n) for n in range(4))
    assert through(sympy.expand_log(moved * jacobian, factor=True), 0) == value(text(powers))


@pytest.mark.parametrize("name", ["kite", "ladder", "non-planar"])
def test_a_longer_external_momentum_scales_the_value(name):
    powers = random_powers(name, Random(1), rank=1)
    loops = len(loop_momenta(powers))
    factor = sum((-2 * loops * ep * sympy.log(3)) ** n / sympy.factorial(n) for n in range(4))
    expected = sympy.Integer(9) ** (2 * loops - sum(powers.values())) * factor * value(text(powers))
    assert value(text({q.subs(p, 3 * p): power for q, power in powers.items()})) == through(expected, 0)


@pytest.mark.parametrize("line", ["k", "l", "p-k-l"])
def test_each_line_of_the_sunrise_carries_a_third_of_the_momentum(line):
    sunrise = "k^-2 * l^-2 * (p-k-l)^-2"
    assert value(f"({line}).p * {sunrise}", 2) == sympy.expand(value(sunrise, 2) / 3) != 0


@pytest.mark.parametrize("dimension", [4, 6])
def test_a_product_of_integrals_is_their_product(dimension):
    bubble, kite = "m^-4 * (m+p)^-2 * m.p^3", "k^-2 * l^-4 * (k+p)^-2 * (l+p)^-2 * (k-l)^-2"
    for other in (kite, "k^-2 * (k-p)^-4"):
        product = value(bubble, 3, dimension=dimension) * value(other, 3, dimension=dimension)
        assert value(f"{bubble} * {other}", 1, dimension=dimension) == through(product, 1) != 0


def test_a_tensor_that_couples_two_bubbles_is_averaged_in_d_dimensions():
    """(k⊥·l⊥)² becomes k⊥² l⊥²/(d - 1), which is finite × ep^-2: setting d = 4 first would be wrong."""
    bubbles = "k^-2 * (k+p)^-2 * l^-2 * (l+p)^-2"
    coupled = value(f"(k.l - k.p * l.p)^2 * {bubbles}", 1)
    assert through(coupled * (3 - 2 * ep), 1) == value(f"(k^2 - k.p^2) * (l^2 - l.p^2) * {bubbles}", 1) != 0


@pytest.mark.parametrize(
    "integrand",
    [
        "k^-4",
        "k^-2 * (k+p)^2",
        "k^-2 * (k+p)^-2 * l^-4 * (k-l)^2",
        "k^-2 * (k+p)^-2 * (k+l)^-2",
        "k^-2 * l^-2 * (k-l)^-2 * k.p^2",
        "k^-2 * (k+p)^-2 * (l+k)^-2 * (m+p)^-2 * (l-m+k-p)^-2",
        "k^-2 * (k+p)^-2 * l^0",
    ],
)
def test_scaleless_integrals_vanish(integrand):
    assert value(integrand, 3) == 0 == value(integrand, exact=True)


def test_the_finite_three_loop_graphs_that_one_vacuum_graph_is_cut_into_are_equal():
    ladder, crossed = (text(random_powers(name, Random(), (1,), 0)) for name in ("ladder", "non-planar"))
    assert value(ladder) == value(crossed) == 20 * sympy.zeta(5)
