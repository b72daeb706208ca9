"""From a user's nodes and edges to a FeynmanGraph. Every message names the vertex or edge at fault."""

import difflib
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, get_args

from feyngraph.graph.edges import Edge
from feyngraph.graph.feynman_graph import FeynmanGraph, Shape
from feyngraph.graph.momenta import format_momentum, opposite, parse_momentum
from feynrules.errors import FeynError, InputError, Refusal, suggestion
from feynrules.model.checks import checked_rule, is_symmetric
from feynrules.model.model import Model
from feynrules.model.rules import Rule

MAX_EDGES = 200
EDGE_ATTRIBUTES = ("particle", "momentum", "tail_port", "head_port")
NODE_ATTRIBUTES = ("rule", "shape")

Attributes = Mapping[Any, Any]
GivenEdge = tuple[Hashable, Hashable, Attributes]


class _End(NamedTuple):
    """One end of an edge, at a vertex."""

    edge: int
    side: str  # "tail" or "head", of the edge as it was given
    incoming: str
    port: Any


def build(
    model: Model, nodes: Mapping[Hashable, Attributes], edges: Sequence[GivenEdge], legs: Sequence[Hashable] | None
) -> FeynmanGraph:
    """`nodes` need not list those without attributes. By default the legs are the nodes of degree one."""
    if not edges:
        raise InputError("the graph has no edge")
    if len(edges) > MAX_EDGES:
        raise Refusal(f"a diagram may have at most {MAX_EDGES} edges, not {len(edges)}")
    degrees = Counter(dict.fromkeys(nodes, 0))
    degrees.update(node for edge in edges for node in edge[:2])
    outer = _outer_nodes(degrees, nodes, legs)
    number = {name: i for i, name in enumerate([*outer, *(name for name in degrees if name not in outer)])}
    _check_connected(list(number), edges)
    edges = sorted(edges, key=lambda edge: min(number[edge[0]], number[edge[1]], len(outer)))

    ends: dict[Hashable, list[_End]] = {name: [] for name in number}
    pins = []
    for i, (tail, head, attributes) in enumerate(edges):
        with _blame(f"edge {tail!r} -> {head!r}"):
            _check_spelling(attributes, EDGE_ATTRIBUTES)
            if not isinstance(name := attributes.get("particle"), str):
                raise InputError("it needs the name of a particle as its attribute 'particle'")
            particle = model.particle(name.strip())
            if not particle.propagates and (tail in outer) == (head in outer):
                raise InputError(f"{particle.name!r} does not propagate, so it can only be a leg")
            if attributes.get("momentum") not in (None, ""):
                pin = format_momentum(parse_momentum(attributes["momentum"]).items())
                pins.append((i, opposite(pin) if particle.is_anti else pin))
        ends[tail].append(_End(i, "tail", particle.anti, attributes.get("tail_port")))
        ends[head].append(_End(i, "head", particle.name, attributes.get("head_port")))

    rules, shapes, numbered = [], [], set()
    ports: dict[tuple[int, str], int] = {}
    for node in list(number)[len(outer) :]:
        with _blame(f"vertex {node!r}"):
            attributes = nodes.get(node, {})
            _check_spelling(attributes, NODE_ATTRIBUTES)
            shapes.append(_shape(attributes))
            rules.append(_rule(model, attributes.get("rule"), shapes[-1], ends[node], edges))
            ports |= _ports(rules[-1], ends[node], edges)
            if _needs_ports(model, rules[-1], ends[node], edges):
                numbered.add(number[node])

    made = []
    for i, (tail, head, attributes) in enumerate(edges):
        particle = model.particle(attributes["particle"].strip())
        edge = Edge(number[tail], number[head], particle.name, ports.get((i, "tail"), 0), ports.get((i, "head"), 0))
        made.append(edge.reversed()._replace(particle=particle.anti) if particle.is_anti else edge)
    diagram = FeynmanGraph._from_parts(
        model,
        tuple(model.particle(ends[node][0].incoming).anti for node in outer),
        tuple(rules),
        tuple(made),
        _names=tuple(number),
        _shapes=tuple(shapes),
        _pins=tuple(pins),
        numbered=frozenset(numbered),
    )
    hash(diagram)  # a graph with too many symmetries is refused here, not at its first use
    return diagram


@contextmanager
def _blame(place: str) -> Iterator[None]:
    try:
        yield
    except FeynError as error:
        raise type(error)(f"{place}: {error}") from None


def _check_spelling(attributes: Attributes, known: Sequence[str]) -> None:
    """Other attributes are the user's own business, unless they look like a slip for one of ours."""
    for key in attributes:
        if key not in known and (close := difflib.get_close_matches(str(key).strip().lower(), known, 1, 0.79)):
            raise InputError(f"unknown attribute {key!r}; did you mean {close[0]!r}?")


