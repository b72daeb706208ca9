"""The layout of a whole graph, which is the same for all graphs that are isomorphic to it."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from feyngraph.graph.symmetry import Numbering, canonical_numberings
from feyngraph.pictures.layout.arc import Arc
from feyngraph.pictures.layout.arrange import Arrangement
from feyngraph.pictures.layout.assemble import Assembler
from feyngraph.pictures.layout.block import Problem
from feyngraph.pictures.layout.parts import Topology, is_connected
from feyngraph.pictures.layout.pieces import pieces_of, stacked
from feyngraph.pictures.layout.process import Sides
from feyngraph.pictures.layout.score import Line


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
        self._numberings: dict[Hashable, list[Numbering]] = {}
        self._graphs: dict[Hashable, dict[int, Arc]] = {}

    def of(self, graph: Topology, sides: Sides, marks: Sequence[tuple[str, str]]) -> Layout:
        """`marks` describe the two ends of each edge. Graphs that are isomorphic with them get the same layout."""
        if not is_connected(graph):
            return self._of_pieces(graph, sides, marks)
        canonical, places = self._canonical(graph, marks)
        key = canonical, sides
        if key not in self._graphs:
            self._graphs[key] = self._drawing(canonical, sides)
        drawing = self._graphs[key]
        arcs = {edge: drawing[n].reversed() if turned else drawing[n] for n, (edge, turned) in enumerate(places)}
        in_order = tuple(arcs[edge] for edge in range(len(arcs)))
        return Layout(_points(graph, in_order), in_order, tuple(arcs))

    def _of_pieces(self, graph: Topology, sides: Sides, marks: Sequence[tuple[str, str]]) -> Layout:
        pieces = pieces_of(graph, sides)
        layouts = [self.of(piece.graph, piece.sides, [marks[edge] for edge in piece.edges]) for piece in pieces]
        arcs = stacked(pieces, [layout.arcs for layout in layouts])
        in_order = tuple(arcs[edge] for edge in range(len(arcs)))
        order = (piece.edges[edge] for piece, layout in zip(pieces, layouts, strict=True) for edge in layout.order)
        return Layout(_points(graph, in_order), in_order, tuple(order))

    def _drawing(self, graph: Topology, sides: Sides) -> dict[int, Arc]:
        """A self-energy with its legs exchanged is the mirror image."""
        if graph.legs == 2 and len(sides.left) == 1:
            ends = tuple((1 - a if a < 2 else a, 1 - b if b < 2 else b) for a, b in graph.ends)
            exchanged, marks = graph._replace(ends=ends), [("", "")] * len(ends)
            if self._canonical(exchanged, marks)[0][:3] < graph[:3]:
                return dict(enumerate(arc.mirrored().moved(-1) for arc in self.of(exchanged, sides, marks).arcs))
        drawing = Assembler(graph, self._blocks).drawing(sides)
        # Rounded, what looks the same in two diagrams is the same, and can be inked once.
        rounded = Arc(*(field.round(9) + 0.0 for field in Arc.stack(drawing.values())))
        return dict(zip(drawing, rounded.unstacked(), strict=True))

    def _canonical(self, graph: Topology, marks: Sequence[tuple[str, str]]) -> tuple[Topology, list[tuple[int, bool]]]:
        """The graph in canonical numbering; and for each of its edges, which it was and whether it has been turned."""
        key = graph.legs, tuple(sorted((a, b) if a < b else (b, a) for a, b in graph.ends))
        if key not in self._numberings:
            self._numberings[key] = canonical_numberings(graph.legs, 1 + max(map(max, graph.ends)), graph.ends)[1]
        shapes, _, places = min(_sorted_edges(graph, marks, new) for new in self._numberings[key])
        return Topology(graph.legs, tuple(shape[:2] for shape in shapes), tuple(shape[2] for shape in shapes)), places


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
    at_node = {node: (arc, end) for ends, arc in zip(graph.ends, arcs, strict=True) for end, node in enumerate(ends)}
    places = np.array([at_node[node][0].at(at_node[node][1]) for node in range(len(at_node))])
    return tuple(places.round(7).tolist())  # the same from any of a node's lines
