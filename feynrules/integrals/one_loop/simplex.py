"""Moments of Feynman parameters in terms of A0, B0, C0 and D0, exact in d, by integration by parts.

A loop of N lines has Δ = x·Y x/2 on the simplex Σ x = 1, with Y_ab = m_a² + m_b² - (q_a - q_b)². In 4 - 2e dimensions

    M(f, j) = Γ(e - j) ∫ dx f(x) Δ^(j - e),

and the scalar integral is (-1)^N M(1, 2 - N). Let M_a be the same on the face x_a = 0, where line a is missing.
Gauss's theorem gives, for a constant vector v,

    M(f v·Y x, j) = M(∂_v f, j + 1) + Σ v_a M_a(f, j + 1)                  if Σ v = 0,
    M(v·Y x, j) = -(N + 1 + 2j - 2e) M(1, j + 1) + Σ v_a M_a(1, j + 1)     if Σ v = 1.

The first lowers the degree of f, and the second moves j. Where the Gram determinant or det Y vanishes, the same
relations are solved for another term, so no special point is reached as a limit.
"""

from collections.abc import Callable, Sequence
from itertools import combinations, permutations
from typing import NamedTuple

import sympy

from feynrules.errors import Refusal
from feynrules.integrals.one_loop import functions
from feynrules.integrals.one_loop.coefficients import Coefficient, Combination, Field, combine

Powers = tuple[int, ...]  # of each Feynman parameter
_Vector = list[Coefficient]

# The function of N lines, and the pairs of lines whose (q_a - q_b)² it takes before the squared masses.
_SCALAR_INTEGRALS = {
    1: ("A0", ()),
    2: ("B0", ((0, 1),)),
    3: ("C0", ((0, 1), (1, 2), (0, 2))),
    4: ("D0", ((0, 1), (1, 2), (2, 3), (0, 3), (0, 2), (1, 3))),
}
MAX_LINES = max(_SCALAR_INTEGRALS)


class Polygon(NamedTuple):
    """Line a of a loop has the denominator (k + q_a)² - masses[a], and invariants[a][b] is (q_a - q_b)²."""

    masses: tuple[sympy.Expr, ...]
    invariants: tuple[tuple[sympy.Expr, ...], ...]

    def with_lines(self, lines: Sequence[int]) -> "Polygon":
        invariants = tuple(tuple(self.invariants[a][b] for b in lines) for a in lines)
        return Polygon(tuple(self.masses[a] for a in lines), invariants)

    def cayley(self, field: Field) -> list[_Vector]:
        """Return the matrix Y."""
        masses = list(map(field.of, self.masses))
        return [
            [mass + other - field.of(square) for other, square in zip(masses, row, strict=True)]
            for mass, row in zip(masses, self.invariants, strict=True)
        ]

    def scalar_integral(self) -> sympy.Expr:
        """Return the function with the same order of arguments for every numbering of the lines."""
        name, pairs = _SCALAR_INTEGRALS[len(self.masses)]
        values = sorted({*self.masses, *(self.invariants[a][b] for a, b in pairs)}, key=sympy.default_sort_key)
        values.sort(key=lambda value: value != 0)  # light-like legs come first, and not a negative s or t
        rank = {value: at for at, value in enumerate(values)}
        orders = (
            [*(rank[self.invariants[new[a]][new[b]]] for a, b in pairs), *(rank[self.masses[a]] for a in new)]
            for new in permutations(range(len(self.masses)))
        )
        return getattr(functions, name)(*(values[at] for at in min(orders)))


