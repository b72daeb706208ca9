"""Linear algebra on momenta. A momentum is a tuple of integers over (k1, ..., kL, p)."""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, permutations, product
from operator import mul
from typing import TypeAlias

from flint import fmpq_mat, fmpz_mat

Momentum: TypeAlias = tuple[int, ...]
Substitution: TypeAlias = tuple[Momentum, ...]  # what k1, ..., kL and p become


def unit(loops: int, i: int) -> Momentum:
    """The loop momentum number i, counted from 0, or p for i = loops."""
    return tuple(int(j == i) for j in range(loops + 1))


def unsigned(q: Sequence[int]) -> Momentum:
    """q or -q, whichever begins with a positive entry."""
    return max(tuple(q), tuple(-x for x in q))


def substitute(q: Sequence[int], substitution: Substitution) -> Momentum:
    return tuple(sum(map(mul, q, column)) for column in zip(*substitution, strict=True))


def products(u: Sequence[int], v: Sequence[int]) -> list[int]:
    """u·v over the scalar products k1·k1, k1·k2, ..., p·p."""
    pairs = combinations_with_replacement(range(len(u)), 2)
    return [u[i] * v[j] + (u[j] * v[i] if i != j else 0) for i, j in pairs]


def independent(rows: Sequence[Sequence[int]]) -> list[int]:
    """The positions of the rows that are independent of those before them."""
    echelon, _, rank = fmpz_mat([list(row) for row in rows]).transpose().rref()
    return [next(j for j, x in enumerate(row) if x) for row in echelon.tolist()[:rank]]


def coordinates(lines: Sequence[Momentum], loops: int) -> tuple[fmpq_mat, fmpq_mat] | None:
    """A basis of L lines and p, as rows, and all lines in that basis; None if the lines leave a loop momentum out."""
    rows = [unit(loops, loops), *lines]
    chosen = independent(rows)
    if len(chosen) <= loops:
        return None
    basis = fmpq_mat([list(rows[i]) for i in [*chosen[1:], 0]])
    return basis, fmpq_mat(len(lines), loops + 1, [x for q in lines for x in q]) * basis.inv()


def is_scaleless(lines: Sequence[Momentum], loops: int) -> bool:
    """Whether some loop momenta can be rescaled without p, so that every integral with these lines vanishes.

    That is so unless the lines, written in a basis of lines and p, link every member of the basis to p.
    """
    found = coordinates(lines, loops)
    if found is None:
        return True
    supports = [{i for i, x in enumerate(row) if x} for row in found[1].tolist()]
    linked = {loops}
    for _ in range(loops):
        linked = linked.union(*(support for support in supports if support & linked))
    return len(linked) <= loops


def embeddings(lines: Sequence[Momentum], targets: Sequence[Momentum], loops: int) -> Iterator[Substitution]:
    """The changes of loop momenta with unit Jacobian that turn each line into a target, up to its sign."""
    found = coordinates(lines, loops)
    if found is None or abs(found[0].det()) != 1:
        return
    inverse = found[0].inv()
    rows = [[int(x) for x in row] for row in found[1].tolist()]
    # A momentum is coded as one integer, linearly, so that a trial costs a few additions.
    radix = 2 * max(sum(map(abs, row)) for row in rows) + 3
    code = {q: sum(x * radix**i for i, x in enumerate(q)) for q in targets}
    allowed = {sign * number for number in code.values() for sign in (1, -1)}
    rows = [row for row in rows if sum(map(bool, row)) > 1]
    for chosen in permutations(targets, loops):
        for images in product(*((code[q], -code[q]) for q in chosen), [radix**loops]):
            if all(sum(map(mul, row, images)) in allowed for row in rows):
                signed = [[x if image == code[q] else -x for x in q] for q, image in zip(chosen, images, strict=False)]
                matrix = inverse * fmpq_mat([*signed, list(unit(loops, loops))])
                if abs(matrix.det()) == 1:
                    yield tuple(tuple(int(x) for x in row) for row in matrix.tolist())
