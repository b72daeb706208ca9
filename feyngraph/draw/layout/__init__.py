"""Where each vertex and line of a graph goes. This is geometry only: it knows no particle and no back end."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from feyngraph.diagram.symmetry import canonical_numberings
from feyngraph.draw.layout.arc import Arc
from feyngraph.draw.layout.arrange import Arrangement
from feyngraph.draw.layout.assemble import Assembler
from feyngraph.draw.layout.block import Problem
from feyngraph.draw.layout.parts import Topology
from feyngraph.draw.layout.score import Line

__all__ = ["Arc", "Layout", "Layouts", "Topology", "adjusted"]


class Layout(NamedTuple):
    points: tuple[complex, ...]  # of each node
    arcs: tuple[Arc, ...]  # of each edge, from its first end to its second
    order: tuple[int, ...]  # the edges in an order that does not depend on how the graph was numbered

    def scaled(self, factor: float) -> "Layout":
        arcs = tuple(arc.moved(factor) for arc in self.arcs)
        return Layout(tuple(factor * point for point in self.points), arcs, self.order)


class Layouts:
    """Lays out graphs, and remembers the work: the diagrams of a set share few shapes. Memory changes no result."""

    def __init__(self) -> None:
        self._blocks: dict[Problem, list[Arc]] = {}
        self._graphs: dict[Hashable, dict[int, Arc]] = {}

    def of(self, graph: Topology, left: Sequence[int], marks: Sequence[tuple[str, str]]) -> Layout:
        """`marks` describe the two ends of each edge. Graphs that are isomorphic with them get the same layout."""
        count = len(graph.nodes(range(len(graph.ends))))
        ranked = min(_sorted_edges(graph, marks, new) for new in canonical_numberings(graph.legs, count, graph.ends)[1])
        shapes, _, places = ranked
        canonical = Topology(graph.legs, tuple(shape[:2] for shape in shapes), tuple(shape[2] for shape in shapes))
        key = canonical, tuple(left)
        if key not in self._graphs:
            self._graphs[key] = Assembler(canonical, self._blocks).drawing(left)
        drawing = self._graphs[key]
        arcs = {edge: drawing[n].reversed() if turned else drawing[n] for n, (edge, turned) in enumerate(places)}
        in_order = tuple(arcs[edge] for edge in range(len(arcs)))
        return Layout(_points(graph, in_order), in_order, tuple(arcs))


def adjusted(graph: Topology, layout: Layout, pins: Mapping[int, complex], bends: Mapping[int, float]) -> Layout:
    """The layout with the user's points and bends. For a self-loop, the bend is the direction in which it points.

    A leg follows its vertex. A line keeps its bend, unless both its ends are pinned: then it is as straight as fits.
    """
    points = np.array(layout.points)
    for start, end in graph.ends:
        if min(start, end) < graph.legs and max(start, end) in pins:
            points[min(start, end)] += pins[max(start, end)] - layout.points[max(start, end)]
    points[list(pins)] = list(pins.values())
    proper = [edge for edge in layout.order if len(set(graph.ends[edge])) == 2]
    arcs = dict(enumerate(layout.arcs))
    if proper:
        rest = {n: 0.0 for n, edge in enumerate(proper) if edge not in bends and set(graph.ends[edge]) <= set(pins)}
        lines = [Line(*graph.ends[edge], graph.strand[edge]) for edge in proper]
        arrangement = Arrangement(lines, points, np.array([bends.get(e, arcs[e].bend) for e in proper]), rest)
        arrangement.fan_out()
        arrangement.settle()
        arcs |= dict(zip(proper, arrangement.arcs().unstacked(), strict=True))
    for edge in set(arcs) - set(proper):
        node = graph.ends[edge][0]
        diameter = arcs[edge].middle - layout.points[node]
        turn = np.exp(1j * bends[edge]) * abs(diameter) / diameter if edge in bends else 1
        arcs[edge] = arcs[edge].moved(turn, points[node] - turn * layout.points[node])
    return Layout(tuple(points), tuple(arcs.values()), layout.order)


def _sorted_edges(
    graph: Topology, marks: Sequence[tuple[str, str]], new: Sequence[int]
) -> tuple[list[tuple[int, int, bool]], list[tuple[str, str]], list[tuple[int, bool]]]:
    """The edges in a new numbering: their shapes, their marks, and which edge each was and if it has been turned."""
    rows = []
    for edge, ((start, end), strand, (first, second)) in enumerate(zip(graph.ends, graph.strand, marks, strict=True)):
        turned = (new[start], first) > (new[end], second)
        shape = (*sorted((new[start], new[end])), strand)
        rows.append((shape, (second, first) if turned else (first, second), (edge, turned)))
    return tuple(map(list, zip(*sorted(rows), strict=True)))  # type: ignore[return-value]


def _points(graph: Topology, arcs: Sequence[Arc]) -> tuple[complex, ...]:
    stack = Arc.stack(arcs)
    starts, ends = zip(*graph.ends, strict=True)
    points = dict(zip(starts, stack.start, strict=True)) | dict(zip(ends, stack.end, strict=True))
    return tuple(complex(points[node]) for node in range(len(points)))
