"""Integrals of integrands, as Laurent series."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from flint import fmpq_mpoly, fmpz_poly

from feynrules.integrals.massless.exact import Combination, combine, exact_values
from feynrules.integrals.massless.family import Family
from feynrules.integrals.massless.integrand import Integrand
from feynrules.integrals.massless.masters import master_series
from feynrules.integrals.massless.rational import ONE, Ratio
from feynrules.integrals.massless.reduction import ZERO, Reduction
from feynrules.integrals.series import Series, ring


def integrate(
    family: Family, lines: Sequence[tuple[Sequence[int], int]], numerator: fmpq_mpoly, order: int, dimension: int = 4
) -> Series:
    """∫ numerator/Π (q²)^power through ep^order. The arguments are those of `Integrand.of`."""
    return integrate_all([Integrand.of(family, lines, numerator, dimension)], order)[0]


def integrate_all(integrands: Sequence[Integrand], order: int) -> list[Series]:
    """The integral of each integrand through ep^order. An integral that several of them need is reduced once."""
    results = []
    for integrand in integrands:
        context = ring(integrand.spectators)
        total = Series(context, {}, order)
        for monomial, combination in zip(integrand.monomials, integrate_exactly(integrand), strict=True):
            value = Series.of(0)
            for master, ratio in combination.items():
                coefficient = ratio.series(order)
                value += coefficient * master_series(master, max(order - coefficient.valuation, 0))
            total += value * context.term(exp_vec=monomial)
        results.append(total.truncate(order))
    return results


def integrate_exactly(integrand: Integrand) -> list[Combination]:
    """The exact coefficients of the masters, for each monomial in the spectators."""
    if not integrand.monomials:
        return []
    reduction = Reduction({integrand.parent: integrand.indices.astype(np.int64)})
    values = exact_values(reduction)
    d = fmpz_poly([integrand.dimension, -2])
    weights: list[dict[int, fmpz_poly]] = [defaultdict(fmpz_poly) for _ in integrand.monomials]
    arrays = (reduction.roots[integrand.parent], integrand.columns, integrand.d_powers, integrand.numbers)
    for node, column, power, number in zip(*(array.tolist() for array in arrays), strict=True):
        if node != ZERO:
            weights[column][node] += d**power * number
    scale = prefactor(integrand)
    return [combine((Ratio(w * scale.top, scale.bottom), values[n]) for n, w in column.items()) for column in weights]


def prefactor(integrand: Integrand) -> Ratio:
    """What multiplies all terms: the common denominator, and the factor that goes with the Gram determinant."""
    scale = Ratio(ONE.top, fmpz_poly([integrand.denominator]))
    for i in range(1, integrand.parent.loops + 1) if integrand.dimension == 6 else ():
        scale = scale.times(Ratio(fmpz_poly([2]), fmpz_poly([4 - i, -2])))
    return scale
