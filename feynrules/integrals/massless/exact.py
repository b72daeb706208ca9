"""The coefficients of the masters as exact rational functions of ep."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from feynrules.integrals.massless.rational import ONE, Ratio
from feynrules.integrals.massless.reduction import Master, Reduction

Combination: TypeAlias = dict[Master, Ratio]


def combine(terms: Iterable[tuple[Ratio, Combination]]) -> Combination:
    total: Combination = {}
    for weight, combination in terms:
        for master, ratio in combination.items():
            term = weight.times(ratio)
            total[master] = total[master].plus(term) if master in total else term
    return {master: ratio.lowest_terms() for master, ratio in total.items() if ratio.top}


def exact_values(reduction: Reduction) -> list[Combination]:
    """The value of every node."""
    terms: list[list[tuple[Ratio, int]]] = [[] for _ in range(reduction.size)]
    for source, target, number, factor in zip(*(column.tolist() for column in reduction.edges), strict=True):
        top, bottom = reduction.factors[factor]
        terms[source].append((Ratio(top * number, bottom), target))
    values: list[Combination] = [{}] * reduction.size
    for node in np.argsort(-reduction.layers()).tolist():
        master = reduction.masters.get(node)
        values[node] = {master: ONE} if master else combine((weight, values[n]) for weight, n in terms[node])
    return values
