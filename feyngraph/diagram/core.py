"""The Diagram: a connected graph with labelled legs, all incoming, and a Feynman rule on each vertex.

Nodes 0..len(legs)-1 are the outer ends of the legs; node len(legs)+i is the vertex with rules[i]. Edge i is leg i,
except in a bare propagator, whose one edge is both legs.
"""

import hashlib
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NoReturn

import sympy

from feyngraph.diagram.edges import Edge
from feyngraph.diagram.fermions import fermion_lines
from feyngraph.diagram.output import Output
from feyngraph.diagram.symmetry import Line, Numbering, canonical_numberings, edge_symmetries, renumbered
from feynrules.model.model import Model
from feynrules.model.rules import Rule
from feynrules.model.stored import rule_text

if TYPE_CHECKING:
    import networkx as nx

Shape = Literal["dot", "blob", "cross"]


class Diagram(Output):
    """A Feynman diagram, made from a networkx graph.

    `legs` lists the nodes that are the outer ends of the legs; by default, the nodes of degree one, in order.

    Edge attributes:  particle   what flows along the edge; the name of an antiparticle reverses the arrow
                      momentum   pins the momentum that flows along the edge, such as "k + p"
                      tail_port, head_port   which leg of a node's own rule the edge ends on, from 1
    Node attributes:  rule       a Rule to use in place of the model's
                      shape      "dot", "blob" or "cross"; the last two need no rule in order to be drawn

    Diagrams are equal if their models are, and a renaming of vertices turns one into the other. Legs keep their order.
    Names, shapes and pins do not count.
    """

    model: Model
    legs: tuple[str, ...]
    rules: tuple[Rule, ...]
    edges: tuple[Edge, ...]
    _names: tuple[Hashable, ...] = ()
    _shapes: tuple[Shape, ...] = ()
    _pins: tuple[tuple[int, str], ...] = ()
    numbered: frozenset[int] = frozenset()  # nodes whose own rule tells identical particles apart by their ports

    def __init__(
        self,
        graph: "nx.Graph",
        model: str | Path | Model | None = None,
        legs: Sequence[Hashable] | None = None,
    ) -> None:
        from feyngraph.diagram.graphs import from_graph

        vars(self).update(vars(from_graph(graph, model, legs)))

    @staticmethod
    def from_lines(
        model: str | Path | Model,
        *lines: Sequence[Any],
        legs: Sequence[Hashable] | None = None,
        nodes: Mapping[Hashable, Mapping[str, Any]] | None = None,
    ) -> "Diagram":
        """A diagram from lines: each is a particle, or a dict of edge attributes, and then the nodes that it visits.

        >>> Diagram.from_lines("qcd", ("gluon", "in", 1), ("quark", 1, 2, 1), ("gluon", 2, "out")).weight
        -1
        """
        from feyngraph.diagram.graphs import from_lines

        return from_lines(model, lines, legs, nodes or {})

    @classmethod
    def _from_parts(
        cls, model: Model, legs: tuple[str, ...], rules: tuple[Rule, ...], edges: tuple[Edge, ...], **known: Any
    ) -> "Diagram":
        """The constructor that trusts its caller. `known` holds other fields, and properties already worked out."""
        diagram = cls.__new__(cls)
        vars(diagram).update(known, model=model, legs=legs, rules=rules, edges=edges)
        return diagram

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Diagram cannot be changed: edit its .graph and make a new one")

    def __getstate__(self) -> dict[str, Any]:
        """The fields alone, so that a diagram's pickle does not depend on what has been asked of it."""
        return {name: getattr(self, name) for name in Diagram.__annotations__}

    @property
    def names(self) -> tuple[Hashable, ...]:
        """The name of each node in `graph`."""
        return self._names or tuple(range(len(self.legs) + len(self.rules)))

    @property
    def shapes(self) -> tuple[Shape, ...]:
        plain: Shape = "dot"
        return self._shapes or (plain,) * len(self.rules)

    @property
    def pins(self) -> Mapping[int, str]:
        """The momentum that flows from tail to head, for each edge that has been given one."""
        return dict(self._pins)

    @property
    def loops(self) -> int:
        return len(self.edges) - len(self.legs) - len(self.rules) + 1

    @cached_property
    def sign(self) -> int:
        """-1 for each closed line of fermions or ghosts, times the sign of the way that open lines join the legs."""
        return fermion_lines(self)[0]

    @cached_property
    def symmetries(self) -> int:
        """The order of the symmetry group, with the legs held fixed."""
        lines = self._lines(ports=False)
        images = [sorted(renumbered(lines, new)) for new in self._numberings()]
        return images.count(images[0]) * edge_symmetries(images[0])

    @property
    def weight(self) -> sympy.Rational:
        """sign / order of the symmetry group."""
        return sympy.Rational(self.sign, self.symmetries)

    @property
    def id(self) -> str:
        """Twelve hexadecimal digits that equal diagrams share, whichever way and wherever they were made."""
        return _digest(ascii(self._form))  # plain tuples, so no class has a say in the text

    @property
    def graph(self) -> "nx.MultiDiGraph":
        """A new networkx graph, from which `Diagram(graph)` makes this diagram again."""
        from feyngraph.diagram.graphs import to_graph

        return to_graph(self)

    def describe_edge(self, number: int) -> str:
        """An edge as messages name it."""
        edge = self.edges[number]
        return f"{edge.particle} edge {self.names[edge.tail]!r} -> {self.names[edge.head]!r}"

    def has_own_rule(self, node: int) -> bool:
        """Whether this vertex carries a rule other than the model's."""
        rule = self.rules[node - len(self.legs)]
        standard = self.model.rule(rule.particles)
        return rule is not standard and rule != standard

    def _numberings(self) -> list[Numbering]:
        legs = len(self.legs)
        return canonical_numberings(legs, legs + len(self.rules), [edge[:2] for edge in self.edges])[1]

    def _lines(self, ports: bool) -> list[Line]:
        """The edges, with all that tells their ends apart: the particle, an own rule, and if asked for, its port."""
        marks = [""] * len(self.legs)
        for node, rule in enumerate(self.rules, len(self.legs)):
            marks.append(f" {_digest(rule_text(rule))}" if self.has_own_rule(node) else "")

        def label(name: str, node: int, port: int) -> str:
            return name + marks[node] + (f" {port}" if ports and node in self.numbered else "")

        return [
            (tail, head, label(name, head, head_port), label(self.model.particle(name).anti, tail, tail_port))
            for tail, head, name, tail_port, head_port in self.edges
        ]

    @cached_property
    def _form(self) -> tuple[Line, ...]:
        lines = self._lines(ports=True)
        return tuple(min(sorted(renumbered(lines, new)) for new in self._numberings()))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Diagram):
            return NotImplemented
        return self._form == other._form and (self.model is other.model or self.model == other.model)

    def __hash__(self) -> int:
        return hash(self._form)

    def __repr__(self) -> str:
        legs = " ".join(self.legs) or "vacuum"
        return f"<Diagram {self.id} of {self.model.name}: {legs}, loops {self.loops}, weight {self.weight}>"

    def amplitude(self, **options: Any) -> Any:
        """The diagram's integrand in the notation of `feynrules.notation`."""
        from feyngraph.amplitude.notation import to_notation

        return to_notation(self, **options)

    @staticmethod
    def load(path: str | PathLike[str]) -> "Diagram":
        """Read a file that holds one diagram."""
        from feyngraph.diagram.storage import load_diagram

        return load_diagram(path)


def _digest(text: str) -> str:
    return hashlib.blake2b(text.encode(), digest_size=6).hexdigest()
