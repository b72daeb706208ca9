"""Diagrams to and from networkx graphs and lists of lines."""

from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

from feyngraph.graph.feynman_graph import FeynmanGraph
from feyngraph.graph.validation import Attributes, GivenEdge, build
from feynrules.errors import InputError
from feynrules.model.model import Model
from feynrules.readers.load import load_model

if TYPE_CHECKING:
    import networkx as nx


def from_graph(graph: Any, model: str | Path | Model | None, legs: Sequence[Hashable] | None) -> FeynmanGraph:
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise InputError(f"a Diagram is made from a networkx MultiDiGraph, not from a {type(graph).__name__}")
    model = graph.graph.get("model") if model is None else model
    if model is None:
        raise InputError("a Diagram needs a model, such as model='qcd'")
    edges = list(graph.edges(data=True))
    if graph.is_multigraph():
        keys = [key for *_, key in graph.edges(keys=True)]
        if set(keys) == set(range(len(keys))):  # edge numbers, as in a Diagram's own graph
            edges = [edges[keys.index(key)] for key in range(len(keys))]
    legs = graph.graph.get("legs") if legs is None else legs
    diagram = build(load_model(model), dict(graph.nodes(data=True)), edges, legs)
    if not graph.is_directed():
        arrows = any(not diagram.model.particle(edge.particle).self_conjugate for edge in diagram.edges)
        if arrows or diagram.pins or diagram.numbered:
            raise InputError("arrows, pinned momenta and ports need a directed graph: use networkx.MultiDiGraph")
    return diagram


def from_lines(
    model: str | Path | Model,
    lines: Sequence[Sequence[Any]],
    legs: Sequence[Hashable] | None,
    nodes: Mapping[Hashable, Attributes],
) -> FeynmanGraph:
    edges: list[GivenEdge] = []
    for line in lines:
        if not isinstance(line, tuple | list) or len(line) < 3 or not all(isinstance(n, Hashable) for n in line[1:]):
            raise InputError(f"a line is a particle and two or more nodes, such as ('gluon', 1, 2), not {line!r}")
        attributes = line[0] if isinstance(line[0], Mapping) else {"particle": line[0]}
        edges += [(tail, head, attributes) for tail, head in pairwise(line[1:])]
    if not isinstance(nodes, Mapping) or not all(isinstance(value, Mapping) for value in nodes.values()):
        raise InputError("`nodes` maps nodes to their attributes, such as {1: {'shape': 'blob'}}")
    return build(load_model(model), {**{node: {} for edge in edges for node in edge[:2]}, **nodes}, edges, legs)


def given_parts(diagram: FeynmanGraph) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """The attributes of each node and of each edge that `build` needs to make the diagram again."""
    nodes: list[dict[str, Any]] = [{} for _ in diagram.names]
    for node, (rule, shape) in enumerate(zip(diagram.rules, diagram.shapes, strict=True), len(diagram.legs)):
        if shape != "dot":
            nodes[node]["shape"] = shape
        if diagram.has_own_rule(node):
            nodes[node]["rule"] = rule
    edges: list[dict[str, Any]] = [{"particle": edge.particle} for edge in diagram.edges]
    for number, momentum in diagram.pins.items():
        edges[number]["momentum"] = momentum
    for attributes, edge in zip(edges, diagram.edges, strict=True):
        if edge.tail in diagram.numbered:
            attributes["tail_port"] = edge.tail_port
        if edge.head in diagram.numbered:
            attributes["head_port"] = edge.head_port
    return nodes, edges


def to_graph(diagram: FeynmanGraph) -> "nx.MultiDiGraph":
    import networkx as nx

    names = diagram.names
    nodes, edges = given_parts(diagram)
    graph = nx.MultiDiGraph(model=diagram.model, legs=list(names[: len(diagram.legs)]))
    graph.add_nodes_from(zip(names, nodes, strict=True))
    for number, (edge, attributes) in enumerate(zip(diagram.edges, edges, strict=True)):
        style = diagram.model.particle(edge.particle).style
        graph.add_edge(names[edge.tail], names[edge.head], number, **attributes, style=style)
    return graph


def graph_hint(given: object) -> str:
    """The tail of a message about something that was given in place of a diagram."""
    return "; Diagram(graph, model) makes one of a networkx graph" if hasattr(given, "adj") else ""
