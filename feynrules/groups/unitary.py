"""Colour factors of SU(N) in a basis that is independent for that N. "f" is i f, as in graphs.py.

Flows (products of traces and lines) are independent when N is at least the number of lines that pass through the
open indices. Short ones are rewritten with adelta, f, d and dR, as for any group. For a smaller N, and with ε, the
relations come from the keys' values on integer matrices. They are exact: enough matrices are taken for the rank to
reach the number of invariant tensors, which Weyl's character formula gives.
"""

import random
from collections import Counter
from functools import lru_cache
from itertools import count, permutations

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from feynrules.errors import Refusal
from feynrules.exact.permutations import parity
from feynrules.groups.combination import (
    MEMO,
    Combination,
    Pieces,
    Product,
    accumulate,
    add,
    join,
    multiply,
    term,
    with_legs,
)
from feynrules.groups.fierz import EPSILON, Flow, Part, Word, fierz, read_flow
from feynrules.groups.indices import leg_slots, matrix_product, standardise, trace
from feynrules.groups.simple import reduce_simple

MAX_LINES = 6  # through the open indices, where relations for a small N have to be found


def reduce_unitary(product: Product, size: int | None) -> Combination:
    """A standardised product in the basis of SU(size), or of SU(N) with the symbol "N" if `size` is None."""
    result: Combination = {}
    for (flow, power), number in fierz(product).items():
        weight = term(number, N=power) if size is None else term(number * fmpq(size) ** power)
        accumulate(result, multiply(_keys(flow), weight))
    kinds = leg_slots(product)
    if size is None or not result or (_lines(kinds) <= size and kinds.count("i") == kinds.count("j")):
        return result
    if _lines(kinds) == size and len(set(kinds)) == 1 and "a" not in kinds:  # a lone ε
        return result
    relations = _relations(kinds, size)
    return add(multiply(relations[pieces], term(number)) for (pieces, _), number in result.items())


def _lines(kinds: str) -> int:
    return kinds.count("a") + max(kinds.count("i"), kinds.count("j"))


@lru_cache(MEMO)
def _keys(flow: Flow) -> Combination:
    return multiply(term(), *map(_part_keys, flow))


def _piece(part: Part) -> Product:
    if part[0] == "tr":
        return trace(part[1], -1)
    return matrix_product(part[3], part[1], part[2], -1) if part[0] == "line" else _epsilon_piece(part)


def _part_keys(part: Part) -> Combination:
    piece = _piece(part)
    standard, legs = standardise(piece)
    if len(legs) > 4 or part[0] not in ("tr", "line"):
        return term(1, piece)
    general = with_legs(reduce_simple(standard), legs)  # no index is summed, so TF is its only symbol
    return {(pieces, ()): number / 2 ** dict(powers).get("TF", 0) for (pieces, powers), number in general.items()}


def _epsilon_piece(part: Part) -> Product:
    generators: Product = ()
    slots, free = [], -1
    for index, word in part[1:]:
        slots.append(free if word else index)
        if word:
            row, column = (free, index) if part[0] == "eps" else (index, free)
            generators += matrix_product(word, row, column, free - 1)
            free -= len(word)
    return ((part[0], tuple(slots)), *generators)


