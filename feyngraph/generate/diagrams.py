"""All diagrams of a model with given incoming legs and a given number of loops."""

from collections.abc import Callable, Iterator, Sequence
from os import PathLike

from feyngraph.diagram import Diagram, DiagramSet
from feyngraph.diagram.edges import incoming_particles, plug
from feyngraph.diagram.symmetry import Line
from feyngraph.generate.particles import Vertices, assignments
from feyngraph.generate.topologies import Growth
from feynrules.model.model import Model


def generate(
    model: str | PathLike[str] | Model,
    legs: str | Sequence[str],
    loops: int,
    *,
    connected: bool = False,
    self_loops: bool = True,
    snails: bool = True,
    keep: Callable[[Diagram], object] | None = None,
) -> DiagramSet:
    """The one-particle-irreducible diagrams with these incoming particles and exactly this many loops.

    connected=True      every connected diagram: with trees, tadpoles and corrections to the legs
    self_loops=False    drops diagrams with an edge from a vertex to itself
    snails=False        drops diagrams with a legless part attached at a single vertex
    keep                drops the diagrams for which this function is false

    Legs are labelled, both directions of a closed line are listed, and diagrams that vanish are included.
    """
    if not isinstance(model, Model):
        from feynrules.model.load import load_model

        model = load_model(model)
    names = tuple(model.particle(name).name for name in (legs.split() if isinstance(legs, str) else legs))
    found = _diagrams(model, names, loops, connected, self_loops, snails)
    return DiagramSet(model, names, loops, tuple(found if keep is None else filter(keep, found)))


def _diagrams(
    model: Model, legs: tuple[str, ...], loops: int, connected: bool, self_loops: bool, snails: bool
) -> Iterator[Diagram]:
    if connected and loops == 0 and len(legs) == 2:
        particle = model.particle(legs[0])
        if particle.anti == legs[1] and particle.propagates:
            yield _assemble(model, legs, 2, [(0, 1, *legs)], 1)
    vertices = Vertices(model)
    for topology in Growth(len(legs), loops, vertices.degrees(legs), connected).topologies():
        if (self_loops or not topology.has_self_loop()) and (snails or not topology.has_snail()):
            for lines, symmetries in sorted(assignments(topology, legs, vertices)):
                yield _assemble(model, legs, topology.nodes, lines, symmetries)


def _assemble(model: Model, legs: tuple[str, ...], nodes: int, lines: list[Line], symmetries: int) -> Diagram:
    incoming = incoming_particles(lines, nodes)
    rules = tuple(filter(None, [model.rule(tuple(names)) for names in incoming[len(legs) :]]))
    edges = plug(model, lines, incoming, rules)
    return Diagram._from_parts(model, legs, rules, edges, symmetries=symmetries, _form=tuple(lines))
