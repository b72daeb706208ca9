"""Moments M(k, α) = exp(ep EulerGamma) Γ(a) ∫ dx x^α F^(-a), a = k + ep, reduced to A0, B0, C0 and D0, exact in d.

The integral is over the simplex Σ x = 1 of N lines. Integration by parts in x_i gives

    2 Σ_j S_ij M(k + 1, α + j) = (2 a - N + 1 - |α|) M(k, α) + α_i M(k, α - i) + [α_i = 0] M(k, α; without line i).

Where S has an inverse, that lowers α. Where it has none, a null vector removes the left side, and the rest lowers α or
N. So nothing is divided by a determinant that vanishes, and every soft or collinear triangle becomes bubbles.
"""

from collections.abc import Iterable
from typing import TypeAlias

from feynrules.integrals.one_loop.cayley import Cayley, Lines, Vector, without
from feynrules.integrals.one_loop.coefficients import Coefficient

Powers: TypeAlias = tuple[int, ...]  # α, for all lines of the matrix
Masters: TypeAlias = dict[Lines, Coefficient]  # the coefficient of the A0, B0, C0 or D0 of each set of lines
_Terms: TypeAlias = list[tuple[Coefficient, Masters]]


def added(terms: Iterable[tuple[Coefficient, Masters]]) -> Masters:
    """Return Σ factor × masters, without those that cancel."""
    total: Masters = {}
    for factor, masters in terms:
        for lines, coefficient in masters.items():
            term = coefficient * factor
            total[lines] = total[lines] + term if lines in total else term
    return {lines: coefficient.lowest_terms() for lines, coefficient in total.items() if coefficient}


def raised(powers: Powers, line: int, step: int = 1) -> Powers:
    """Return the powers with that of one line changed."""
    return tuple(power + step * (i == line) for i, power in enumerate(powers))


class Moments:
    """The moments of one Cayley matrix. What remains has neither a vanishing Cayley nor Gram determinant."""

    def __init__(self, cayley: Cayley) -> None:
        self._cayley, self._field = cayley, cayley.field
        self._known: dict[tuple[Lines, int, Powers], Masters] = {}

    def of(self, lines: Lines, k: int, powers: Powers = ()) -> Masters:
        """Return M(k, α) of these lines. The scalar function of N lines is (-1)^N M(N - 2, 0)."""
        key = lines, k, powers or (0,) * len(self._cayley.lines)
        if key not in self._known:
            self._known[key] = added(self._terms(*key)) if lines else {}
        return self._known[key]

    def _terms(self, lines: Lines, k: int, powers: Powers) -> _Terms:
        z, c, w = self._cayley.centre(lines)
        if not c:
            divisor = -w * self._degree(lines, k, powers)
            return [(factor / divisor, masters) for factor, masters in self._lowered(z, lines, k, powers)]
        if not any(powers):
            return self._scalar(lines, k, powers)
        if self._cayley.is_invertible(lines):
            return self._by_inverse(lines, k, powers)
        return self._by_null_vector(lines, k, powers)

    def _scalar(self, lines: Lines, k: int, powers: Powers) -> _Terms:
        """Move k to N - 2 by 2 c M(k + 1) = w (2 a - N + 1) M(k) + Σ z_i M(k; without line i)."""
        z, c, w = self._cayley.centre(lines)
        if w and not self._cayley.is_invertible(lines):
            return self._by_null_vector(lines, k, powers)
        if w and k == len(lines) - 2:
            return [(self._field.one, {lines: self._field.one * (-1) ** len(lines)})]
        if w and k < len(lines) - 2:
            divisor = -w * self._degree(lines, k, powers)
            terms = [*self._lowered(z, lines, k, powers), (c * -2, self.of(lines, k + 1))]
        else:
            divisor = c * 2
            terms = self._lowered(z, lines, k - 1, powers)
            if w:
                terms.append((w * self._degree(lines, k - 1, powers), self.of(lines, k - 1)))
        return [(factor / divisor, masters) for factor, masters in terms]

    def _by_inverse(self, lines: Lines, k: int, powers: Powers) -> _Terms:
        line = next(line for line in lines if powers[line])
        lower = raised(powers, line, -1)
        divisor = self._cayley.determinant(lines) * 2
        row = {i: self._cayley.adjugate(lines, line, i) / divisor for i in lines}
        total = sum(row.values(), self._field.one * 0)
        same_lines = total * self._degree(lines, k - 1, lower), self.of(lines, k - 1, lower)
        return [same_lines, *self._lowered(row, lines, k - 1, lower)]

    def _by_null_vector(self, lines: Lines, k: int, powers: Powers) -> _Terms:
        """Move powers onto one line until another drops out, by a null vector whose components add up to zero."""
        vector = next(self._cayley.null_vectors(lines))
        line = min(vector)
        higher = raised(powers, line)
        divisor = vector.pop(line) * -higher[line]
        return [(factor / divisor, masters) for factor, masters in self._lowered(vector, lines, k, higher)]

    def _lowered(self, vector: Vector, lines: Lines, k: int, powers: Powers) -> _Terms:
        """Return the last two terms of the identity, summed over i with the components of a vector."""
        terms = []
        for line, component in vector.items():
            if powers[line]:
                terms.append((component * powers[line], self.of(lines, k, raised(powers, line, -1))))
            else:
                terms.append((component, self.of(without(lines, line), k, powers)))
        return terms

    def _degree(self, lines: Lines, k: int, powers: Powers) -> Coefficient:
        """Return 2 a - N + 1 - |α|, with 2 ep = 4 - d."""
        return 2 * k + 5 - len(lines) - sum(powers) - self._field.d
