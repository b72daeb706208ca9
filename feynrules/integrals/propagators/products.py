"""Sums of products of squares and scalar products, as a user's integrand is held before it has a routing."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations_with_replacement
from math import gcd, lcm
from typing import TypeAlias

from flint import fmpq, fmpq_mat

from feynrules.errors import Refusal
from feynrules.integrals.ibp.momenta import Momentum, products, unsigned

MAX_TERMS = 20_000

Vector: TypeAlias = tuple[fmpq, ...]  # over (k1, ..., kL, p)
Pair: TypeAlias = tuple[Momentum, Momentum]  # the scalar product of two momenta with coprime entries; never p·p
Product: TypeAlias = tuple[tuple[Pair, int], ...]  # sorted, with the power of each; only that of a square is negative
Sum: TypeAlias = dict[Product, fmpq]


def primitive(vector: Sequence[fmpq]) -> tuple[fmpq, Momentum]:
    """(c, q) with vector = c q, where q has coprime integer entries and begins with a positive one, or c = 0."""
    bottom = lcm(*(int(x.q) for x in vector))
    entries = [int(x * bottom) for x in vector]
    common = gcd(*entries) or 1
    q = unsigned([x // common for x in entries])
    return next((x / y for x, y in zip(vector, q, strict=True) if y), fmpq(0)), q


def dot(u: Vector, v: Vector) -> Sum:
    (a, first), (b, second) = primitive(u), primitive(v)
    if not any(first[:-1] + second[:-1]):
        return added([((), a * b)])
    return added([((((min(first, second), max(first, second)), 1),), a * b)])


def added(terms: Iterable[tuple[Product, fmpq]]) -> Sum:
    total: Sum = {}
    for product, number in terms:
        total[product] = total.get(product, 0) + number
    return {product: number for product, number in total.items() if number}


def times(a: Sum, b: Sum) -> Sum:
    if len(a) * len(b) > 10 * MAX_TERMS or len(total := added(_multiplied(a, b))) > MAX_TERMS:
        raise Refusal(f"an integrand may have {MAX_TERMS:,} terms at most when it is multiplied out")
    return total


def _multiplied(a: Sum, b: Sum) -> Iterable[tuple[Product, fmpq]]:
    for first, x in a.items():
        for second, y in b.items():
            powers = Counter(dict(first))
            powers.update(dict(second))
            yield tuple(sorted(item for item in powers.items() if item[1])), x * y


def as_square(total: Sum) -> Sum:
    """k·k + 2 k·p + p·p as the one term (k + p)². Any other sum stays as it is."""
    if len(total) < 2 or any([power for _, power in product] not in ([], [1]) for product in total):
        return total
    size = len(next(product for product in total if product)[0][0][0])
    p = (0,) * (size - 1) + (1,)
    form = fmpq_mat(size, size)
    for product, number in total.items():
        u, v = product[0][0] if product else (p, p)
        for (i, j), entry in zip(combinations_with_replacement(range(size), 2), products(u, v), strict=True):
            form[i, j] += number * entry / 2
            form[j, i] += number * entry / 2
    if form.rank() != 1:
        return total if form.rank() else {}
    i, row = next((i, tuple(row)) for i, row in enumerate(form.tolist()) if any(row))
    return times(dot(row, row), {(): 1 / row[i]})
