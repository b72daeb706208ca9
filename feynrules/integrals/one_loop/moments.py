"""The moments M(k, α) = exp(ep EulerGamma) Γ(k + ep) ∫ dx x^α F^(-k - ep) of one function and of its faces.

They are those of `simplex`, with j = -k. Here a scalar integral is named by its lines in the function's Cayley matrix.
"""

from itertools import combinations
from typing import TypeAlias

import sympy

from feynrules.integrals.one_loop.cayley import Cayley, Lines, arguments_of
from feynrules.integrals.one_loop.coefficients import Coefficient
from feynrules.integrals.one_loop.simplex import Polygon, Powers, Simplices

Masters: TypeAlias = dict[Lines, Coefficient]  # the coefficient of the A0, B0, C0 or D0 of each set of lines


class Moments:
    """The moments of one Cayley matrix. The caller has to refuse a point where their sum is infinite."""

    def __init__(self, cayley: Cayley) -> None:
        arguments, lines = cayley.arguments, cayley.lines
        invariants = tuple(
            tuple(sympy.S.Zero if a == b else arguments_of(arguments, (a, b))[0] for b in lines) for a in lines
        )
        self._whole = Polygon(arguments[-len(lines) :], invariants)
        faces = {self._whole.with_lines(own): own for last in lines for own in combinations(lines, last + 1)}
        self._simplices = Simplices(cayley.field, faces.__getitem__, on_threshold=True)

    def of(self, lines: Lines, k: int, powers: Powers = ()) -> Masters:
        """Return M(k, α), with a power for each line. The scalar function of N lines is (-1)^N M(N - 2, 0)."""
        return self._simplices[self._whole.with_lines(lines)].moment(powers or (0,) * len(lines), -k)
