"""Exact coefficients: rational functions of ep, and products of Γ(1 + k ep)."""

from collections import Counter
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple, TypeAlias

from flint import fmpq_poly, fmpz_poly

from feynrules.exact.series import Series, ring

Gammas: TypeAlias = tuple[tuple[int, int], ...]  # the pairs (k, n) of Π Γ(1 + k ep)^n


class Ratio(NamedTuple):
    """top/bottom, not necessarily in lowest terms."""

    top: fmpz_poly
    bottom: fmpz_poly

    def times(self, other: "Ratio") -> "Ratio":
        return Ratio(self.top * other.top, self.bottom * other.bottom)

    def over(self, other: "Ratio") -> "Ratio":
        return Ratio(self.top * other.bottom, self.bottom * other.top)

    def plus(self, other: "Ratio") -> "Ratio":
        common = self.bottom.gcd(other.bottom)
        ours, theirs = other.bottom // common, self.bottom // common
        return Ratio(self.top * ours + other.top * theirs, self.bottom * ours)

    def lowest_terms(self) -> "Ratio":
        common = self.top.gcd(self.bottom)
        return Ratio(self.top // common, self.bottom // common)

    def split(self) -> tuple[int, "Ratio"]:
        """(n, u) with self = ep^n u, where u is finite and not zero at ep = 0."""
        up, down = (next(n for n in range(len(part)) if part[n]) for part in self)
        return up - down, Ratio(self.top.right_shift(up), self.bottom.right_shift(down))

    def taylor(self, length: int) -> fmpq_poly:
        """The first terms of a ratio that is finite at ep = 0."""
        bottom = fmpq_poly(self.bottom)
        inverse = fmpq_poly([1]) / bottom[0]
        for step in range(1, (length - 1).bit_length() + 1) if bottom.degree() else ():
            inverse = inverse.mul_low(2 - inverse.mul_low(bottom, 2**step), 2**step)  # Newton: twice the terms
        return inverse.mul_low(fmpq_poly(self.top), length)

    def series(self, order: int) -> Series:
        valuation, unit = self.split()
        numbers = ring(())
        terms = enumerate(unit.taylor(max(order - valuation + 1, 1)).coeffs(), valuation)
        return Series(numbers, {n: numbers.constant(c) for n, c in terms}, order)


ONE = Ratio(fmpz_poly([1]), fmpz_poly([1]))


@cache
def rising(n: int, k: int) -> Ratio:
    """Γ(n + k ep)/Γ(1 + k ep). Its bottom is zero at a pole of Γ(n)."""
    steps = fmpz_poly([1])
    for m in range(min(n, 1), max(n, 1)):
        steps *= fmpz_poly([m, k])
    return Ratio(steps, ONE.top) if n > 0 else Ratio(ONE.top, steps)


def gamma_product(factors: Iterable[tuple[int, int]]) -> Gammas:
    total: Counter[int] = Counter()
    for k, n in factors:
        total[k] += n
    return tuple(sorted((k, n) for k, n in total.items() if k and n))
