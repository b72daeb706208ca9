"""A finished picture: ink and labels in centimetres. Every back end draws this, so all formats look alike."""

from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from feyngraph.graph.feynman_graph import FeynmanGraph
from feyngraph.pictures import options as read
from feyngraph.pictures.inking import NO_TIES, Inker
from feyngraph.pictures.labels import Label, Lettering
from feyngraph.pictures.layout.layouts import Layout, Layouts, adjusted
from feyngraph.pictures.options import Options
from feyngraph.pictures.sketch import Sketch, default_left, sketch_of
from feyngraph.pictures.strokes import Ink
from feyngraph.pictures.subject import Drawable, diagram_of
from feyngraph.pictures.text import Text, half_size
from feynrules.errors import InputError, Refusal

MAX_LINES = 100
BLACK, RED = "#000000", "#d1261c"
MARGIN = 0.08
_SCALES = (1.0, 1.15, 1.3, 1.5, 1.75, 2.0, 2.4)


class Mark(NamedTuple):
    ink: Ink
    colour: str = BLACK
    note: str = ""  # what it shows
    shift: complex = 0j  # where on a sheet its picture lies

    @property
    def curves(self) -> np.ndarray:
        return self.ink.curves + self.shift if self.shift else self.ink.curves


class Picture(NamedTuple):
    marks: tuple[Mark, ...]
    labels: tuple[Label, ...]
    low: complex  # the corners of a box that holds everything
    high: complex

    @classmethod
    def of(cls, marks: Iterable[Mark], labels: Iterable[Label]) -> "Picture":
        marks, labels = tuple(marks), tuple(labels)
        reaches = [1.05 * half_size(label.text) + 0.04 + 0.06j for label in labels]
        corners = [
            [label.centre + reach, label.centre - reach] * 2 for label, reach in zip(labels, reaches, strict=True)
        ]
        points = np.concatenate([mark.ink.curves for mark in marks] + [corners] * bool(corners))
        x, y = points.real, points.imag
        low, high = complex(x.min(), y.min()), complex(x.max(), y.max())
        return cls(marks, labels, low - MARGIN * (1 + 1j), high + MARGIN * (1 + 1j))

    @property
    def size(self) -> complex:
        return self.high - self.low

    def moved(self, shift: complex) -> "Picture":
        marks = tuple([Mark(ink, colour, note, before + shift) for ink, colour, note, before in self.marks])
        labels = tuple(Label(label.text, label.baseline + shift) for label in self.labels)
        return Picture(marks, labels, self.low + shift, self.high + shift)


def arrange(item: Drawable, options: Options, layouts: Layouts) -> tuple[Sketch, Layout]:
    """What is to be drawn, and where."""
    diagram = diagram_of(item)
    if len(diagram.edges) > MAX_LINES:
        raise Refusal(f"a diagram of {len(diagram.edges)} lines is too large to draw (the limit is {MAX_LINES})")
    sketch = sketch_of(item, tuple(options.labels or ()))
    lines = list(sketch.strokes)
    for name, text in options.text.items():
        edge = read.edge_number(diagram, name)
        lines[edge] = lines[edge]._replace(label=Text.plain(str(text)) if str(text).strip() else None)
    for edge in _edges(diagram, options.highlight):
        lines[edge] = lines[edge]._replace(highlighted=True)
    sketch = sketch._replace(strokes=tuple(lines))
    pins = {diagram.names[read.node_number(diagram, n)]: read.point(n, at) for n, at in options.positions.items()}
    bends = dict(read.bend(diagram, name, degrees) for name, degrees in options.bends.items())
    if shrunk := _edges(diagram, options.shrink):
        if any(min(diagram.edges[edge][:2]) < len(diagram.legs) for edge in shrunk):
            raise InputError("a leg cannot be shrunk to a counterterm")
        sketch = sketch.shrunk(shrunk)
        bends = {edge - sum(gone < edge for gone in shrunk): bends[edge] for edge in bends.keys() - shrunk}
    if not sketch.strokes:
        return sketch, Layout((0j,), (), ())
    left = default_left(diagram) if options.left is None else read.leg_numbers(diagram, options.left)
    layout = layouts.of(sketch.topology, left, sketch.marks)
    if pins or bends:
        points = {node: pins[name] for node, name in enumerate(sketch.names) if name in pins}
        layout = adjusted(sketch.topology, layout, points, bends)
        for (first, here), (second, there) in combinations(zip(sketch.names, layout.points, strict=True), 2):
            if abs(here - there) < 0.01:
                raise InputError(f"these positions put the nodes {first!r} and {second!r} on the same point")
    return sketch, layout


def pictures(
    diagrams: Iterable[Drawable], options: Options, layouts: Layouts | None = None, inker: Inker | None = None
) -> list[Picture]:
    """All at one scale. Lines grow longer until the labels have room, unless the user has fixed positions."""
    layouts, inker = layouts or Layouts(), inker or Inker()
    arranged = [arrange(diagram, options, layouts) for diagram in diagrams]
    scales = (1.0,) if options.positions else _SCALES
    for scale in scales:
        lettered = []
        for sketch, layout in arranged:
            scaled = layout.scaled(scale) if scale != 1 else layout
            lettered.append((sketch, scaled, lettering := Lettering(sketch, scaled, persist=scale == scales[-1])))
            if lettering.cramped and scale != scales[-1]:
                break
        else:
            break
    return [_inked(*parts, inker) for parts in lettered]


def _inked(sketch: Sketch, layout: Layout, lettering: Lettering, inker: Inker) -> Picture:
    marks = []
    red: set[int] = set()
    for edge, inks in inker.lines(sketch, layout).items() if sketch.strokes else ():
        stroke = sketch.strokes[edge]
        if stroke.highlighted:
            red.update(stroke[:2])
            marks += [Mark(Ink(ink.curves, 1.4 * ink.width), RED, stroke.particle) for ink in inks]
        else:
            marks += [Mark(ink, BLACK, stroke.particle) for ink in inks]
    # From left to right, since their numbers differ between isomorphic graphs.
    for node, point in sorted(enumerate(layout.points), key=lambda item: (item[1] * NO_TIES).real):
        if sketch.shapes[node] != "end":
            inks = inker.vertex(sketch.shapes[node], point)
            marks += [Mark(ink, RED if node in red else BLACK, "vertices") for ink in inks]
    return Picture.of([*marks, *(Mark(ink, BLACK, "momenta") for ink in lettering.arrows)], lettering.labels)


def _edges(diagram: FeynmanGraph, names: Iterable[read.EdgeName]) -> set[int]:
    return {edge for name in names for edge in read.edge_numbers(diagram, name)}
