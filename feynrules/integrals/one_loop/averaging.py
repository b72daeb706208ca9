"""The numerator of a two-point integral after Feynman's trick, k = l - x p, averaged over the directions of l.

A product of 2r components of l counts as w^r times the sum over their pairings into metrics. Then

    ∫ w^r/(l² - Δ)^N = (-1)^N (-1/2)^r Γ(N - r - d/2)/Γ(N) Δ^(d/2 + r - N).

The average is a polynomial in pp, so nothing is divided by pp and the point pp = 0 is as good as any other.
"""

from math import prod

from flint import fmpq_mpoly

VARIABLES = ("kk", "kp", "x", "w", "pp", "d")  # the first generators of a numerator's ring


def average(numerator: fmpq_mpoly, offset: int = 1) -> fmpq_mpoly:
    """From a polynomial in k² and k·p to one in x and w. The second line carries k + offset × p."""
    ll, lp, x, w, pp, d, *others = numerator.context().gens()
    x_p = x * offset
    shifted = numerator.compose(ll - 2 * x_p * lp + x_p**2 * pp, lp - x_p * pp, x, w, pp, d, *others)
    total = 0 * w
    for i in range(shifted.degrees()[0] + 1):
        shifted, with_i = divmod(shifted, ll)
        for r in range(with_i.degrees()[1] // 2 + 1):
            with_i, with_r = divmod(with_i, lp**2)
            pairings = prod(range(1, 2 * r, 2)) * prod(d + 2 * (r + n) for n in range(i))
            total += with_r % lp * w ** (i + r) * pp**r * pairings
    return total
