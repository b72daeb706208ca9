"""Inking a layout: which way each pattern faces, where it makes room, and where it passes under another line."""

import cmath
import math
from collections import defaultdict
from collections.abc import Hashable
from functools import cache
from itertools import combinations, pairwise

from feyngraph.pictures import strokes
from feyngraph.pictures.layout.arc import Arc, Crossing, crossings
from feyngraph.pictures.layout.layouts import Layout
from feyngraph.pictures.sketch import Sketch, Stroke
from feyngraph.pictures.strokes import AMPLITUDE, PEN, RADIUS, End, Ink
from feynrules.model.particles import Style

NO_TIES = 1 + 0.0137j  # the real part of a point times this orders points from left to right
_WIDE = ("gluon", "photon", "W", "Z")
_GAP = 0.07  # cm of white on either side of the line on top
_FREE, _AT_ARROW = End(), End(0.15)


class Inker:
    """Inks layouts, and remembers the strokes: those of a set come in few shapes. Memory changes no result."""

    def __init__(self) -> None:
        self.vertex, self._arrowhead = cache(strokes.vertex), cache(strokes.arrowhead)
        self._shape, self._line = cache(strokes.line), cache(self._placed)
        self._uncrossed: set[Hashable] = set()

    def lines(self, sketch: Sketch, layout: Layout) -> dict[int, list[Ink]]:
        """The ink of each edge, in the layout's order."""
        crossed = self._crossings(layout)
        ends, gaps, centre = _ends(sketch, layout), _gaps(sketch, layout, crossed), middle_of(sketch, layout)
        inks: dict[int, list[Ink]] = {}
        for edge in layout.order:
            stroke, arc = sketch.strokes[edge], layout.arcs[edge]
            first = min(0.45, RADIUS.get(sketch.shapes[stroke.tail], 0) / arc.length)
            last = 1 - min(0.45, RADIUS.get(sketch.shapes[stroke.head], 0) / arc.length)
            spans = [(first, last)]
            if edge in gaps:
                cuts = [first, *(min(max(place, first), last) for place in gaps[edge]), last]
                spans = [span for span in list(pairwise(cuts))[::2] if span[1] - span[0] > 0.01] or spans
            special: dict[float, End] = {0: ends[edge][0], 1: ends[edge][1]}
            arrow = []
            if stroke.arrow:
                stops = sorted([first, last, *(place for own, _, place, _ in crossed if own == edge)])
                middle = sum(max(pairwise(stops), key=lambda span: round(span[1] - span[0], 3))) / 2
                size = min(1.0, 0.45 + arc.length) * (1.15 if stroke.style in _WIDE else 1)
                arrow = [self._arrowhead(arc.at(middle), arc.direction(middle), size)]
                if stroke.style in _WIDE:  # the pattern pauses for the arrow
                    special[middle] = _AT_ARROW
                    spans = [half for a, b in spans for half in pairwise((a, middle, b) if a < middle < b else (a, b))]
            if len(spans) > 1:  # in one order, whichever way the edge was given
                spans.sort(key=lambda span: (arc.at(sum(span) / 2) * NO_TIES).real)
            parts = ((arc if (a, b) == (0, 1) else arc.part(a, b), special.get(a), special.get(b)) for a, b in spans)
            inks[edge] = [self._facing(stroke.style, p, a or _FREE, b or _FREE, centre) for p, a, b in parts] + arrow
        return inks

    def _crossings(self, layout: Layout) -> list[Crossing]:
        key = frozenset((arc.middle, arc.length, arc.tangent**2, abs(arc.bend)) for arc in layout.arcs)
        found = [] if key in self._uncrossed else crossings(layout.arcs)
        if not found:
            self._uncrossed.add(key)
        return found

    def _facing(self, style: Style, arc: Arc, first: End, last: End, centre: complex) -> Ink:
        """Drawn in one direction whichever way the edge was given, with the curls inside a curve or else downwards."""
        if abs(arc.bend) > 1e-6:
            turned = arc.bend < 0
        else:
            turned = ((arc.middle - centre + 0.02j - 0.001) * arc.tangent.conjugate()).imag < 0
        if style not in _WIDE:
            first = last = _FREE
        if turned:
            return self._line(style, arc.reversed(), End(last.lead, -last.swerve), End(first.lead, -first.swerve))
        return self._line(style, arc, first, last)

    def _placed(self, style: Style, arc: Arc, first: End, last: End) -> Ink:
        curves, width = self._shape(style, Arc(0j, 1 + 0j, round(arc.length, 6), round(arc.bend, 6)), (first, last))
        return Ink(curves * arc.tangent + arc.middle, width)


