"""The coefficients of the masters as exact rational functions of ep. Weights flow from the integrals to the masters."""

from collections import defaultdict

from flint import fmpz_poly

from feynrules.integrals.ibp.rational import Ratio
from feynrules.integrals.propagators.integrand import Integrand
from feynrules.integrals.propagators.reduction import ZERO, Master, Reduction


def master_coefficients(integrand: Integrand) -> dict[Master, Ratio]:
    """Of an integrand without spectators. Those that vanish are left out."""
    reduction = Reduction()
    roots, layers = reduction.extend(integrand.parent, integrand.indices)
    d, tops = fmpz_poly([integrand.dimension, -2]), defaultdict[int, fmpz_poly](fmpz_poly)
    columns = (roots[integrand.rows], integrand.d_powers, integrand.numbers)
    for node, power, number in zip(*(column.tolist() for column in columns), strict=True):
        if node != ZERO:
            tops[node] += d**power * number
    weights = {node: Ratio(top * integrand.scale.top, integrand.scale.bottom) for node, top in tops.items()}
    for edges in layers:
        ready = {node: weights.pop(node).lowest_terms() for node in set(edges.sources.tolist())}
        for source, target, number, factor in zip(*(column.tolist() for column in edges), strict=True):
            top, bottom = reduction.factors[factor]
            term = ready[source].times(Ratio(top * number, bottom))
            weights[target] = weights[target].plus(term) if target in weights else term
    return {master: weights[node].lowest_terms() for node, master in reduction.masters.items() if weights[node].top}
