"""The master integrals in d = 4 - 2 ep, and from them those in 6 - 2 ep.

The values are quoted from memory: the sunrise from Davydychev and Tausk, Nucl. Phys. B397 (1993) 123, the three-loop
ones from Laporta, Phys. Lett. B549 (2002) 115. The tests fix every rational number by the finiteness of convergent
integrals, and the tetrahedron's ζ(3) by its Gegenbauer sum. S2 = 4 Cl2(π/3)/(9√3) is kept as a symbol: it cancels
from every counterterm.
"""

from functools import lru_cache
from itertools import permutations
from math import prod

from flint import fmpq, fmpq_mpoly, fmpq_poly, fmpz_mat

from feynrules.exact.quotients import Quotient
from feynrules.exact.series import Series, ring, zeta
from feynrules.integrals.vacuum.family import Family, Powers
from feynrules.integrals.vacuum.reduction import reduce

_ORDER = 6  # of series that are known exactly: more than any other factor in a product has

_D = fmpq_poly([0, 1])
_S2 = Series.of(ring(["S2"]).gen(0))
_TADPOLE = Series.from_coefficients(-1, [-1] * _ORDER)  # Γ(ep - 1)/Γ(1 + ep)
_SUNRISE = Series.from_coefficients(-2, [fmpq(-3, 2), fmpq(-9, 2), (_S2 * 27 - 21) * fmpq(1, 2)])

# By the numbers of loops and of lines; with three loops and four lines, `master` tells the two graphs apart.
_MASTERS = {
    (1, 1): _TADPOLE,
    (2, 2): _TADPOLE**2,
    (2, 3): _SUNRISE,
    (3, 3): _TADPOLE**3,
    (3, 4): _TADPOLE * _SUNRISE,
    (3, 5): Series.from_coefficients(-3, [-1, fmpq(-17, 3), _S2 * 27 - fmpq(67, 3)]),
    (3, 6): Series.from_coefficients(-1, [zeta(3) * 2]),
}
_BANANA = Series.from_coefficients(-3, [2, fmpq(23, 3), fmpq(35, 2), fmpq(275, 12)])


def vacuum_integral(family: Family, powers: Powers, dimension: int = 4) -> Series:
    """I(powers) in d = dimension - 2 ep, as far as the masters are known."""
    numerators, denominator = reduce(family, powers)
    total = Series.of(0)
    for master_powers, numerator in numerators.items():
        total += _near(dimension, Quotient(numerator, denominator)) * master(family, master_powers, dimension)
    return total


@lru_cache(maxsize=64)  # eight masters in each of two dimensions
def master(family: Family, powers: Powers, dimension: int) -> Series:
    if dimension == 4:
        lines = [q for q, power in zip(family.momenta, powers, strict=True) if power]
        is_banana = len(lines) == 4 and all(fmpz_mat(lines[:e] + lines[e + 1 :]).det() for e in range(4))
        return _BANANA if is_banana else _MASTERS[family.loops, len(lines)]
    # Two more dimensions are the Gram determinant in the numerator, over Π (d - i)/2 for i below the number of loops.
    total = Series.of(0)
    for exponents, c in _gram_determinant(family).terms():
        shifted = tuple(a - int(n) for a, n in zip(powers, exponents, strict=True))
        total += vacuum_integral(family, shifted, dimension - 2) * c
    divisor = prod(((_D - i) / 2 for i in range(family.loops)), start=fmpq_poly([1]))
    return total * _near(dimension - 2, 1 / Quotient(divisor))


def _gram_determinant(family: Family) -> fmpq_mpoly:
    gram = family.gram(ring(family.variables).gens())
    loops = range(family.loops)
    total = ring(family.variables).constant(0)
    for to in permutations(loops):
        inversions = sum(to[i] < to[j] for i in loops for j in range(i))
        total += prod(gram[i][to[i]] for i in loops) * (-1) ** inversions
    return total


def _near(dimension: int, function: Quotient[fmpq_poly]) -> Series:
    """Return the series of a rational function of d, for d = dimension - 2 ep."""
    return function.series((dimension - _D) / 2, _ORDER - 1)
