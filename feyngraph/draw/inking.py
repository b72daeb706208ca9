"""Inking a layout: which way each pattern faces, where it makes room, and where it passes under another line."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from feyngraph.draw import strokes
from feyngraph.draw.layout import Arc, Layout
from feyngraph.draw.layout.arc import Crossing, crossings
from feyngraph.draw.sketch import Sketch, Stroke
from feyngraph.draw.strokes import AMPLITUDE, PEN, RADIUS, End, Ink

_WIDE = ("gluon", "photon", "W", "Z")
_GAP = 0.07  # cm of white on either side of the line on top


def ink_lines(sketch: Sketch, layout: Layout) -> dict[int, list[Ink]]:
    """The ink of each edge, in the layout's order."""
    crossed = crossings(layout.arcs)
    ends, gaps = _ends(sketch, layout), _gaps(sketch, layout, crossed)
    centre = middle_of(sketch, layout)
    inks: dict[int, list[Ink]] = {}
    for edge in layout.order:
        stroke, arc = sketch.strokes[edge], layout.arcs[edge]
        first, last = (min(0.45, RADIUS.get(sketch.shapes[node], 0) / arc.length) for node in stroke[:2])
        cuts = [first, *np.clip(gaps[edge], first, 1 - last), 1 - last]
        spans = [span for span in list(pairwise(cuts))[::2] if span[1] - span[0] > 0.01] or [(first, 1 - last)]
        special: dict[float, End] = {0: ends[edge, 0], 1: ends[edge, 1]}
        if stroke.arrow:
            stops = sorted([first, *(place for own, _, place, _ in crossed if own == edge), 1 - last])
            middle = sum(max(pairwise(stops), key=lambda span: round(span[1] - span[0], 3))) / 2
            if stroke.style in _WIDE:  # the pattern pauses for the arrow
                special[middle] = End(0.13)
                spans = [half for a, b in spans for half in pairwise((a, middle, b) if a < middle < b else (a, b))]
        inks[edge] = [
            _inked(stroke, arc.part(start, stop), (special.get(start, End()), special.get(stop, End())), centre)
            for start, stop in spans
        ]
        if stroke.arrow:
            size = min(1.0, 0.45 + arc.length) * (1.15 if stroke.style in _WIDE else 1)
            inks[edge].append(strokes.arrowhead(arc.at(middle), arc.direction(middle), size))
    return inks


def bands(sketch: Sketch, layout: Layout) -> list[tuple[Arc, float]]:
    """Where the ink of each edge lies: within this distance of this arc."""
    ends = _ends(sketch, layout)
    return [_band(stroke, layout.arcs[n], ends[n, 0], ends[n, 1]) for n, stroke in enumerate(sketch.strokes)]


def _band(stroke: Stroke, arc: Arc, first: End, last: End) -> tuple[Arc, float]:
    if stroke.style not in _WIDE:
        return arc, AMPLITUDE if stroke.arrow else PEN
    swerves = [first.swerve, last.swerve, *[0.0] * stroke.arrow]
    shift = (min(swerves) + max(swerves)) / 2
    axis = Arc(arc.middle + 1j * arc.tangent * shift, arc.tangent, arc.length + 2 * arc.bend * shift, arc.bend)
    return axis, AMPLITUDE + max(swerves) - shift


def middle_of(sketch: Sketch, layout: Layout) -> complex:
    """The point that tells a line's inner side from its outer one."""
    legs = len(sketch.indices)
    return complex(np.mean(layout.points[:legs] if legs > 1 else layout.points))


def _inked(stroke: Stroke, arc: Arc, ends: tuple[End, End], centre: complex) -> Ink:
    """Drawn in one direction whichever way the edge was given, with the curls inside a curve or else downwards."""
    if abs(arc.bend) > 1e-6:
        turned = arc.bend < 0
    else:
        turned = ((arc.middle - centre + 0.02j - 0.001) * np.conj(arc.tangent)).imag < 0
    if turned:
        arc, ends = arc.reversed(), (End(ends[1].lead, -ends[1].swerve), End(ends[0].lead, -ends[0].swerve))
    return strokes.line(stroke.style, arc, ends)


def _ends(sketch: Sketch, layout: Layout) -> dict[tuple[int, int], End]:
    leaving = defaultdict(list)
    for edge, (stroke, arc) in enumerate(zip(sketch.strokes, layout.arcs, strict=True)):
        turn = complex(np.exp(1j * arc.bend))
        leaving[stroke.tail].append((edge, 0, arc.tangent * turn, 2 * arc.bend / arc.length))
        leaving[stroke.head].append((edge, 1, -arc.tangent / turn, -2 * arc.bend / arc.length))
    ends = {}
    for fan in leaving.values():
        for edge, end, direction, curvature in fan:
            near = [
                (round(abs(direction - way), 6), abs(bent))
                for other, at, way, bent in fan
                if (other, at) != (edge, end)
            ]
            opening, other_curvature = min(near, default=(2.0, 0.0))  # about the angle, while that is small
            if opening < 0.3 and abs(curvature) > other_curvature / 2:
                inwards = -np.sign(layout.arcs[edge].bend)
                ends[edge, end] = End(0.12, inwards * AMPLITUDE * (1.4 if other_curvature > 0.1 else 2.0))
            else:
                ends[edge, end] = End(min(0.16, 2 * AMPLITUDE / max(opening, 0.1) - 0.08) if opening < 1.2 else 0.0)
    return ends


def _gaps(sketch: Sketch, layout: Layout, crossed: list[Crossing]) -> dict[int, list[float]]:
    """Where each edge stops and starts again. A fermion passes over a boson; otherwise the earlier line is on top."""

    def depth(edge: int) -> tuple[bool, int]:
        return not sketch.strokes[edge].strand, layout.order.index(edge)

    gaps: dict[int, list[float]] = defaultdict(list)
    for edge, other, place, sine in sorted(crossed, key=lambda crossing: crossing.place):
        if depth(edge) > depth(other):
            half = (
                (_GAP + AMPLITUDE * (sketch.strokes[other].style in _WIDE)) / max(sine, 0.4) / layout.arcs[edge].length
            )
            if gaps[edge] and gaps[edge][-1] > place - half:
                gaps[edge][-1] = place + half
            else:
                gaps[edge] += [place - half, place + half]
    return gaps
