"""Partial fractions for denominators whose squares are linearly dependent, such as k², (k + p)² and (k - p)².

A relation Σ c_i D_i = 0, where one D may be p² = 1, is solved for its last member D_n. Multiplying by
1 = -Σ_{i<n} c_i D_i/(c_n D_n) then lowers the other powers, until one denominator is gone.
"""

from collections.abc import Iterator
from functools import lru_cache

from flint import fmpq, fmpz_mat

from feynrules.errors import Refusal
from feynrules.integrals.massless.momenta import Momentum, is_scaleless, products, unit
from feynrules.integrals.massless.products import MAX_TERMS, Product, Sum, added, times


def denominators(product: Product) -> tuple[Momentum, ...]:
    return tuple(q for (q, _), power in product if power < 0)


def partial_fractions(total: Sum, loops: int) -> Sum:
    """Terms with independent denominators. Scaleless ones are dropped."""
    done: list[tuple[Product, fmpq]] = []
    steps = 0
    while total:
        again: list[tuple[Product, fmpq]] = []
        for product, number in total.items():
            one = _one(denominators(product), loops)
            if one is None:
                done.append((product, number))
            else:
                again += times({product: number}, one).items()
        total = added(again)
        if (steps := steps + len(total)) > 10 * MAX_TERMS:
            raise Refusal(f"the partial fractions of this integrand need more than {10 * MAX_TERMS:,} terms")
    return added(done)


@lru_cache(maxsize=4096)
def _one(lines: tuple[Momentum, ...], loops: int) -> Sum | None:
    """What a term with these denominators may be multiplied by: 0, a way to write 1, or None if it is done."""
    if is_scaleless(lines, loops):
        return {}
    momenta = (*lines, unit(loops, loops))
    kernel, count = fmpz_mat([products(q, q) for q in momenta]).transpose().nullspace()
    if not count:
        return None
    *others, (last, pivot) = [(q, kernel[i, 0]) for i, q in enumerate(momenta) if kernel[i, 0]]
    return added((tuple(sorted([((q, q), 1), *_inverse(last)])), fmpq(-c, pivot)) for q, c in others)


def _inverse(q: Momentum) -> Iterator[tuple[tuple[Momentum, Momentum], int]]:
    if any(q[:-1]):
        yield (q, q), -1
