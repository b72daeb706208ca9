"""Products of colour tensors, built vertex by vertex and known by their shape.

Thousands of diagrams have the same few products, once the δ's are contracted and the indices renamed. So each product
is brought to a canonical numbering, and the step from one product to the next is worked out only once. Nothing is
assumed about a tensor but that a δ renames an index.
"""

from typing import NamedTuple

from feyngraph.methods.fields.vertices import Numbers
from feynrules.groups.indices import DELTAS
from feynrules.groups.tensors import Colour, ColourTensor

# A tensor is the number of its kind, and its indices. An open index is positive, and a summed one negative.
_Tensor = tuple[int, tuple[int, ...]]
_Product = tuple[_Tensor, ...]
_NEW = 1000  # above the number of indices in any product


class Step(NamedTuple):
    """A vertex leads to the product with this number, and `origins` says where each of its open indices comes from.

    An origin n ≥ 0 is the open index n + 1 of the product before, and -n is the vertex's end n.
    """

    product: int
    origins: tuple[int, ...]


class Networks:
    """This numbers the products of tensors. The empty product has the number 0."""

    def __init__(self, colours: Numbers[Colour]) -> None:
        self._colours = colours
        self._kinds: Numbers[ColourTensor] = Numbers()
        self._products: Numbers[_Product] = Numbers()
        self._products.of(())
        self._steps: dict[tuple[int, int, tuple[int, ...], int], Step] = {}

    def __len__(self) -> int:
        """Count the steps that have been worked out."""
        return len(self._steps)

    def step(self, product: int, colour: int, ends: tuple[int, ...], self_loops_from: int) -> Step:
        """Multiply by the tensors `colours.values[colour]` of a vertex.

        Open index n + 1 goes to the vertex's end `ends[n]`, or stays open if that is 0. From `self_loops_from` on, the
        vertex's ends are joined in pairs; 0 says that none are.
        """
        key = product, colour, ends, self_loops_from
        if key not in self._steps:
            self._steps[key] = self._step(*key)
        return self._steps[key]

    def tensors(self, product: int) -> Colour:
        """Return a product, with the open indices 1, 2, …"""
        return tuple(self._kinds.values[kind]._replace(indices=at) for kind, at in self._products.values[product])

    def _step(self, product: int, colour: int, ends: tuple[int, ...], self_loops_from: int) -> Step:
        def of_vertex(index: int) -> int:
            if index < 0:
                return index - 2 * _NEW
            if 0 < self_loops_from <= index:
                return -_NEW - index + (index - self_loops_from) % 2
            return -_NEW - index if index in ends else _NEW + index

        joined = {index: -_NEW - end for index, end in enumerate(ends, 1) if end}
        tensors = [(kind, [joined.get(i, i) for i in indices]) for kind, indices in self._products.values[product]]
        for tensor in self._colours.values[colour]:
            tensors.append((self._kinds.of(tensor._replace(indices=())), [of_vertex(i) for i in tensor.indices]))
        canonical, open_indices = _canonical(self._without_deltas(tensors))
        origins = tuple([_NEW - index if index > _NEW else index - 1 for index in open_indices])
        return Step(self._products.of(canonical), origins)

    def _without_deltas(self, tensors: list[tuple[int, list[int]]]) -> list[tuple[int, list[int]]]:
        """Contract each δ that shares a summed index with one other tensor."""
        for delta in [tensor for tensor in tensors if self._kinds.values[tensor[0]].kind in DELTAS]:
            summed, other = sorted(delta[1])
            if summed > 0 or summed == other:
                continue
            partners = [indices for _, indices in tensors if summed in indices and indices is not delta[1]]
            if len(partners) == 1:  # there are more if a line has indices of several flavour groups
                partners[0][partners[0].index(summed)] = other
                tensors = [tensor for tensor in tensors if tensor is not delta]
        return tensors


def _canonical(tensors: list[tuple[int, list[int]]]) -> tuple[_Product, list[int]]:
    """Return the product in its canonical numbering, and the old names of its open indices."""
    holders: dict[int, list[int]] = {}
    for position, (_, indices) in enumerate(tensors):
        for index in indices:
            holders.setdefault(index, []).append(position)
    # Any tensor of a piece fixes its numbering. It is enough to try those that look the least.
    looks = {at: (kind, [index < 0 for index in indices]) for at, (kind, indices) in enumerate(tensors)}
    pieces = []
    while looks:
        first = min(looks, key=looks.__getitem__)
        best = _numbered_from(first, tensors, holders)
        least = looks.pop(first)
        for start in best[3][1:]:
            if looks.pop(start) == least:
                best = min(best, _numbered_from(start, tensors, holders))
        pieces.append(best)

    product: list[_Tensor] = []
    open_indices: list[int] = []
    summed = 0
    for piece, own_open, own_summed, _ in sorted(pieces):
        before = len(open_indices)
        product += [(kind, tuple([i + before if i > 0 else i - summed for i in indices])) for kind, indices in piece]
        open_indices += own_open
        summed += own_summed
    return tuple(product), open_indices


def _numbered_from(
    start: int, tensors: list[tuple[int, list[int]]], holders: dict[int, list[int]]
) -> tuple[list[tuple[int, list[int]]], list[int], int, list[int]]:
    """Number a connected piece breadth first.

    Return its tensors, the old names of its open indices, the number of its summed ones, and its tensors' positions.
    """
    names: dict[int, int] = {}
    open_indices: list[int] = []
    positions, piece = [start], []
    for position in positions:
        kind, indices = tensors[position]
        for index in indices:
            if index not in names:
                if index > 0:
                    open_indices.append(index)
                names[index] = len(open_indices) if index > 0 else len(open_indices) - len(names) - 1
                positions += [other for other in dict.fromkeys(holders[index]) if other not in positions]
        piece.append((kind, [names[index] for index in indices]))
    return piece, open_indices, len(names) - len(open_indices), positions