def bands(sketch: Sketch, layout: Layout) -> list[tuple[Arc, float]]:
    """Where the ink of each edge lies: within this distance of this arc."""
    return list(map(_band, sketch.strokes, layout.arcs, _ends(sketch, layout)))


def _band(stroke: Stroke, arc: Arc, ends: list[End]) -> tuple[Arc, float]:
    if stroke.style not in _WIDE:
        return arc, AMPLITUDE if stroke.arrow else PEN
    swerves = [end.swerve for end in ends] + [0.0] * stroke.arrow
    shift = (min(swerves) + max(swerves)) / 2
    axis = Arc(arc.middle + 1j * arc.tangent * shift, arc.tangent, arc.length + 2 * arc.bend * shift, arc.bend)
    return axis, AMPLITUDE + max(swerves) - shift


def middle_of(sketch: Sketch, layout: Layout) -> complex:
    """The point that tells a line's inner side from its outer one."""
    points = layout.points[: len(sketch.indices)] if len(sketch.indices) > 1 else layout.points
    return sum(points) / len(points)


def _ends(sketch: Sketch, layout: Layout) -> list[list[End]]:
    """For each edge, how its two ends make room."""
    leaving = defaultdict(list)
    for edge, (stroke, arc) in enumerate(zip(sketch.strokes, layout.arcs, strict=True)):
        turn, curvature = cmath.rect(1, arc.bend), abs(2 * arc.bend / arc.length)
        leaving[stroke.tail].append((edge, 0, arc.tangent * turn, curvature))
        leaving[stroke.head].append((edge, 1, -arc.tangent / turn, curvature))
    nearest: dict[tuple[int, int], tuple[float, float, float]] = {}
    for fan in leaving.values():
        for one, other in combinations(fan, 2):
            if (opening := abs(one[2] - other[2])) < 1.2:  # about the angle, while that is small
                for own, beside in ((one, other), (other, one)):
                    found = round(opening, 6), beside[3], own[3]
                    nearest[own[:2]] = min(found, nearest.get(own[:2], found))
    ends = [[_FREE, _FREE] for _ in layout.arcs]
    for (edge, end), (opening, other_curvature, curvature) in nearest.items():
        if opening < 0.3 and curvature > other_curvature / 2 + 1e-6:
            inwards = -math.copysign(1, layout.arcs[edge].bend)
            ends[edge][end] = End(0.12, inwards * AMPLITUDE * (1.4 if other_curvature > 0.1 else 2.0))
        else:
            ends[edge][end] = End(round(min(0.16, 2 * AMPLITUDE / max(opening, 0.1) - 0.08), 2))
    return ends


def _gaps(sketch: Sketch, layout: Layout, crossed: list[Crossing]) -> dict[int, list[float]]:
    """Where each edge stops and starts again. A fermion passes over a boson; otherwise the earlier line is on top."""

    def depth(edge: int) -> tuple[bool, int]:
        return not sketch.strokes[edge].strand, layout.order.index(edge)

    gaps: dict[int, list[float]] = defaultdict(list)
    for edge, other, place, sine in sorted(crossed, key=lambda crossing: crossing.place):
        if depth(edge) > depth(other):
            white = _GAP + AMPLITUDE * (sketch.strokes[other].style in _WIDE)
            half = white / max(sine, 0.4) / layout.arcs[edge].length
            if gaps[edge] and gaps[edge][-1] > place - half:
                gaps[edge][-1] = place + half
            else:
                gaps[edge] += [place - half, place + half]
    return gaps
