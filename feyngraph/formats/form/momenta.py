"""The momenta of a propagator integral under the names that Mincer and Forcer expect: Q, and p1, p2, ... on the lines.

A vector holds the coefficients of (loop momenta, Q). Lines with one momentum, up to its sign, share a name.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import combinations, combinations_with_replacement

from flint import fmpq_mat

from feyngraph.formats.form.text import signed_sum
from feyngraph.graph.momenta import parse_momentum
from feynrules.algebra.tensor import Vector

Named = tuple[tuple[str, Vector], ...]


def negative(vector: Vector) -> Vector:
    return tuple(-c for c in vector)


def distinct(lines: Sequence[Vector]) -> tuple[Vector, ...]:
    """The different momenta that run in loops, each with its first coefficient positive."""
    return tuple(sorted({max(q, negative(q)) for q in lines if any(q[:-1])}, reverse=True))


@lru_cache(maxsize=1 << 14)  # hundreds of routings, each tried in a few topologies
def embed(lines: tuple[Vector, ...], topology: str) -> Named | None:
    """The lines under their names in a topology that has them all, after a change of loop momenta; else None.

    Each loop momentum must be one of the lines. `topology` gives the momenta of p1, p2, ... in terms of a, b, c and Q.
    """
    loops = len(lines[0]) - 1
    basis = [*sorted(set(topology) & set("abc")), "Q"]
    if len(basis) != loops + 1 or len(topology.split()) < len(lines):
        return None
    targets: dict[Vector, tuple[str, int]] = {}
    for number, momentum in enumerate(map(parse_momentum, topology.split()), 1):
        vector = tuple(momentum.get(name, 0) for name in basis)
        targets[vector], targets[negative(vector)] = (f"p{number}", 1), (f"p{number}", -1)

    def image(q: Vector, images: list[Vector]) -> Vector:
        return tuple(
            sum(c * k[i] for c, k in zip(q, images, strict=False)) + q[-1] * (i == loops) for i in range(len(q))
        )

    def extend(images: list[Vector]) -> Iterator[list[Vector]]:
        if any(image(q, images) not in targets for q in lines if not any(q[len(images) : -1])):
            return
        if len(images) < loops:
            for target in targets:
                yield from extend([*images, target])
        elif fmpq_mat([k[:-1] for k in images]).det():  # independent lines of a graph have the Jacobian 1
            yield images

    if (images := next(extend([]), None)) is None:
        return None
    found = [(*targets[image(q, images)], q) for q in lines]
    return tuple(sorted((name, q if sign > 0 else negative(q)) for name, sign, q in found))


class Momenta:
    """Named lines, and the identities that leave only their squares and as few other scalar products as possible."""

    def __init__(self, lines: Named, preferred: str = "") -> None:
        """The products that remain are taken from `preferred`, such as "p1.p3 p2.Q", where that is possible."""
        self._vectors = dict(lines) | {"Q": (0,) * (len(lines[0][1]) - 1) + (1,)}
        self._preferred = [tuple(product.split(".")) for product in preferred.split()]
        self._names = {q: (1, name) for name, q in self._vectors.items()}
        self._names |= {negative(q): (-1, name) for name, q in self._vectors.items()}

    def name(self, vector: Vector) -> tuple[int, str]:
        """(sign, name) of a line's momentum. The sign of no momentum is 0."""
        return self._names.get(vector, (0, "Q"))

    def vectors(self) -> list[str]:
        """Statements that write each vector with an open index in a basis: the one that gives the fewest terms."""
        *lines, _ = self._vectors
        bases = combinations(lines, len(self._vectors["Q"]) - 1)
        sums = min(filter(None, (_solve(self._vectors, ["Q", *basis]) for basis in bases)), key=_size)
        return [
            f"id {name}(mu?) = {signed_sum((c, f'{other}(mu)') for other, c in terms.items())}"
            for name, terms in sums.items()
            if name not in terms
        ]

    def products(self) -> list[str]:
        """Statements for the scalar products that are not kept."""
        pairs = list(combinations_with_replacement(range(len(self._vectors["Q"])), 2))
        products = {
            (a, b): tuple(u[i] * v[j] + (i != j) * u[j] * v[i] for i, j in pairs)
            for (a, u), (b, v) in combinations_with_replacement(self._vectors.items(), 2)
        }
        kept = [(name, name) for name in self._vectors]
        for pair in sorted(products, key=lambda pair: pair not in self._preferred):
            if len(kept) < len(pairs) and fmpq_mat([products[each] for each in (*kept, pair)]).rank() > len(kept):
                kept.append(pair)
        return [
            f"id {'.'.join(pair)} = {signed_sum((c, '.'.join(other)) for other, c in terms.items())}"
            for pair, terms in _solve(products, kept).items()
            if pair not in kept
        ]


def _solve(vectors: Mapping, basis: list) -> dict:
    """Each vector as {member of the basis: coefficient}; nothing if the members are dependent."""
    matrix = fmpq_mat([vectors[key] for key in basis])
    if not matrix.det():
        return {}
    rows = (fmpq_mat(list(vectors.values())) * matrix.inv()).tolist()
    return {key: {b: c for b, c in zip(basis, row, strict=True) if c} for key, row in zip(vectors, rows, strict=True)}


def _size(sums: dict) -> int:
    return sum(map(len, sums.values()))