def _flows(kinds: str, size: int) -> set[Flow]:
    """Every flow with these open indices."""
    starts = [(index, 2 * (kind == "a")) for index, kind in enumerate(kinds, 1) if kind != "j"]
    ends = [(index, int(kind == "a")) for index, kind in enumerate(kinds, 1) if kind != "i"]
    slots = [(-1 - n // size, EPSILON + n % size) for n in range(abs(len(starts) - len(ends)))]
    min(starts, ends, key=len).extend(slots)
    readings = (read_flow(dict(zip(starts, order, strict=True)), kinds) for order in permutations(ends))
    return {flow for sign, flow in readings if sign}


def flow_products(kinds: str, size: int) -> list[Product]:
    """List products of traces, lines and ε tensors that span the SU(size) tensors with these open indices."""
    return [join(map(_piece, flow)) for flow in sorted(_flows(kinds, size), key=lambda flow: (-len(flow), flow))]


@lru_cache(maxsize=256)  # a calculation has a few orders of legs, but an entry can take megabytes
def _relations(kinds: str, size: int) -> dict[Pieces, Combination]:
    """Every key of a large N in terms of the simplest ones that are independent for N = size."""
    if _lines(kinds) > MAX_LINES:
        raise Refusal(f"a basis of SU({size}) tensors with {len(kinds)} open indices is out of reach; choose SU(N)")

    def complexity(pieces: Pieces) -> tuple:
        names = [kind for piece in pieces for kind, _ in piece]
        return names.count("dR"), len(names) - len(pieces), names.count("d"), names.count("T"), pieces

    keys = sorted({pieces for flow in _flows(kinds, size) for pieces, _ in _keys(flow)}, key=complexity)
    expansions = [fierz(join(pieces)) for pieces in keys]
    dimension = count_invariants(kinds, size)
    rows = []
    for seed in count():
        sample = _Sample(kinds, size, seed)
        rows.append(
            [
                sum((n * fmpq(size) ** power * sample.flow(flow) for (flow, power), n in expansion.items()), fmpq())
                for expansion in expansions
            ]
        )
        if len(rows) >= dimension and (reduced := fmpq_mat(rows).rref())[1] == dimension:
            break
    echelon = reduced[0].tolist()[:dimension]
    basis = [keys[next(n for n, entry in enumerate(row) if entry)] for row in echelon]
    return {
        pieces: {(key, ()): row[n] for key, row in zip(basis, echelon, strict=True) if row[n]}
        for n, pieces in enumerate(keys)
    }


def count_invariants(kinds: str, size: int) -> int:
    """The number of independent SU(size) tensors with these indices: Σ sign(w) × (multiplicity of ρ - wρ)."""
    axes = range(size)
    moves = {
        "i": [[int(n == up) for n in axes] for up in axes],
        "j": [[-int(n == down) for n in axes] for down in axes],
        "a": [[(n == up) - (n == down) for n in axes] for up in axes for down in axes][1:],
    }
    weights = Counter({(0,) * size: 1})
    for kind in kinds:
        previous, weights = weights, Counter()
        for weight, multiplicity in previous.items():
            for move in moves[kind]:
                weights[tuple(map(sum, zip(weight, move, strict=True)))] += multiplicity
    shift = (kinds.count("i") - kinds.count("j")) // size
    return sum(parity(order) * weights[tuple(shift + n - order[n] for n in axes)] for order in permutations(axes))


class _Sample:
    """A traceless matrix for each adjoint index, a row vector for each row and a column vector for each column."""

    def __init__(self, kinds: str, size: int, seed: int) -> None:
        draw = random.Random(seed)
        self._words: dict[Word, fmpz_mat] = {}
        self._flows: dict[Flow, fmpz] = {}
        for index, kind in enumerate(kinds, 1):
            rows, columns = (1 if kind == "i" else size), (1 if kind == "j" else size)
            matrix = fmpz_mat(rows, columns, [draw.randint(-9, 9) for _ in range(rows * columns)])
            if kind == "a":
                matrix[0, 0] = -sum(matrix[n, n] for n in range(1, size))
            self._words[index,] = matrix

    def flow(self, flow: Flow) -> fmpz:
        if flow not in self._flows:
            self._flows[flow] = self._part(flow[0]) * self.flow(flow[1:]) if flow else fmpz(1)
        return self._flows[flow]

    def _word(self, word: Word) -> fmpz_mat:
        if word not in self._words:
            self._words[word] = self._word(word[:-1]) * self._word(word[-1:])
        return self._words[word]

    def _part(self, part: Part) -> fmpz:
        if part[0] in ("tr", "line"):
            matrix = self._word(part[1] if part[0] == "tr" else (part[1], *part[3], part[2]))
            return sum((matrix[n, n] for n in range(matrix.nrows())), fmpz(0))
        arms = [(*word, index) if part[0] == "eps" else (index, *word) for index, word in part[1:]]
        return fmpz_mat([self._word(arm).entries() for arm in arms]).det()
