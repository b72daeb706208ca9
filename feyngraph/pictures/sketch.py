"""What a picture shows of a diagram, with no model behind it: kinds of line and vertex, and their labels."""

from collections.abc import Collection, Hashable, Iterator, Sequence
from typing import Literal, NamedTuple

import networkx as nx

from feyngraph.graph.feynman_graph import FeynmanGraph
from feyngraph.graph.routing import Routing
from feyngraph.pictures.layout.parts import Topology
from feyngraph.pictures.subject import Drawable, diagram_of, routing_of
from feyngraph.pictures.text import Text, index_text, momentum_text, particle_text
from feynrules.model.particles import Style


class Stroke(NamedTuple):
    tail: int
    head: int
    particle: str
    style: Style
    arrow: bool  # from tail to head
    strand: bool
    highlighted: bool = False
    label: Text | None = None
    momentum: Text | None = None
    momentum_sign: int = 1  # -1 if it flows from head to tail


class Sketch(NamedTuple):
    strokes: tuple[Stroke, ...]
    shapes: tuple[Literal["end", "dot", "blob", "cross"], ...]  # of each node
    names: tuple[Hashable, ...]
    indices: tuple[Text | None, ...]  # of each leg

    @property
    def topology(self) -> Topology:
        ends = tuple((stroke.tail, stroke.head) for stroke in self.strokes)
        return Topology(len(self.indices), ends, tuple(stroke.strand for stroke in self.strokes))

    @property
    def marks(self) -> list[tuple[str, str]]:
        """All that the eye can tell about the two ends of each line."""
        return [
            (f"{s.particle} {self.shapes[s.tail]} {s.arrow}", f"{s.particle} {self.shapes[s.head]} False")
            for s in self.strokes
        ]

    def shrunk(self, edges: Collection[int]) -> "Sketch":
        """The counterterm graph: each connected part of these lines has become a cross."""
        parts = list(nx.connected_components(nx.Graph([self.strokes[edge][:2] for edge in edges])))
        merged = {node: min(part) for part in parts for node in part}
        kept = [node for node in range(len(self.shapes)) if merged.get(node, node) == node]
        new = {node: kept.index(merged.get(node, node)) for node in range(len(self.shapes))}
        strokes = [s._replace(tail=new[s.tail], head=new[s.head]) for n, s in enumerate(self.strokes) if n not in edges]
        shapes = tuple("cross" if node in merged else self.shapes[node] for node in kept)
        return Sketch(tuple(strokes), shapes, tuple(self.names[node] for node in kept), self.indices)


def sketch_of(item: Drawable, labels: Collection[str]) -> Sketch:
    diagram = diagram_of(item)
    model, legs = diagram.model, len(diagram.legs)
    particles = [model.particle(edge.particle) for edge in diagram.edges]
    has_fermions = any(particle.anticommutes for particle in particles)
    styles = [other.style for other in model.particles if not other.is_anti]
    all_named = "particles" in labels or ("auto" in labels and len(set(styles)) < len(styles))
    strokes = []
    for edge, particle in zip(diagram.edges, particles, strict=True):
        arrow = not particle.self_conjugate
        strand = particle.anticommutes if has_fermions else arrow and particle.kind == "scalar"
        named = all_named or ("legs" in labels and min(edge.tail, edge.head) < legs)
        label = particle_text(particle) if named else None
        strokes.append(Stroke(edge.tail, edge.head, edge.particle, particle.style, arrow, strand, label=label))
    if "momenta" in labels:
        routing = routing_of(item)
        for number, (sign, vector) in enumerate(shown_momenta(diagram, routing)):
            text = momentum_text(routing.text(vector))
            strokes[number] = strokes[number]._replace(momentum=text, momentum_sign=sign)
    indices = [
        index_text(model, name, leg) if "indices" in labels else None for leg, name in enumerate(diagram.legs, start=1)
    ]
    return Sketch(tuple(strokes), ("end",) * legs + diagram.shapes, diagram.names, tuple(indices))  # type: ignore[arg-type]


def shown_momenta(diagram: FeynmanGraph, routing: Routing) -> Iterator[tuple[int, tuple[int, ...]]]:
    """For each edge, 1 if its momentum is shown from tail to head and else -1, and the momentum in that direction.

    It goes with an inner line's arrow, or as it was pinned; otherwise the way with fewer minus signs.
    """
    for number, (edge, vector) in enumerate(zip(diagram.edges, routing.vectors, strict=True)):
        has_arrow = min(edge[:2]) >= len(diagram.legs) and not diagram.model.particle(edge.particle).self_conjugate
        as_given = has_arrow or (number in diagram.pins and max(vector, default=0) > 0)
        sign = -1 if not as_given and (sum(vector), next(filter(None, vector), 0)) < (0, 0) else 1
        yield sign, tuple(sign * factor for factor in vector)


def default_left(diagram: FeynmanGraph) -> Sequence[int]:
    """The first half of the legs; of three, the boson if the others are fermions."""
    bosons = [leg for leg, name in enumerate(diagram.legs) if not diagram.model.particle(name).anticommutes]
    if len(diagram.legs) == 3 and len(bosons) == 1:
        return bosons
    return range(min(len(diagram.legs), max(1, len(diagram.legs) // 2)))
