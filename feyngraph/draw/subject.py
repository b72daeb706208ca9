"""What can be drawn: a diagram, or its result, whose picture shows the momenta that the calculation used."""

import networkx as nx

from feyngraph.diagram import Diagram
from feyngraph.results import DiagramResult
from feyngraph.routing import Routing, route
from feynrules.model.model import Model

Drawable = Diagram | DiagramResult


def diagram_of(item: Drawable) -> Diagram:
    return item if isinstance(item, Diagram) else item.diagram


def routing_of(item: Drawable) -> Routing:
    return route(item) if isinstance(item, Diagram) else item.routing


def vertices_of(model: Model) -> list[Diagram]:
    """Each rule as a diagram, with its particles coming in. A vertex with one or two legs is a cross."""
    stars = []
    for rule in model.rules:
        graph = nx.MultiDiGraph()
        graph.add_node("vertex", shape="cross" if len(rule.particles) <= 2 else "dot")
        for leg, particle in enumerate(rule.particles):
            graph.add_edge(leg, "vertex", particle=particle)
        stars.append(Diagram(graph, model, legs=range(len(rule.particles))))
    return stars
