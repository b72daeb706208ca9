"""Reduction to A0 and B0, exact in d, by integration by parts in the Feynman parameter.

With Δ = (1 - x) a + x b - x (1 - x) pp, and A0 and B0 taken in 4 - 2e dimensions, every integral is made of

    M(n, j) = Γ(e - j) ∫_0^1 dx x^n Δ^(j - e),    E(j, a) = Γ(e - j) a^(j - e);    B0 = M(0, 0),  A0(a) = -E(1, a).

Δ' = 2 pp x + β lowers n, and Δ'² = 4 pp Δ + λ moves j. Where pp, β or λ vanishes the same relations are solved for
another term, so no special point is reached as a limit.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import product
from math import comb, factorial, perm

import sympy
from flint import fmpq

from feynrules.errors import Refusal
from feynrules.integrals.one_loop.coefficients import Coefficient, Combination, Field, combine
from feynrules.integrals.one_loop.functions import A0, B0

Numerator = Mapping[tuple[int, int], Coefficient]  # the coefficient of x^n w^r, by (n, r): see `averaging`


class Reduction:
    """Integrals in d dimensions at one pp, in terms of A0 and B0 in d - `lowered` dimensions."""

    def __init__(self, field: Field, pp: sympy.Expr, lowered: int = 0) -> None:
        self._field, self._lowered = field, lowered
        e = (field.d - 4 - lowered) / -2
        self._bubble = cache(lambda a, b: _Bubble(field, e, pp, a, b))

    def integrate(self, numerator: Numerator, first: Sequence[sympy.Expr], second: Sequence[sympy.Expr]) -> Combination:
        """`first` holds the squared mass of each denominator k² - a, and `second` that of each (k + p)² - b."""
        if not second:  # then x = 0, and Δ = a
            numerator = {key: c for key, c in numerator.items() if not key[0]}
        parts = []
        for (u, a, i), (v, b, k) in product(self._fractions(first), self._fractions(second)):
            # The weight x^(k - 1) (1 - x)^(i - 1)/(Γ(i) Γ(k)), by powers of x.
            weight = {0: fmpq(1)}
            if k:
                weight = {k - 1 + n: fmpq((-1) ** n * comb(i - 1, n), factorial(k - 1)) for n in range(i)}
            polynomials: dict[int, dict[int, Coefficient]] = {}
            for ((n, r), c), (m, number) in product(numerator.items(), weight.items()):
                own = polynomials.setdefault(2 + self._lowered // 2 + r - i - k, {})
                own[n + m] = c * (fmpq(-1, 2) ** r * number) + own.get(n + m, 0)
            bubble = self._bubble(a, b if k else None)
            factor = u * v * fmpq((-1) ** (i + k), factorial(i - 1))
            parts += [(factor, bubble.integrate(polynomial, j)) for j, polynomial in polynomials.items()]
        return combine(parts)

    def _fractions(self, masses: Sequence[sympy.Expr]) -> Iterator[tuple[Coefficient, sympy.Expr, int]]:
        """1/Π (k² - mass) as terms (c, a, i), which stand for c/(k² - a)^i."""
        field = self._field
        for at, other in enumerate(masses[1:], 1):
            if not field.vanishes(gap := field.of(masses[0]) - field.of(other)):
                yield from ((c / gap, a, i) for c, a, i in self._fractions([*masses[:at], *masses[at + 1 :]]))
                yield from ((-c / gap, a, i) for c, a, i in self._fractions(masses[1:]))
                return
        yield field.one, masses[0] if masses else sympy.S.Zero, len(masses)


class _Bubble:
    """The M(n, j) for one pair of masses. A tadpole has no b, and is a bubble with Δ = a."""

    def __init__(self, field: Field, e: Coefficient, pp: sympy.Expr, a: sympy.Expr, b: sympy.Expr | None) -> None:
        self._field, self._e = field, e
        self._arguments = (pp, a, b) if b is not None else (sympy.S.Zero, a, a)
        self._pp, self._a, self._b = map(field.of, self._arguments)
        self._beta = self._b - self._a - self._pp
        self._lambda = self._beta * self._beta - self._pp * self._a * 4
        self._degree = 2 if not field.vanishes(self._pp) else 1 if not field.vanishes(self._beta) else 0  # of Δ
        self._is_square = field.vanishes(self._lambda)
        self._moments: dict[tuple[int, int], Combination] = {}

    def integrate(self, polynomial: Mapping[int, Coefficient], j: int) -> Combination:
        """Σ polynomial[n] M(n, j)."""
        if j <= 0 and any(polynomial.values()):
            self._check_convergence(polynomial, j)
        return combine((c, self._moment(n, j)) for n, c in polynomial.items() if c)

    def _moment(self, n: int, j: int) -> Combination:
        if (n, j) not in self._moments:
            self._moments[n, j] = self._step(n, j)
        return self._moments[n, j]

    def _step(self, n: int, j: int) -> Combination:
        one, pp = self._field.one, self._pp
        if self._degree == 0:
            return combine([(fmpq(1, n + 1), self._end(0, j))])
        if self._degree == 1:
            return combine([(one / self._beta, self._with_slope(n, j))])
        if n:
            return combine([(one / pp / 2, self._with_slope(n - 1, j)), (-self._beta / pp / 2, self._moment(n - 1, j))])
        if j == 0 and not self._is_square:
            return {B0(*self._arguments): one}
        # 2 pp (1 + 2 t - 2e) M(0, t) - λ M(0, t - 1) = [Δ' E(t, Δ)] between x = 0 and 1
        t = j if j > 0 or self._is_square else j + 1
        ends = combine([(pp * 2 + self._beta, self._end(1, t)), (-self._beta, self._end(0, t))])
        factor = pp * 2 * (self._e * -2 + 1 + 2 * t)
        if t > j:
            return combine([(factor / self._lambda, self._moment(0, t)), (-one / self._lambda, ends)])
        lower = {} if self._is_square else self._moment(0, t - 1)
        return combine([(one / factor, ends), (self._lambda / factor, lower)])

    def _with_slope(self, n: int, j: int) -> Combination:
        """M(n, j) with one more factor Δ' under the integral."""
        inner = (n, self._moment(n - 1, j + 1)) if n else (1, self._end(0, j + 1))
        return combine([(-1, self._end(1, j + 1)), inner])

    def _end(self, x: int, j: int) -> Combination:
        """E(j, Δ) at x = 0 or 1."""
        mass, value = (self._a, self._b)[x], -self._field.one
        if self._field.vanishes(mass):
            return {}
        for t in range(2, j + 1):
            value = value * mass / (self._e - t)
        for t in range(j + 1, 2):
            value = value * (self._e - t) / mass
        return {A0(self._arguments[x + 1]): value}

    def _check_convergence(self, polynomial: Mapping[int, Coefficient], j: int) -> None:
        """Dimensional regularisation would turn a singularity at Δ = 0 into a pole or into nothing, unnoticed."""
        field, zero = self._field, self._field.one * 0
        massless = [x for x, mass in enumerate((self._a, self._b)) if field.vanishes(mass)]
        if massless and self._degree == 0:
            singular = not all(map(field.vanishes, polynomial.values()))
        elif massless:
            derivatives = (
                sum((c * (perm(n, k) * x ** (n - k)) for n, c in polynomial.items() if n >= k), zero)
                for x in massless
                for k in range(-j * (1 + self._is_square))
            )
            singular = not all(map(field.vanishes, derivatives))
        elif j and self._degree == 2 and self._is_square:
            root = self._beta / self._pp / -2
            singular = not field.factored(root - root * root).is_negative  # it lies outside [0, 1] at a pseudothreshold
        else:
            singular = False
        if singular:
            pp, a, b = self._arguments
            raise Refusal(
                f"the loop with the squared masses {a} and {b} has an infrared or threshold singularity at pp = {pp}"
            )
