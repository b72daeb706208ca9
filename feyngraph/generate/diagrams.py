"""All diagrams of a model with given incoming legs and a given number of loops."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from numbers import Integral
from pathlib import Path

from feyngraph.diagram import Diagram, DiagramSet
from feyngraph.generate.legs import Process, read_process, why_empty
from feyngraph.generate.particles import Vertices, assignments
from feyngraph.generate.size import MAX_DIAGRAMS, MAX_INSERTIONS, MAX_LEGS, MAX_LOOPS, check_size
from feyngraph.generate.topologies import Growth, topologies
from feyngraph.graph.edges import incoming_particles, plug
from feyngraph.graph.symmetry import Line
from feynrules.errors import InputError, Refusal
from feynrules.model.model import Model
from feynrules.readers.load import load_model

# With many particles most random probes come to nothing, so a run that proves large gets a better estimate.
_SECOND_ESTIMATE_AT = 20_000


def diagrams(
    model: str | Path | Model,
    legs: str | Sequence[str],
    loops: int,
    *,
    group: str | None = None,
    connected: bool = False,
    self_loops: bool = True,
    snails: bool = True,
    insertions: int = 0,
    keep: Callable[[Diagram], object] | None = None,
) -> DiagramSet:
    """The one-particle-irreducible diagrams with these incoming particles and exactly this many loops.

    group="SU(3)"       takes the place of the model's general simple group
    connected=True      every connected diagram: with trees, tadpoles and corrections to the legs
    self_loops=False    drops diagrams with an edge from a vertex to itself
    snails=False        drops diagrams with a legless part attached at a single vertex
    insertions=n        puts exactly n of the model's two-point vertices on the lines; by default they are not used
    keep                drops the diagrams for which this function is false

    Legs are labelled, both directions of a closed line are listed, and diagrams that vanish are included.
    `legs` may be a process, such as "t to b W+". Legs that break a conservation law give a warning.
    """
    model = load_model(model, group)
    process = read_process(model, legs)
    names = process.legs
    if keep is not None and not callable(keep):
        raise InputError("`keep` must be a function of a diagram")
    for count, limit, what in (
        (loops, MAX_LOOPS, "loops"),
        (len(names), MAX_LEGS, "legs"),
        (insertions, MAX_INSERTIONS, "insertions"),
    ):
        if isinstance(count, bool) or not isinstance(count, Integral) or count < 0:
            raise InputError(f"the number of {what} must be a whole number, 0 or more, not {count!r}")
        if count > limit:
            raise Refusal(f"diagrams are generated with at most {limit} {what}, not {count}")
    vertices = Vertices(model)
    growth = Growth(len(names), int(loops), vertices.degrees(names), bool(connected), int(insertions))
    found = _generate(model, process, vertices, growth, self_loops, snails)
    kept = tuple(found if keep is None else filter(keep, found))
    if not kept and (reason := why_empty(model, names, irreducible_trees=not loops and not connected)):
        warnings.warn(reason, stacklevel=2)
    return DiagramSet(model, names, int(loops), kept)


def _generate(
    model: Model, process: Process, vertices: Vertices, growth: Growth, self_loops: bool, snails: bool
) -> Iterator[Diagram]:
    legs = process.legs
    if sum(model.particle(name).anticommutes for name in legs) % 2:
        return
    if growth.connected and (growth.legs, growth.loops, growth.insertions) == (2, 0, 0):
        particle = model.particle(legs[0])
        if particle.anti == legs[1] and particle.propagates:
            yield _assemble(model, process, 2, ((0, 1, legs[0], legs[1]),), 1)
    check_size(growth, legs, vertices, probes=12)
    shared: dict[Line, Line] = {}  # one copy of each line, for the memory's sake
    count = 0
    for topology in topologies(growth):
        if (not self_loops and topology.has_self_loop()) or (not snails and topology.has_snail()):
            continue
        found = []
        for lines, symmetries in assignments(topology, legs, vertices):
            found.append((tuple(map(shared.setdefault, lines, lines)), symmetries))
            count += 1
            if count == _SECOND_ESTIMATE_AT:
                check_size(growth, legs, vertices, probes=300)
            if count > MAX_DIAGRAMS:
                raise Refusal(f"there are more diagrams than the limit of {MAX_DIAGRAMS:,}")
        for form, symmetries in sorted(found):
            yield _assemble(model, process, topology.nodes, form, symmetries)


def _assemble(model: Model, process: Process, nodes: int, lines: tuple[Line, ...], symmetries: int) -> Diagram:
    legs = process.legs
    incoming = incoming_particles(lines, nodes)
    rules = tuple(filter(None, [model.rule(tuple(names)) for names in incoming[len(legs) :]]))
    edges = plug(model, lines, incoming, rules)
    return Diagram._from_parts(model, legs, rules, edges, symmetries=symmetries, _form=lines, incoming=process.incoming)
