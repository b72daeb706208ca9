"""The signs of permutations, for ε tensors and determinants."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, permutations
from typing import TypeVar

Item = TypeVar("Item")


def parity(items: Iterable) -> int:
    """Return the sign of the permutation that sorts the items."""
    return (-1) ** sum(a > b for a, b in combinations(items, 2))


def signed_orders(items: Sequence[Item]) -> Iterator[tuple[int, tuple[Item, ...]]]:
    """List every order of the items, with its sign relative to the given one."""
    for places in permutations(range(len(items))):
        yield parity(places), tuple(items[at] for at in places)
