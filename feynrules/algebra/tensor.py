"""Tensors as maps from index structure to a polynomial, and their product.

A letter is an int: a negative one is a Lorentz index, any other names a vector of a `Space`. A structure is a
product of metrics g(letter, letter) and of spinor chains. A chain (left, right, word, projector) is the matrix
(γ^word P) with the spinor indices `left` and `right`; both are 0 once it has closed into a trace.

Chains join in either direction by the reversal Γ' = C Γ^T C⁻¹ (Denner's fermion flow), so no caller has to orient
them. γ5 anticommutes.
"""

from collections.abc import Iterable, Sequence
from typing import Any

Poly = Any  # fmpz_mpoly or fmpq_mpoly, of the one context that a Space was made with
Vector = tuple[int, ...]
Pair = tuple[int, int]  # sorted, so an index comes first
Word = tuple[int, ...]
SpinorChain = tuple[int, int, Word, str]
Structure = tuple[tuple[Pair, ...], tuple[SpinorChain, ...]]
Tensor = dict[Structure, Poly]

SCALAR: Structure = ((), ())
OPPOSITE = {"": "", "L": "R", "R": "L"}
_FEW_STRUCTURES, _LOPSIDED = 50, 8


class Space:
    """Vectors as integer combinations of a basis whose scalar products are `gram`. Letter i is basis vector i."""

    def __init__(self, gram: Sequence[Sequence[Poly]], d: Poly) -> None:
        self.gram, self.d = gram, d
        self.zero = d - d
        self.one = self.zero + 1
        self.size = len(gram)
        self.vectors: list[Vector] = [tuple(int(i == j) for j in range(self.size)) for i in range(self.size)]
        self._letters = {vector: letter for letter, vector in enumerate(self.vectors)}
        self._dots: dict[Pair, Poly] = {}

    def letter(self, vector: Vector) -> tuple[int, int]:
        """(sign, letter) with vector = sign × letter. The sign of the zero vector is 0."""
        first = next((c for c in vector if c), 0)
        if not first:
            return 0, 0
        if first < 0:
            vector = tuple(-c for c in vector)
        if vector not in self._letters:
            self._letters[vector] = len(self.vectors)
            self.vectors.append(vector)
        return (1 if first > 0 else -1), self._letters[vector]

    def product(self, u: Vector, v: Vector) -> Poly:
        terms = (self.gram[i][j] * (a * b) for i, a in enumerate(u) if a for j, b in enumerate(v) if b)
        return sum(terms, self.zero)

    def dot(self, a: int, b: int) -> Poly:
        """The scalar product of two vectors given by their letters."""
        value = self._dots.get((a, b))
        if value is None:
            value = self._dots[a, b] = self._dots[b, a] = self.product(self.vectors[a], self.vectors[b])
        return value


def accumulate(tensor: Tensor, structure: Structure, value: Poly) -> None:
    old = tensor.get(structure)
    tensor[structure] = value if old is None else old + value


def nonzero(tensor: Tensor) -> Tensor:
    return {structure: value for structure, value in tensor.items() if value}


def free_indices(tensor: Tensor) -> tuple[frozenset[int], frozenset[int]]:
    """The open Lorentz indices and the open spinor indices, which all terms share."""
    pairs, chains = next(iter(tensor))
    lorentz: set[int] = set()
    for word in (*pairs, *(chain[2] for chain in chains)):
        for letter in word:
            if letter < 0:
                lorentz ^= {letter}
    return frozenset(lorentz), frozenset(end for chain in chains for end in chain[:2] if end)


def reverse(chain: SpinorChain) -> tuple[int, SpinorChain]:
    """(sign, chain) for the other direction of the fermion flow: (γ^μ L)' = -γ^μ R."""
    left, right, word, projector = chain
    if len(word) % 2:
        return -1, (right, left, word[::-1], OPPOSITE[projector])
    return 1, (right, left, word[::-1], projector)


def monomial(space: Space, pairs: Iterable[Pair], chains: Iterable[SpinorChain], value: Poly) -> Tensor:
    """One product of metrics and chains, with whatever it repeats contracted."""
    sign, joined = _join(chains)
    if not sign:
        return {}
    tensor: Tensor = {((), joined): value * sign}
    for a, b in pairs:
        tensor = times_metric(space, tensor, a, b)
    return tensor


def times_metric(space: Space, tensor: Tensor, a: int, b: int) -> Tensor:
    """tensor × g(a, b)."""
    if a > b:
        a, b = b, a
    if a >= 0 or a == b:
        factor = space.dot(a, b) if a >= 0 else space.d
        return {structure: value * factor for structure, value in tensor.items()} if factor else {}
    result: Tensor = {}
    for (pairs, chains), value in tensor.items():
        x, y, kept = a, b, []
        for pair in pairs:
            # Follow each end of the metric through the pairs that it meets.
            if pair[0] == x or (pair[1] == x and x < 0):
                x = pair[0] + pair[1] - x
            elif y < 0 and y in pair:
                y = pair[0] + pair[1] - y
            else:
                kept.append(pair)
        if x >= 0 and y >= 0:
            value = value * space.dot(x, y)
        elif x == y:
            value = value * space.d
        elif chains and (renamed := _substitute(chains, x, y) or _substitute(chains, y, x)):
            chains = renamed
        else:
            kept.append((x, y) if x < y else (y, x))
            kept.sort()
        accumulate(result, (tuple(kept), chains), value)
    return nonzero(result)


