"""One-loop integrals with any masses and powers of their denominators, in terms of A0, B0, C0 and D0.

After `averaging`, a numerator is a polynomial in w and in one Feynman parameter for each momentum k + q of the loop.
Denominators with one momentum and different masses are split by partial fractions, and the rest is `simplex`.

An expansion in small momenta and masses is the Taylor series of the integrand. With Δ = Δ₀ + δ,

    Γ(e - j) Δ^(j - e) = Σ (-δ)^n/n! Γ(e - j + n) Δ₀^(j - n - e).
"""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, permutations, product
from math import factorial, prod
from typing import NamedTuple

import sympy
from flint import fmpq

from feynrules.integrals.one_loop.cayley import PAIRS
from feynrules.integrals.one_loop.coefficients import Coefficient, Combination, Field, combine
from feynrules.integrals.one_loop.functions import SCALAR_INTEGRALS
from feynrules.integrals.one_loop.simplex import Polygon, Powers, Simplices

SMALL = sympy.Symbol("_small")  # multiplies whatever is expanded in
_Polynomial = dict[Powers, Coefficient]  # in the Feynman parameters


class Loop(NamedTuple):
    """The momentum k + q_a has a denominator for each squared mass in masses[a]. invariants[a][b] is (q_a - q_b)²."""

    masses: tuple[tuple[sympy.Expr, ...], ...]
    invariants: tuple[tuple[sympy.Expr, ...], ...]


class Fraction(NamedTuple):
    """This is `coefficient` over the denominators of a polygon, each to its power."""

    coefficient: Coefficient
    polygon: Polygon
    powers: Powers


