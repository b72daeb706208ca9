"""Families of integrals ∫ Π (q_i²)^-a_i, whose squares q_i² and p² = 1 span all scalar products.

Every routing of every graph is mapped onto one of a few parents, so that different diagrams share their integrals.
A planar graph is a set of distances between the points x_0 = 0, x_1 = -p, x_2 = k1, x_3 = k2, ...
so one parent, with all those distances, holds every planar graph of its loop order.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TypeAlias

from flint import fmpq_mat

from feynrules.errors import InputError, Refusal
from feynrules.integrals.ibp.momenta import (
    Momentum,
    Substitution,
    embeddings,
    is_scaleless,
    products,
    substitute,
    unit,
    unsigned,
)

MAX_LOOPS = 3
NOT_A_GRAPH = "these denominators are not the lines of a propagator graph with external momentum p"

Sector: TypeAlias = int  # bit i is set if line i is a denominator
LinearForm: TypeAlias = tuple[int | Fraction, ...]  # a constant, then the coefficient of each variable


@dataclass(frozen=True)
class Parent:
    """The momenta q_i. Only the first `propagators` of them may be denominators."""

    momenta: tuple[Momentum, ...]
    loops: int
    propagators: int

    @property
    def is_planar(self) -> bool:
        return self == planar(self.loops)

    def dot(self, u: Sequence[int], v: Sequence[int]) -> LinearForm:
        form = fmpq_mat([products(u, v)]) * self._from_products
        return tuple(int(x) if x.q == 1 else Fraction(int(x.p), int(x.q)) for x in form.entries())

    def lines(self, sector: Sector) -> list[Momentum]:
        return [q for i, q in enumerate(self.momenta) if sector >> i & 1]

    def position(self, q: Sequence[int]) -> int | None:
        return self._positions.get(unsigned(q))

    @cached_property
    def symmetries(self) -> tuple[tuple[int, ...], ...]:
        """The permutations of the momenta that a change of loop momenta brings about."""
        lines = self.momenta[: self.propagators]
        found = {tuple(range(len(self.momenta)))}
        for change in embeddings(lines, lines, self.loops) if lines else ():
            images = [self.position(substitute(q, change)) for q in self.momenta]
            if None not in images:
                found.add(tuple(i for i in images if i is not None))
        return tuple(sorted(found))

    def __reduce__(self) -> tuple[type, tuple]:
        return Parent, (self.momenta, self.loops, self.propagators)  # without the cached properties

    @cached_property
    def _positions(self) -> dict[Momentum, int]:
        return {unsigned(q): i for i, q in enumerate(self.momenta)}

    @cached_property
    def _from_products(self) -> fmpq_mat:
        return fmpq_mat([products(q, q) for q in (unit(self.loops, self.loops), *self.momenta)]).inv()


def point_pairs(loops: int) -> list[tuple[int, int]]:
    """The two points (i, j), i < j, of each line of the planar parent. The lines of the last point come last."""
    return [(i, j) for j in range(2, loops + 2) for i in range(j)]


@lru_cache(maxsize=MAX_LOOPS + 1)
def planar(loops: int) -> Parent:
    points = [(0,) * (loops + 1), (0,) * loops + (-1,), *(unit(loops, i) for i in range(loops))]
    momenta = tuple(tuple(y - x for x, y in zip(points[i], points[j], strict=True)) for i, j in point_pairs(loops))
    return Parent(momenta, loops, len(momenta))


NON_PLANAR = Parent(
    (
        *((1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (1, 0, 0, 1), (1, -1, 1, 1), (0, 0, 1, 1)),
        *((1, -1, 0, 0), (0, 1, -1, 0), (1, 0, -1, 0)),
    ),
    loops=3,
    propagators=8,
)


@dataclass(frozen=True)
class Family:
    """A routing, and the change of loop momenta that takes it into its parent."""

    parent: Parent
    substitution: Substitution
    is_scaleless: bool = False

    @staticmethod
    def of(momenta: Iterable[Sequence[int]]) -> "Family":
        """The family of a graph with these line momenta. Repeats, signs and lines that carry only p are allowed."""
        lines = {unsigned(q) for q in momenta}
        if len({len(q) for q in lines}) != 1:
            raise InputError("a family needs at least one momentum, and all its momenta must have the same length")
        loops = len(next(iter(lines))) - 1
        if loops > MAX_LOOPS:
            raise Refusal(f"massless propagator integrals are known through {MAX_LOOPS} loops, and this has {loops}")
        return _family(tuple(sorted(q for q in lines if any(q[:-1]))), loops)

    @property
    def loops(self) -> int:
        return self.parent.loops

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the parent's squares q_i²."""
        return tuple(f"D{i + 1}" for i in range(len(self.parent.momenta)))

    def dot(self, u: Sequence[int], v: Sequence[int]) -> LinearForm:
        """u·v as a constant followed by the coefficient of each variable."""
        return self.parent.dot(substitute(u, self.substitution), substitute(v, self.substitution))

    def position(self, q: Sequence[int]) -> int | None:
        """Which variable q² is, if any."""
        return self.parent.position(substitute(q, self.substitution))


@lru_cache(maxsize=4096)
def _family(lines: tuple[Momentum, ...], loops: int) -> Family:
    if not loops or is_scaleless(lines, loops):  # any variables will do
        return Family(planar(loops), tuple(unit(loops, i) for i in range(loops + 1)), bool(loops))
    for parent in (p for p in (planar(loops), NON_PLANAR) if p.loops == loops):
        if len(lines) < 3 * loops:  # a graph has at most 3L - 1 different lines
            for change in embeddings(lines, parent.momenta[: parent.propagators], loops):
                return Family(parent, change)
    raise Refusal(NOT_A_GRAPH)
