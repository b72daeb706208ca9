"""SU(N) by Fierz's identity, T^a_ij T^a_kl = (δ_il δ_kj - δ_ij δ_kl/N)/2, and ε_j… ε̄_i… = det δ_ij.

Every tensor becomes a sum of sets of links (δ from a row to a column). The sets are joined one tensor at a time, and
equal partial results are merged. "f" is i f, as in graphs.py: i f^abc = 2 tr([T^a, T^b] T^c).
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations

from flint import fmpq

from feynrules.errors import Refusal
from feynrules.exact.permutations import parity
from feynrules.groups.combination import Product, Tensor
from feynrules.groups.indices import EPSILONS, contract_deltas, leg_slots, slots

MAX_STATES = 100_000  # partial results held at once
MAX_DETERMINANT = 7  # the largest N for which two ε tensors are contracted

# A wire is (index, part). Part 0 is a fundamental index; an adjoint one has the parts 1 and 2 where it first occurs
# and 3 and 4 at its other end. The slots of the k-th ε that has no partner are the wires (-k, EPSILON + slot).
Wire = tuple[int, int]
Link = tuple[Wire, Wire]
Choice = tuple[int, int, list[Link]]  # integer × N**power × links
EPSILON = 5

Word = tuple[int, ...]
# ("tr", word), ("line", row, column, word), or ("eps" or "epsbar", (open index, word), …) with a line at each slot
Part = tuple
Flow = tuple[Part, ...]  # a product of traces, lines and ε tensors in which no adjoint index is summed


def fierz(product: Product) -> dict[tuple[Flow, int], fmpq]:
    """A standardised product as {(flow, power of N): number}."""
    product, loops = contract_deltas(product)
    factor, vertices = _vertices(product)
    for kind in loops:
        vertices.append([(1, 1, [])] if kind == "delta" else [(1, 2, []), (-1, 0, [])])
    kinds = leg_slots(product)
    result: dict[tuple[Flow, int], fmpq] = {}
    for (links, power), number in _join(vertices).items():
        sign, flow = read_flow(dict(links), kinds)
        result[flow, power] = result.get((flow, power), 0) + sign * number * factor
    return {key: number for key, number in result.items() if number}


def _vertices(product: Product) -> tuple[fmpq, list[list[Choice]]]:
    at_f = {index for kind, indices in product if kind in ("f", "dA") for index in indices}
    seen: set[int] = set()
    factor, vertices = fmpq(1), []
    for tensor in product:
        kind, indices = tensor
        if kind in EPSILONS:
            continue
        generators = []  # for each adjoint index, the wires that enter and leave its generator
        for index, slot in zip(indices, slots(tensor), strict=True):
            if slot != "a":
                continue
            one, two, three, four = ((index, part) for part in range(1, 5))
            if index not in seen:
                generators.append((one, two))
            elif index in at_f:  # the U(1) part drops out of a commutator
                generators.append((two, one))
            else:
                generators.append((four, three))
                vertices.append([(1, 0, [(one, three), (four, two)]), (-1, -1, [(one, two), (four, three)])])
            factor /= 2 if index in seen else 1
            seen.add(index)
        scale, choices = _choices(tensor, generators)
        factor *= scale
        vertices.append(choices)
    return factor, vertices + list(_epsilons(product))


def _choices(tensor: Tensor, generators: list[Link]) -> tuple[fmpq, list[Choice]]:
    def ring(order: Sequence[Link]) -> list[Link]:
        return [(order[n - 1][1], order[n][0]) for n in range(len(order))]

    kind, indices = tensor
    if kind in ("T", "delta"):
        return fmpq(1), [(1, 0, ring([((indices[-1], 0), (indices[-2], 0)), *generators]))]
    orders = [(generators[0], *rest) for rest in permutations(generators[1:])]
    if kind == "f":
        return fmpq(2), [(1, 0, ring(orders[0])), (-1, 0, ring(orders[1]))]
    if kind != "dA":
        return fmpq(1, 6) if kind == "dR" else fmpq(2), [(1, 0, ring(order)) for order in orders]
    # The adjoint generator is T ⊗ 1 - 1 ⊗ T^t: each one joins either of two traces, which run in opposite senses.
    choices = []
    for order in orders:
        for subset in range(16):
            left = [generator for n, generator in enumerate(order) if subset >> n & 1]
            right = [generator for generator in reversed(order) if generator not in left]
            choices.append(((-1) ** len(right), int(not left or not right), ring(left) + ring(right)))
    return fmpq(1, 6), choices


def _epsilons(product: Product) -> Iterator[list[Choice]]:
    columns, rows = ([[(i, 0) for i in indices] for kind, indices in product if kind == name] for name in EPSILONS)
    while columns and rows:
        starts, ends = rows.pop(), columns.pop()
        if len(starts) > MAX_DETERMINANT:
            raise Refusal(f"two ε tensors are contracted only up to SU({MAX_DETERMINANT})")
        sign = parity(ends)
        yield [(sign * parity(order), 0, list(zip(starts, order, strict=True))) for order in permutations(ends)]
    for k, wires in enumerate(columns + rows, 1):
        links = [((-k, EPSILON + slot), wire) for slot, wire in enumerate(wires)]
        yield [(1, 0, links if columns else [(wire, slot) for slot, wire in links])]


def _join(vertices: list[list[Choice]]) -> dict[tuple[tuple[Link, ...], int], int]:
    waiting = [(choices, {wire for link in choices[0][2] for wire in link}) for choices in vertices]
    loose: set[Wire] = set()
    states: dict[tuple[tuple[Link, ...], int], int] = {((), 0): 1}
    while waiting:
        best = min(range(len(waiting)), key=lambda n: len(waiting[n][1] ^ loose) + 8 * loose.isdisjoint(waiting[n][1]))
        choices, wires = waiting.pop(best)
        loose ^= wires
        if len(states) * len(choices) > MAX_STATES:
            raise Refusal(f"this colour factor is too large: it needs more than {MAX_STATES} terms at once")
        joined: dict[tuple[tuple[Link, ...], int], int] = {}
        for (paths, power), number in states.items():
            for weight, extra, links in choices:
                forward, backward = dict(paths), {end: start for start, end in paths}
                for start, end in links:
                    if start == end or forward.get(end) == start:
                        forward.pop(end, None)
                        backward.pop(start, None)
                        extra += 1
                    else:
                        start, end = backward.pop(start, start), forward.pop(end, end)
                        forward[start], backward[end] = end, start
                key = (tuple(sorted(forward.items())), power + extra)
                joined[key] = joined.get(key, 0) + weight * number
        states = {key: number for key, number in joined.items() if number}
    return states


def read_flow(links: Mapping[Wire, Wire], kinds: str) -> tuple[int, Flow]:
    """(sign, flow) of links between open indices 1, 2, … of these kinds. The sign is 0 if tr T^a is a factor."""
    unread = {index for index, kind in enumerate(kinds, 1) if kind == "a"}

    def follow(wire: Wire) -> tuple[Word, Wire]:
        word = []
        while (wire := links[wire])[1] == 1 and wire[0] in unread:
            unread.remove(wire[0])
            word.append(wire[0])
            wire = (wire[0], 2)
        return tuple(word), wire

    parts: list[Part] = []
    arms: dict[tuple[str, int], dict[int, tuple[int, Word]]] = {}
    for start in links:
        if start[1] != 2:
            word, end = follow(start)
            if start[1] >= EPSILON:
                arms.setdefault(("eps", start[0]), {})[start[1]] = (end[0], word)
            elif end[1] >= EPSILON:
                arms.setdefault(("epsbar", end[0]), {})[end[1]] = (start[0], word)
            else:
                parts.append(("line", start[0], end[0], word))
    sign = 1
    for (kind, _), by_slot in arms.items():
        lines = [by_slot[slot] for slot in sorted(by_slot)]
        sign *= parity(lines)
        parts.append((kind, *sorted(lines)))
    while unread:
        unread.remove(first := min(unread))
        word = follow((first, 2))[0]
        sign *= bool(word)
        parts.append(("tr", (first, *word)))
    return sign, tuple(sorted(parts))