def multiply(space: Space, a: Tensor, b: Tensor) -> Tensor:
    """The product, with shared indices contracted.

    The metrics of the larger tensor act on the smaller one index by index, and each partial result is shared by all
    structures that begin alike. A large coefficient is then multiplied only once for each structure that it feeds.
    """
    if not a or not b:
        return {}
    if (not _has_chains(a), size(a)) < (not _has_chains(b), size(b)):
        a, b = b, a
    shared = free_indices(b)[0]
    if (
        (len(a) <= _FEW_STRUCTURES or size(a) > _LOPSIDED * size(b))
        and not _has_chains(b)
        and shared == free_indices(a)[0]
    ):
        a, b = b, a  # for a scalar result it pays to act on the larger one, whose terms merge more often
    applied: dict[tuple[Pair, ...], Tensor] = {(): b}

    def apply(pairs: tuple[Pair, ...]) -> Tensor:
        if pairs not in applied:
            applied[pairs] = times_metric(space, apply(pairs[:-1]), *pairs[-1])
        return applied[pairs]

    parts: dict[Structure, list[Poly]] = {}
    for (pairs, chains), value in a.items():
        touching = tuple(pair for pair in pairs if pair[0] in shared or pair[1] in shared)
        rest = [pair for pair in pairs if pair not in touching]
        for (other_pairs, other_chains), factor in apply(touching).items():
            if chains:
                part = monomial(space, (*rest, *other_pairs), chains + other_chains, factor)
                for structure, small in part.items():
                    parts.setdefault(structure, []).append(value * small)
            else:
                parts.setdefault((tuple(sorted((*rest, *other_pairs))), other_chains), []).append(value * factor)
    return {structure: value for structure, each in parts.items() if (value := _total(each))}


def _total(values: list[Poly]) -> Poly:
    """Adds in halves: a running sum would be copied once for each term."""
    if len(values) < 3:
        return values[0] + values[1] if len(values) == 2 else values[0]
    return _total(values[: len(values) // 2]) + _total(values[len(values) // 2 :])


def size(tensor: Tensor) -> int:
    return sum(map(len, tensor.values()))


def expand_index(space: Space, tensor: Tensor, index: int) -> Tensor:
    """Writes every vector that carries `index` in the basis."""
    result: Tensor = {}
    for (pairs, chains), value in tensor.items():
        at = next((i for i, pair in enumerate(pairs) if pair[0] == index and pair[1] >= space.size), None)
        if at is None:
            accumulate(result, (pairs, chains), value)
            continue
        for letter, c in enumerate(space.vectors[pairs[at][1]]):
            if c:
                structure = ((*pairs[:at], (index, letter), *pairs[at + 1 :]), chains)
                accumulate(result, structure, value if c == 1 else value * c)
    return nonzero(result)


def _has_chains(tensor: Tensor) -> bool:
    return bool(next(iter(tensor))[1])


def _substitute(chains: tuple[SpinorChain, ...], index: int, letter: int) -> tuple[SpinorChain, ...] | None:
    if index < 0:
        for i, (left, right, word, projector) in enumerate(chains):
            if index in word:
                at = word.index(index)
                return (*chains[:i], (left, right, (*word[:at], letter, *word[at + 1 :]), projector), *chains[i + 1 :])
    return None


def _join(chains: Iterable[SpinorChain]) -> tuple[int, tuple[SpinorChain, ...]]:
    """(sign, chains) with shared spinor indices contracted and left < right. The sign is 0 where L meets R."""
    total, done = 1, []
    todo = list(chains)
    while todo:
        chain = todo.pop()
        for _ in range(2):  # grow to the right, turn around, and grow again
            while chain[1] != chain[0] and (other := next((c for c in todo if chain[1] in c[:2]), None)):
                todo.remove(other)
                if other[0] != chain[1]:
                    sign, other = reverse(other)
                    total *= sign
                moved = OPPOSITE[chain[3]] if len(other[2]) % 2 else chain[3]
                if moved and other[3] and moved != other[3]:
                    return 0, ()
                chain = (chain[0], other[1], chain[2] + other[2], moved or other[3])
            sign, chain = reverse(chain)
            total *= sign
        if chain[0] == chain[1]:
            if len(chain[2]) % 2:
                return 0, ()
            chain = (0, 0, chain[2], chain[3])
        elif chain[0] > chain[1]:
            sign, chain = reverse(chain)
            total *= sign
        done.append(chain)
    return total, tuple(sorted(done))
