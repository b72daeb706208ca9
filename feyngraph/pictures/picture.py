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
from feyngraph.pictures.layout.process import Sides
from feyngraph.pictures.options import Options
from feyngraph.pictures.sketch import Sketch, default_left, sketch_of
from feyngraph.pictures.strokes import Ink
from feyngraph.pictures.style import edge_colours, main_colour, pen_factor
from feyngraph.pictures.subject import Drawable, diagram_of
from feyngraph.pictures.text import BLACK, Text, half_size, users_text
from feynrules.errors import InputError, Refusal

MAX_LINES = 100
RED = "#d1261c"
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
        labels = tuple(Label(text, baseline + shift, colour) for text, baseline, colour in self.labels)
        return Picture(marks, labels, self.low + shift, self.high + shift)


def arrange(item: Drawable, options: Options, layouts: Layouts) -> tuple[Sketch, Layout]:
    """What is to be drawn, and where."""
    diagram = diagram_of(item)
    if len(diagram.edges) > MAX_LINES:
        raise Refusal(f"a diagram of {len(diagram.edges)} lines is too large to draw (the limit is {MAX_LINES})")
    sketch = _sketch(item, options)
    pins = {diagram.names[read.node_number(diagram, n)]: read.point(n, at) for n, at in options.positions.items()}
    bends = dict(read.bend(diagram, name, degrees) for name, degrees in options.bends.items())
    if shrunk := _edges(diagram, options.shrink):
        if any(min(diagram.edges[edge][:2]) < len(diagram.legs) for edge in shrunk):
            raise InputError("a leg cannot be shrunk to a counterterm")
        sketch = sketch.shrunk(shrunk)
        bends = {edge - sum(gone < edge for gone in shrunk): bends[edge] for edge in bends.keys() - shrunk}
    if not sketch.strokes:
        return sketch, Layout((0j,), (), ())
    layout = layouts.of(sketch.topology, _sides(diagram, sketch, options), sketch.marks)
    if pins or bends:
        points = {node: pins[name] for node, name in enumerate(sketch.names) if name in pins}
        layout = adjusted(sketch.topology, layout, points, bends)
        for (first, here), (second, there) in combinations(zip(sketch.names, layout.points, strict=True), 2):
            if abs(here - there) < 0.01:
                raise InputError(f"these positions put the nodes {first!r} and {second!r} on the same point")
    return sketch, layout


def _sketch(item: Drawable, options: Options) -> Sketch:
    """Return the diagram's sketch with the user's words and colours."""

    def label(text: object) -> Text | None:
        return users_text(str(text), options.math) if str(text).strip() else None

    diagram = diagram_of(item)
    labels = ["legs"] * (diagram.incoming is not None) if options.labels is None else options.labels
    sketch = sketch_of(item, tuple(labels))
    lines = list(sketch.strokes)
    for name, text in options.text.items():
        edge = read.edge_number(diagram, name)
        lines[edge] = lines[edge]._replace(label=label(text))
    for edge in _edges(diagram, options.highlight):
        lines[edge] = lines[edge]._replace(highlighted=True)
    for edge, colour in edge_colours(diagram, options).items():
        lines[edge] = lines[edge]._replace(colour=colour)
    on_vertices = [(read.node_number(diagram, name), label(text)) for name, text in options.vertex_text.items()]
    return sketch._replace(strokes=tuple(lines), vertex_labels=tuple((n, text) for n, text in on_vertices if text))


def _sides(diagram: FeynmanGraph, sketch: Sketch, options: Options) -> Sides:
    if options.left is not None:
        return Sides(tuple(read.leg_numbers(diagram, options.left)))
    if diagram.incoming is not None:
        return Sides(tuple(range(diagram.incoming)), sketch.alike() if len(diagram.legs) > 2 else None)
    return Sides(tuple(default_left(diagram)))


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
    return [_inked(*parts, inker, options) for parts in lettered]


def _inked(sketch: Sketch, layout: Layout, lettering: Lettering, inker: Inker, options: Options) -> Picture:
    colour = main_colour(options)
    marks = []
    red: set[int] = set()
    for edge, inks in inker.lines(sketch, layout).items() if sketch.strokes else ():
        stroke = sketch.strokes[edge]
        if stroke.highlighted:
            red.update(stroke[:2])
            marks += [Mark(Ink(ink.curves, 1.4 * ink.width), RED, stroke.particle) for ink in inks]
        else:
            marks += [Mark(ink, stroke.colour or colour, stroke.particle) for ink in inks]
    # From left to right, since their numbers differ between isomorphic graphs.
    for node, point in sorted(enumerate(layout.points), key=lambda item: (item[1] * NO_TIES).real):
        if sketch.shapes[node] != "end":
            inks = inker.vertex(sketch.shapes[node], point)
            marks += [Mark(ink, RED if node in red else colour, "vertices") for ink in inks]
    marks += [Mark(ink, colour, "momenta") for ink in lettering.arrows]
    if (factor := pen_factor(options)) != 1:
        marks = [mark._replace(ink=_wider(mark.ink, factor)) for mark in marks]
    return Picture.of(marks, lettering.labels)


def _wider(ink: Ink, factor: float) -> Ink:
    """Return the ink of a wider pen. Dots and arrowheads grow too, but less, so that they still show."""
    if ink.width:
        return Ink(ink.curves, factor * ink.width)
    centre = ink.curves[:, 0].mean()
    return Ink(centre + (ink.curves - centre) * factor**0.4, 0)


def _edges(diagram: FeynmanGraph, names: Iterable[read.EdgeName]) -> set[int]:
    return {edge for name in names for edge in read.edge_numbers(diagram, name)}