class Reduction:
    """Integrals in d dimensions, in terms of the scalar integrals of d - `lowered` dimensions."""

    def __init__(self, field: Field, lowered: int = 0) -> None:
        self._field, self._lowered = field, lowered
        self._simplices = Simplices(field, _scalar_integral, lowered)
        self._fractions: dict[Loop, list[Fraction]] = {}
        self._series: dict[tuple[Polygon, int], tuple[Polygon, list[_Polynomial]]] = {}
        self._residues: dict[tuple[Polygon, Powers, int], Coefficient] = {}

    def integral(self, loop: Loop, powers: Powers, r: int, order: int | None = None) -> Combination:
        """Integrate Π x^powers w^r over the loop's denominators. With an `order`, expand through SMALL^order."""
        parts = []
        for factor, polygon, own, j in self._moments(loop, powers, r):
            if order is None:
                parts.append((factor, self._simplices[polygon].moment(own, j)))
                continue
            hard, series = self._taylor(polygon, order - self._field.lowest_power(factor, SMALL))
            for n, polynomial in enumerate(series):
                for extra, c in polynomial.items():
                    parts.append((factor * c, self._simplices[hard].moment(_times(own, extra), j - n)))
        return combine(parts)

    def ultraviolet(self, loop: Loop, powers: Powers, r: int) -> Coefficient:
        """Return the coefficient of the ultraviolet pole 1/e of the same integral."""
        terms = (factor * self._residue(*moment) for factor, *moment in self._moments(loop, powers, r))  # type: ignore[arg-type]
        return sum(terms, self._field.one * 0).lowest_terms()

    def fractions(self, loop: Loop) -> list[Fraction]:
        """Split the denominators until each momentum has one mass."""
        if loop not in self._fractions:
            self._fractions[loop] = []
            for choice in product(*map(self._partial_fractions, loop.masses)):
                coefficients, masses, powers = zip(*choice, strict=True)
                polygon = Polygon(masses, loop.invariants)
                self._fractions[loop].append(Fraction(prod(coefficients, start=self._field.one), polygon, powers))
        return self._fractions[loop]

    def exponent(self, fraction: Fraction, r: int) -> int:
        """Return the j of Δ^(j - e) that goes with w^r."""
        return 2 + self._lowered // 2 + r - sum(fraction.powers)

    def _moments(self, loop: Loop, powers: Powers, r: int) -> Iterator[tuple[Coefficient, Polygon, Powers, int]]:
        """A denominator to the power n brings the weight x^(n - 1)/Γ(n)."""
        for fraction in self.fractions(loop):
            extra = tuple(n - 1 for n in fraction.powers)
            number = fmpq((-1) ** (sum(fraction.powers) + r), 2**r * prod(map(factorial, extra)))
            yield fraction.coefficient * number, fraction.polygon, _times(powers, extra), self.exponent(fraction, r)

    def _partial_fractions(self, masses: Sequence[sympy.Expr]) -> list[tuple[Coefficient, sympy.Expr, int]]:
        """Return 1/Π (k² - mass) as terms (c, a, n), which stand for c/(k² - a)^n."""
        field = self._field
        for at, other in enumerate(masses[1:], 1):
            if not field.vanishes(gap := field.of(masses[0]) - field.of(other)):
                with_first = [(c / gap, a, n) for c, a, n in self._partial_fractions([*masses[:at], *masses[at + 1 :]])]
                return with_first + [(-c / gap, a, n) for c, a, n in self._partial_fractions(masses[1:])]
        return [(field.one, masses[0], len(masses))]

    def _residue(self, polygon: Polygon, powers: Powers, j: int) -> Coefficient:
        """Γ(e - j) has the residue (-1)^j/j!, and multiplies the integral of a polynomial."""
        key = polygon, powers, j
        if j <= 0:
            volume = fmpq(prod(map(factorial, powers)), factorial(sum(powers) + len(powers) - 1))
            return self._field.one * (volume if j == 0 else 0)
        if key not in self._residues:
            delta = self._delta(polygon).items()
            terms = (c * self._residue(polygon, _times(powers, extra), j - 1) for extra, c in delta)
            self._residues[key] = (sum(terms, self._field.one * 0) * fmpq(-1, j)).lowest_terms()
        return self._residues[key]

    def _delta(self, polygon: Polygon) -> _Polynomial:
        y, lines = polygon.cayley(self._field), range(len(polygon.masses))
        return {
            tuple((at == a) + (at == b) for at in lines): y[a][b] * fmpq(1, 2 if a == b else 1)
            for a, b in combinations_with_replacement(lines, 2)
        }

    def _taylor(self, polygon: Polygon, order: int) -> tuple[Polygon, list[_Polynomial]]:
        """Return the polygon of Δ₀, and each (-δ)^n/n! through SMALL^order."""
        if (polygon, order) not in self._series:
            masses, *invariants = (
                tuple(value.xreplace({SMALL: 0}) for value in row) for row in (polygon.masses, *polygon.invariants)
            )
            hard = Polygon(masses, tuple(invariants))
            whole = self._delta(polygon)
            minus_delta = {powers: c - whole[powers] for powers, c in self._delta(hard).items()}
            series = [{(0,) * len(masses): self._field.one}] if order >= 0 else []
            while series and series[-1]:
                following: _Polynomial = {}
                for (first, a), (second, b) in product(series[-1].items(), minus_delta.items()):
                    if b and self._field.lowest_power(a * b, SMALL) <= order:
                        powers = _times(first, second)
                        following[powers] = a * b * fmpq(1, len(series)) + following.get(powers, 0)
                series.append({powers: c for powers, c in following.items() if c})
            self._series[polygon, order] = hard, series
        return self._series[polygon, order]


def _scalar_integral(polygon: Polygon) -> sympy.Expr:
    """Return the function with the same order of arguments for every numbering of the lines."""
    (masses, invariants), pairs = polygon, PAIRS[len(polygon.masses)]
    values = sorted({*masses, *(invariants[a][b] for a, b in pairs)}, key=sympy.default_sort_key)
    values.sort(key=lambda value: value != 0)  # light-like legs come first, and not a negative s or t
    rank = {value: at for at, value in enumerate(values)}
    orders = (
        [*(rank[invariants[new[a]][new[b]]] for a, b in pairs), *(rank[masses[a]] for a in new)]
        for new in permutations(range(len(masses)))
    )
    return SCALAR_INTEGRALS[len(masses)](*(values[at] for at in min(orders)))


def _times(first: Powers, second: Powers) -> Powers:
    return tuple(a + b for a, b in zip(first, second, strict=True))
