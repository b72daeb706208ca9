"""The numerator of a one-loop two-point skeleton, structure by structure, after Feynman's trick.

Under the integral k^μ → p^μ k·p/p², and k^μ k^ν has the part (k² - (k·p)²/p²)/(d - 1) across p. Those divisions come
out even once the numerator is averaged.
"""

from functools import lru_cache

from flint import fmpq_mpoly

from feyngraph.amplitude.factors import numerator_factors, on_legs
from feyngraph.amplitude.gamma5 import gamma5_drops_out
from feyngraph.amplitude.propagator import uniform_conversion
from feyngraph.amplitude.skeleton import Skeleton, refuse_epsilons, route_skeleton
from feynrules.algebra.network import Network
from feynrules.algebra.structure import Structure
from feynrules.algebra.tensor import Space, Tensor, accumulate, nonzero
from feynrules.exact.polynomials import named_polynomial
from feynrules.exact.series import ring
from feynrules.integrals.one_loop.averaging import VARIABLES, average

_K, _P = 0, 1  # the letters of the contraction; in a result, p is letter 0


Numerator = Tensor[fmpq_mpoly]  # of polynomials in VARIABLES and then the placeholders


@lru_cache(maxsize=1 << 12)
def numerator(skeleton: Skeleton, placeholders: tuple[str, ...]) -> Numerator:
    context = ring([*VARIABLES, *placeholders])
    kk, kp, _, _, pp, d, *_ = context.gens()
    space = Space([[kk, kp], [kp, pp]], d)
    network = Network(space, drop_gamma5=gamma5_drops_out(skeleton, 1))
    legs, lines = route_skeleton(skeleton, [(1,), (-1,)])
    convert = uniform_conversion(lambda value: named_polynomial(value, context))
    factors = numerator_factors(space, skeleton, legs, lines, convert)

    divisor = pp**2 * (d - 1)
    along_p: Tensor[fmpq_mpoly] = {}
    for structure, value in on_legs(network, skeleton, network.contract(factors)).items():
        refuse_epsilons(structure)
        rank = structure.letters.count(_K)
        weight = divisor * kp**rank / pp**rank
        if rank == 2:
            across = kk * pp - kp**2
            (mu, _), (nu, _) = structure.metrics
            accumulate(along_p, Structure(metrics=((mu, nu),)), value * across * pp)
            weight -= across
        for ordered, part in network.order_words({_with_only(_P, structure): value * weight}).items():
            accumulate(along_p, ordered, part)

    offset = next((k * p for k, p in lines if k * p), 0)
    tensor = {_with_only(0, structure): average(value, offset) / divisor for structure, value in along_p.items()}
    return nonzero(tensor)


def _with_only(momentum: int, structure: Structure) -> Structure:
    """Put one momentum in the place of all others. Without an ε tensor, this brings no sign."""
    _, relabelled = structure.relabelled(lambda letter: letter if letter < 0 else momentum)
    return relabelled