def _outer_nodes(
    degrees: Mapping[Hashable, int], nodes: Mapping[Hashable, Attributes], legs: Sequence[Hashable] | None
) -> list[Hashable]:
    def is_marked(node: Hashable) -> bool:
        return nodes.get(node, {}).get("rule") is not None or nodes.get(node, {}).get("shape") in ("blob", "cross")

    if legs is None:
        return [node for node, degree in degrees.items() if degree == 1 and not is_marked(node)]
    if isinstance(legs, str | set | frozenset) or not hasattr(legs, "__iter__"):
        raise InputError("`legs` must be a list of nodes")
    outer = list(legs)
    for node in outer:
        if node not in list(degrees):
            raise InputError(f"the leg {node!r} is no node of the graph{suggestion(str(node), map(str, degrees))}")
        if outer.count(node) > 1:
            raise InputError(f"the leg {node!r} is listed twice")
        if degrees[node] != 1:
            raise InputError(f"the leg {node!r} has {degrees[node]} edges, but the outer end of a leg has one")
        if is_marked(node):
            raise InputError(f"the leg {node!r} is no vertex, so it cannot have a rule or a shape")
    return outer


def _check_connected(nodes: list[Hashable], edges: Sequence[GivenEdge]) -> None:
    reached = nodes[:1]
    for node in reached:
        reached += {end for edge in edges if node in edge[:2] for end in edge[:2] if end not in reached}
    for node in nodes:
        if node not in reached:
            raise InputError(f"the graph is not connected: no path leads from node {nodes[0]!r} to node {node!r}")


def _shape(attributes: Attributes) -> Shape:
    shape = attributes.get("shape") or "dot"
    if shape not in get_args(Shape):
        raise InputError(f"unknown shape {shape!r}{suggestion(str(shape), get_args(Shape))}")
    return shape  # type: ignore[return-value]


def _rule(model: Model, own: object, shape: Shape, ends: list[_End], edges: Sequence[GivenEdge]) -> Rule:
    incoming = tuple(end.incoming for end in ends)
    listed = ", ".join(incoming)
    standard = model.rule(incoming)
    if own is None and standard is not None:
        return standard
    if len(ends) == 1 and own is None and shape == "dot":
        raise InputError("it has only one edge; if that is a leg, list it in `legs`")
    lines = [end for end in ends if model.particle(end.incoming).anticommutes]
    if len(lines) % 2:
        raise InputError(f"a fermion or ghost line is broken here (incoming: {listed})")
    if own is not None:
        rule = checked_rule(model, own)
        if sorted(rule.particles) != sorted(incoming):
            raise InputError(f"its rule takes in ({', '.join(rule.particles)}), but its edges bring in ({listed})")
        return standard if standard is not None and rule == standard else rule
    if shape != "dot":
        return Rule(tuple(sorted(incoming)), (), f"the {shape} that takes in ({listed}) has no Feynman rule")
    for end in ends:
        turned = tuple(model.particle(e.incoming).anti if e is end else e.incoming for e in ends)
        if model.rule(turned) is not None:
            line = "fermion or ghost line" if end in lines else "charged line"
            raise InputError(
                f"the arrows of a {line} clash here (incoming: {listed}); is {_named(end, edges)} reversed?"
            )
    raise InputError(f"model {model.name!r} has no rule for the incoming particles ({listed})")


def _named(end: _End, edges: Sequence[GivenEdge]) -> str:
    tail, head, _ = edges[end.edge]
    return f"the edge {tail!r} -> {head!r}"


def _ports(rule: Rule, ends: list[_End], edges: Sequence[GivenEdge]) -> dict[tuple[int, str], int]:
    """The port of each end: the one that was given, or else the first that is left for its particle."""
    free = dict(enumerate(rule.particles, 1))
    ports = {}
    for end in sorted(ends, key=lambda end: end.port is None):
        fitting = [port for port, name in free.items() if name == end.incoming]
        if end.port is not None and end.port not in fitting:
            raise InputError(
                f"{_named(end, edges)} cannot have {end.side}_port {end.port!r}; "
                f"free for an incoming {end.incoming}: {', '.join(map(str, fitting))}"
            )
        ports[end.edge, end.side] = port = fitting[0] if end.port is None else int(end.port)
        del free[port]
    return ports


def _needs_ports(model: Model, rule: Rule, ends: list[_End], edges: Sequence[GivenEdge]) -> bool:
    """Whether the rule tells identical particles apart. If so, their edges must say which is which."""
    if rule is model.rule(rule.particles) or is_symmetric(model, rule):
        return False
    unnumbered = [end for end in ends if end.port is None]
    for end in unnumbered:
        if sum(other.incoming == end.incoming for other in unnumbered) > 1:
            raise InputError(
                f"its rule is not plainly symmetric in its {end.incoming} legs, "
                f"so {_named(end, edges)} needs the attribute '{end.side}_port' to say which leg it is"
            )
    return True
