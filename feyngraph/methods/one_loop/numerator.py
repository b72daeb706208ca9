"""The numerator of a one-loop two-point skeleton, structure by structure, after Feynman's trick.

Under the integral k^μ → p^μ k·p/p², and k^μ k^ν has the part (k² - (k·p)²/p²)/(d - 1) across p. Those divisions come
out even once the numerator is averaged.
"""

from functools import lru_cache
from typing import NamedTuple

from flint import fmpq_mpoly

from feyngraph.amplitude.factors import numerator_factors, on_legs
from feyngraph.amplitude.gamma5 import gamma5_drops_out
from feyngraph.amplitude.skeleton import Skeleton, route_skeleton
from feynrules.algebra.network import Network
from feynrules.algebra.tensor import Space, Structure, Tensor, accumulate, monomial, nonzero
from feynrules.exact.polynomials import named_polynomial
from feynrules.exact.series import ring
from feynrules.integrals.one_loop.averaging import VARIABLES, average

_K, _P = 0, 1  # the letters of the contraction; in a result, p is letter 0


class Numerator(NamedTuple):
    tensor: dict[Structure, fmpq_mpoly]  # polynomials in VARIABLES and then the placeholders
    momenta: list[tuple[int, int]]  # of each line, in k and p


@lru_cache(maxsize=1 << 12)
def numerator(skeleton: Skeleton, placeholders: tuple[str, ...]) -> Numerator:
    context = ring([*VARIABLES, *placeholders])
    kk, kp, _, _, pp, d, *_ = context.gens()
    space = Space([[kk, kp], [kp, pp]], d)
    network = Network(space, drop_gamma5=gamma5_drops_out(skeleton, 1))
    legs, lines = route_skeleton(skeleton, [(1,), (-1,)])
    factors = numerator_factors(space, skeleton, legs, lines, lambda value: named_polynomial(value, context))

    divisor = pp**2 * (d - 1)
    along_p: Tensor = {}
    for (pairs, chains), value in on_legs(network, skeleton, network.contract(factors)).items():
        rank = sum(word.count(_K) for word in (*pairs, *(chain[2] for chain in chains)))
        weight = divisor * kp**rank / pp**rank
        if rank == 2:
            across = kk * pp - kp**2
            accumulate(along_p, (((pairs[0][0], pairs[1][0]),), ()), value * across * pp)
            weight -= across
        metrics = [(index, _P if letter == _K else letter) for index, letter in pairs]
        words = [(*chain[:2], (_P,) * len(chain[2]), chain[3]) for chain in chains]
        for structure, part in monomial(space, metrics, [], value * weight).items():
            for (_, ordered), c in network.order_words({((), tuple(words)): part}).items():
                accumulate(along_p, (structure[0], ordered), c)

    offset = next((k * p for k, p in lines if k * p), 0)
    tensor = {_relettered(structure): average(value, offset) / divisor for structure, value in along_p.items()}
    return Numerator(nonzero(tensor), [(k, p) for k, p in lines])


def _relettered(structure: Structure) -> Structure:
    pairs, chains = structure
    return (
        tuple((index, min(letter, 0)) for index, letter in pairs),
        tuple((left, right, (0,) * len(word), side) for left, right, word, side in chains),
    )