class Simplex:
    """The moments of one polygon. `simplex_of` supplies those of its faces, which many polygons share."""

    def __init__(
        self, field: Field, e: Coefficient, polygon: Polygon, simplex_of: Callable[[Polygon], "Simplex"]
    ) -> None:
        self._field, self._e, self._polygon, self._simplex_of = field, e, polygon, simplex_of
        self._size = len(polygon.masses)
        self._y = y = polygon.cayley(field)
        others = range(1, self._size)
        gram = [[y[a][b] - y[a][0] - y[0][b] + y[0][0] for b in others] for a in others]
        inverse, null = _inverse_or_null_vector(field, gram)
        self._flat = self._tangent(null) if null else None  # Δ is linear along this direction
        self._lowering = dict(zip(others, map(self._tangent, inverse), strict=False))  # Y v = c + unit vector a
        self._faces: dict[int, Simplex] = {}
        self._moments: dict[tuple[Powers, int], Combination] = {}

    def moment(self, powers: Powers, j: int) -> Combination:
        """Return M(Π x^powers, j)."""
        if (powers, j) not in self._moments:
            self._moments[powers, j] = self._step(powers, j)
        return self._moments[powers, j]

    def _step(self, powers: Powers, j: int) -> Combination:
        if powers[0]:  # x_0 = 1 - Σ others
            lower = _changed(powers, 0, -1)
            others = ((-1, self.moment(_changed(lower, a, 1), j)) for a in range(1, self._size))
            return combine([(1, self.moment(lower, j)), *others])
        if self._flat:
            return self._without_gram(self._flat, powers, j)
        if any(powers):
            a = max(a for a, power in enumerate(powers) if power)
            v, lower = self._lowering[a], _changed(powers, a, -1)
            return combine([(-self._constant(v), self.moment(lower, j)), *self._by_parts(v, lower, j + 1)])
        return self._scalar(j)

    def _without_gram(self, v: _Vector, powers: Powers, j: int) -> Combination:
        """Here v·Y x is a constant, and everything goes to the faces."""
        constant = self._constant(v)
        if not self._field.vanishes(constant):
            return combine((factor / constant, part) for factor, part in self._by_parts(v, powers, j + 1))
        # Δ does not change along v, so the first relation integrates the derivative of x_a f.
        a = next(a for a in range(1, self._size) if not self._field.vanishes(v[a]))
        self._face(a).moment((0,) * (self._size - 1), j)  # this face drops out, but may show a singularity inside
        divisor = v[a] * -(powers[a] + 1)
        terms = self._by_parts(v, _changed(powers, a, 1), j, except_for=a)
        return combine((factor / divisor, part) for factor, part in terms)

    def _scalar(self, j: int) -> Combination:
        field, size, none = self._field, self._size, (0,) * self._size
        centre = [field.one, *[field.one * 0] * (size - 1)]  # where Δ is stationary
        for a, v in self._lowering.items():
            slope = self._y[0][0] - self._y[a][0]
            centre = [(x + step * slope).lowest_terms() for x, step in zip(centre, v, strict=True)]
        constant = self._constant(centre)
        is_degenerate = field.vanishes(constant)
        if is_degenerate:
            self._check_landau(centre, j)
        elif j == 2 - size:
            return {self._polygon.scalar_integral(): field.one * (-1) ** size}
        upper = j if is_degenerate or j > 2 - size else j + 1
        factor = (upper - self._e) * 2 + (size - 1)
        faces = self._by_parts(centre, none, upper)
        if upper > j:
            return combine((c / constant, part) for c, part in [(-factor, self.moment(none, upper)), *faces])
        lower = [] if is_degenerate else [(-constant, self.moment(none, j - 1))]
        return combine((c / factor, part) for c, part in [*lower, *faces])

    def _check_landau(self, centre: _Vector, j: int) -> None:
        """Δ has a double zero at the centre. Dimensional regularisation would hide a divergence there."""
        if self._size > 1 and 2 * j + self._size - 1 <= 0 and all(map(self._field.is_positive, centre)):
            masses, invariants = self._polygon
            squares = (invariants[a][b] for a, b in combinations(range(self._size), 2))
            raise Refusal(
                f"the point is on a singularity, where the lines with the squared masses {', '.join(map(str, masses))} "
                f"are all on shell (squared momenta: {', '.join(map(str, squares))})"
            )

    def _by_parts(
        self, v: _Vector, powers: Powers, j: int, except_for: int | None = None
    ) -> list[tuple[Coefficient, Combination]]:
        """List the terms of M(∂_v f, j) + Σ v_a M_a(f, j)."""
        terms = []
        for a, power in enumerate(powers):
            if a == except_for or self._size == 1 or self._field.vanishes(v[a]):
                continue
            if power:
                terms.append((v[a] * power, self.moment(_changed(powers, a, -1), j)))
            else:
                terms.append((v[a], self._face(a).moment(powers[:a] + powers[a + 1 :], j)))
        return terms

    def _face(self, missing: int) -> "Simplex":
        if missing not in self._faces:
            lines = [a for a in range(self._size) if a != missing]
            self._faces[missing] = self._simplex_of(self._polygon.with_lines(lines))
        return self._faces[missing]

    def _tangent(self, components: _Vector) -> _Vector:
        """Complete a vector with the first component that makes its sum zero."""
        return [(-sum(components, self._field.one * 0)).lowest_terms(), *components]

    def _constant(self, v: _Vector) -> Coefficient:
        """Return the first component of Y v."""
        return sum((y * x for y, x in zip(self._y[0], v, strict=True)), self._field.one * 0).lowest_terms()


def _changed(powers: Powers, at: int, step: int) -> Powers:
    return (*powers[:at], powers[at] + step, *powers[at + 1 :])


def _inverse_or_null_vector(field: Field, matrix: list[_Vector]) -> tuple[list[_Vector], _Vector]:
    """Return the inverse of a symmetric matrix, or else a vector that it annihilates. The other one is empty."""
    size = len(matrix)
    rows = [[*row, *(field.one * int(a == b) for b in range(size))] for a, row in enumerate(matrix)]
    for column in range(size):
        at = next((at for at in range(column, size) if not field.vanishes(rows[at][column])), None)
        if at is None:  # this column is a combination of those before it
            return [], [*(-row[column] for row in rows[:column]), field.one, *[field.one * 0] * (size - column - 1)]
        pivot = [(x / rows[at][column]).lowest_terms() for x in rows[at]]
        rows[at] = rows[column]
        rows = [[(x - y * row[column]).lowest_terms() for x, y in zip(row, pivot, strict=True)] for row in rows]
        rows[column] = pivot
    return [row[size:] for row in rows], []
