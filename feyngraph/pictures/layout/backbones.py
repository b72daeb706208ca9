"""The choice of a block's outline: which lines run along its rim, from each terminal to the next.

The terminals are the vertices 0 to `corners` - 1, in their order round the block. This is combinatorics only.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, islice, pairwise
from typing import NamedTuple

import networkx as nx

from feyngraph.pictures.layout.score import Line

_MAX_PATHS = 40  # from one corner to the next; more occur only far beyond four loops
_MAX_BACKBONES = 300
_MAX_STEPS = 5000
_SMALL = 12  # lines


class Side(NamedTuple):
    nodes: tuple[int, ...] = ()
    lines: tuple[int, ...] = ()  # none: this side of the block stays open


class Backbone(NamedTuple):
    fault: float  # what the drawing will not show as a textbook does, on the scale of the score
    tangle: float  # a guess at what the geometry will add
    sides: tuple[Side, ...]


def backbones(lines: Sequence[Line], corners: int, base: Side | None = None) -> list[Backbone]:
    """The possible outlines, the most promising first. `base` prescribes the first side."""
    choices = [paths(lines, corner, (corner + 1) % corners, corners) for corner in range(corners)]
    if len(lines) > _SMALL and corners > 1:  # the search may have stopped before it found the outer face
        choices = [
            [side, *choice] if side else choice
            for side, choice in zip(_outer_face(lines, corners), choices, strict=True)
        ]
    if base is not None:
        choices[0] = [base]
        choices[1].append(Side())
    elif corners > 2:  # a side may stay open, unless a line joins its corners directly
        choices = [choice + [Side()] * all(len(side.lines) > 1 for side in choice) for choice in choices]
    found: dict[frozenset[int], tuple[Side, ...]] = {}
    for sides in islice(_disjoint(choices), _MAX_BACKBONES):
        found.setdefault(frozenset(line for side in sides for line in side.lines), sides)
    rated = [_rated(lines, corners, sides) for sides in found.values()] or [_rated(lines, corners, (Side(),) * corners)]
    return sorted(rated, key=lambda backbone: round(backbone.fault + backbone.tangle, 6))


def paths(lines: Sequence[Line], start: int, goal: int, corners: int, *, strands: bool = False) -> list[Side]:
    """The ways from one corner to another that pass no third."""
    found: list[Side] = []
    waiting = [Side((start,))]
    for _ in range(_MAX_STEPS):
        if not waiting or len(found) >= _MAX_PATHS:
            break
        path = waiting.pop()
        for number, line in enumerate(lines):
            if path.nodes[-1] in line[:2] and number not in path.lines and (line.strand or not strands):
                node = line.start + line.end - path.nodes[-1]
                longer = Side((*path.nodes, node), (*path.lines, number))
                if node == goal:
                    found.append(longer)
                elif node >= corners and node not in path.nodes:
                    waiting.append(longer)
    return found


def _outer_face(lines: Sequence[Line], corners: int) -> list[Side | None]:
    """The sides of an embedding without crossings, where there is one."""
    numbers = {frozenset(line[:2]): number for number, line in enumerate(lines)}
    planar, embedding = nx.check_planarity(nx.Graph([line[:2] for line in lines] + [(-1, c) for c in range(corners)]))
    faces = [embedding.traverse_face(-1, corner)[1:] for corner in range(corners)] if planar else []
    ways = [tuple(way) for face in faces for way in (face, face[::-1])]
    sides: list[Side | None] = []
    for corner in range(corners):
        fitting = [way for way in ways if (way[0], way[-1]) == (corner, (corner + 1) % corners)]
        way = fitting[corner % len(fitting)] if fitting else ()
        sides.append(Side(way, tuple(numbers[frozenset(pair)] for pair in pairwise(way))) if way else None)
    return sides


def _disjoint(choices: Sequence[Sequence[Side]], chosen: tuple[Side, ...] = ()) -> Iterator[tuple[Side, ...]]:
    if len(chosen) == len(choices):
        yield chosen
        return
    nodes = {node for side in chosen for node in side.nodes[1:-1]}
    used = {line for side in chosen for line in side.lines}
    for side in choices[len(chosen)]:
        if nodes.isdisjoint(side.nodes) and used.isdisjoint(side.lines):
            yield from _disjoint(choices, (*chosen, side))


def _rated(lines: Sequence[Line], corners: int, sides: tuple[Side, ...]) -> Backbone:
    rim = {line for side in sides for line in side.lines}
    order = [node for corner, side in enumerate(sides) for node in side.nodes[:-1] or (corner,)]
    place = {node: position for position, node in enumerate(order)}
    chords = [line for number, line in enumerate(lines) if number not in rim]
    inner = {node for line in chords for node in line[:2]} - set(order)
    on_rim = Counter(node for number in rim if lines[number].strand for node in lines[number][:2])
    turning = [node for line in chords if line.strand for node in line[:2] if corners <= 2 or node >= corners]
    leaving = sum(on_rim[node] == 1 for node in turning)
    loads = [sum(lines[number].length for number in side.lines) for side in sides]
    fault = (0.5 if corners <= 2 else 3.0) * len(inner) + 1.4 * leaving + 0.8 * loads.count(0)
    fault += 0.3 * sum(line.strand for line in chords)
    fault += 0.05 * (max(loads) - min(loads)) + (0.5 if corners <= 2 else 4.0) * sum(line.width for line in chords)
    spans = [sorted((place[line.start], place[line.end])) for line in chords if inner.isdisjoint(line[:2])]
    crossed = sum(a < c < b < d or c < a < d < b for (a, b), (c, d) in combinations(spans, 2))
    return Backbone(fault, 1.5 * crossed, sides)
