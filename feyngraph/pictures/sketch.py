"""What a picture shows of a diagram, with no model behind it: kinds of line and vertex, and their labels."""

from collections.abc import Collection, Hashable, Iterator, Sequence
from typing import Any, Literal, NamedTuple

import networkx as nx

from feyngraph.graph.feynman_graph import FeynmanGraph
from feyngraph.graph.routing import Routing
from feyngraph.pictures.layout.parts import Topology
from feyngraph.pictures.process_names import physical_particle
from feyngraph.pictures.subject import Drawable, diagram_of, routing_of
from feyngraph.pictures.text import Text, index_text, leg_text, momentum_text, particle_text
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
    colour: str | None = None


class Sketch(NamedTuple):
    strokes: tuple[Stroke, ...]
    shapes: tuple[Literal["end", "dot", "blob", "cross"], ...]  # of each node
    names: tuple[Hashable, ...]
    indices: tuple[Text | None, ...]  # of each leg
    vertex_labels: tuple[tuple[int, Text], ...] = ()  # each with its node
    is_process: bool = False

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

    def alike(self) -> tuple[int, ...]:
        """Return for each leg the first leg that the eye cannot tell from it."""
        looks = []
        for leg, index in enumerate(self.indices):
            line = next(stroke for stroke in self.strokes if leg in stroke[:2])
            arrow = line.arrow and (1 if line.tail == leg else -1)
            looks.append((line.style, arrow, line.label, line.momentum, index, dict(self.vertex_labels).get(leg)))
        return tuple(map(looks.index, looks))

    def shrunk(self, edges: Collection[int]) -> "Sketch":
        """The counterterm graph: each connected part of these lines has become a cross."""
        parts = list(nx.connected_components(nx.Graph([self.strokes[edge][:2] for edge in edges])))
        merged = {node: min(part) for part in parts for node in part}
        kept = [node for node in range(len(self.shapes)) if merged.get(node, node) == node]
        new = {node: kept.index(merged.get(node, node)) for node in range(len(self.shapes))}
        strokes = [s._replace(tail=new[s.tail], head=new[s.head]) for n, s in enumerate(self.strokes) if n not in edges]
        shapes = tuple("cross" if node in merged else self.shapes[node] for node in kept)
        labels = tuple((new[node], text) for node, text in self.vertex_labels if node in kept)
        names = tuple(self.names[node] for node in kept)
        return self._replace(strokes=tuple(strokes), shapes=shapes, names=names, vertex_labels=labels)


def sketch_of(item: Drawable, labels: Collection[str]) -> Sketch:
    diagram = diagram_of(item)
    model, legs, incoming = diagram.model, len(diagram.legs), diagram.incoming
    particles = [model.particle(edge.particle) for edge in diagram.edges]
    has_fermions = any(particle.anticommutes for particle in particles)
    styles = [other.style for other in model.particles if not other.is_anti]
    all_named = "particles" in labels or ("auto" in labels and len(set(styles)) < len(styles))
    strokes = []
    for number, (edge, particle) in enumerate(zip(diagram.edges, particles, strict=True)):
        arrow = not particle.self_conjugate
        strand = particle.anticommutes if has_fermions else arrow and particle.kind == "scalar"
        label: Text | None
        leg = min(edge.tail, edge.head)
        if leg < legs and incoming is not None and not {"particles", "legs", "auto"}.isdisjoint(labels):
            label = leg_text(model, physical_particle(model, diagram.legs[leg], is_incoming=leg < incoming))
        else:
            label = particle_text(particle) if all_named or ("legs" in labels and leg < legs) else None
        # A W that travels forwards in time is named by its charge, W⁺ or W⁻, and then needs no arrow.
        if incoming is not None and label and arrow and not (strand or particle.anticommutes):
            names = {1: particle_text(particle), -1: particle_text(model.particle(particle.anti))}
            if names[1] != names[-1] and (way := _way_in_time(diagram, number, incoming)):
                arrow, label = False, names[way]
        strokes.append(Stroke(edge.tail, edge.head, edge.particle, particle.style, arrow, strand, label=label))
    if "momenta" in labels:
        routing = routing_of(item)
        for number, (sign, vector) in enumerate(shown_momenta(diagram, routing)):
            text = momentum_text(routing.text(vector))
            strokes[number] = strokes[number]._replace(momentum=text, momentum_sign=sign)
    indices = [
        index_text(model, name, leg) if "indices" in labels else None for leg, name in enumerate(diagram.legs, start=1)
    ]
    shapes: tuple[Any, ...] = ("end",) * legs + diagram.shapes
    return Sketch(tuple(strokes), shapes, diagram.names, tuple(indices), is_process=incoming is not None)


def _way_in_time(diagram: FeynmanGraph, number: int, incoming: int) -> int:
    """Return 1 if an edge runs forwards in time and -1 if backwards; 0 if it is exchanged or lies on a loop."""
    edge = diagram.edges[number]
    rest = nx.Graph([other[:2] for place, other in enumerate(diagram.edges) if place != number])
    rest.add_nodes_from(edge[:2])
    for way, node in ((1, edge.head), (-1, edge.tail)):
        beyond = nx.node_connected_component(rest, node)
        sides = {leg < incoming for leg in range(len(diagram.legs)) if leg in beyond}
        if len(sides) == 1 and not beyond.issuperset(edge[:2]):
            return -way if sides.pop() else way
    return 0


def shown_momenta(diagram: FeynmanGraph, routing: Routing) -> Iterator[tuple[int, tuple[int, ...]]]:
    """For each edge, 1 if its momentum is shown from tail to head and else -1, and the momentum in that direction.

    It goes with an inner line's arrow, or as it was pinned; otherwise the way with fewer minus signs. In a process,
    a leg's goes forwards in time, and so does that of an antiparticle between two vertices of a tree.
    """
    incoming = diagram.incoming
    for number, (edge, vector) in enumerate(zip(diagram.edges, routing.vectors, strict=True)):
        has_arrow = min(edge[:2]) >= len(diagram.legs) and not diagram.model.particle(edge.particle).self_conjugate
        has_arrow &= incoming is None or any(vector[: len(routing.loops)]) or max(vector, default=0) > 0
        as_given = has_arrow or (number in diagram.pins and max(vector, default=0) > 0)
        sign = -1 if not as_given and (sum(vector), next(filter(None, vector), 0)) < (0, 0) else 1
        if incoming is not None and (leg := min(edge[:2])) < len(diagram.legs):
            sign = 1 if (edge.tail == leg) == (leg < incoming) else -1
        yield sign, tuple(sign * factor for factor in vector)


def default_left(diagram: FeynmanGraph) -> Sequence[int]:
    """Return the first end of each line from leg to leg, and the first half of the other legs.

    Of two fermions and a boson, it is the boson.
    """
    bare = [edge[:2] for edge in diagram.edges if max(edge[:2]) < len(diagram.legs)]
    legs = [leg for leg in range(len(diagram.legs)) if not any(leg in ends for ends in bare)]
    bosons = [leg for leg in legs if not diagram.model.particle(diagram.legs[leg]).anticommutes]
    left = bosons if len(legs) == 3 and len(bosons) == 1 and not bare else legs[: max(1, len(legs) // 2)]
    return sorted([*left, *map(min, bare)])
