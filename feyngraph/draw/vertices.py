"""A sheet of a model's vertices."""

from typing import Any

from feyngraph.diagram import Diagram
from feyngraph.draw.targets import draw
from feynrules.model.model import Model
from feynrules.model.rules import Rule


def draw_vertices(model: Model, target: Any = None, **options: Any) -> Any:
    """Draw every vertex, with its incoming particles as the caption. `target` and the options are those of `draw`."""
    defaults = {"labels": ("particles", "indices"), "captions": ["  ".join(rule.particles) for rule in model.rules]}
    return draw([_star(model, rule) for rule in model.rules], target, **defaults | options)


def _star(model: Model, rule: Rule) -> Diagram:
    import networkx as nx

    graph = nx.MultiDiGraph()
    for leg, particle in enumerate(rule.particles):
        graph.add_edge(leg, "vertex", particle=particle)
    if len(rule.particles) <= 2:
        graph.nodes["vertex"]["shape"] = "cross"
    return Diagram(graph, model, legs=range(len(rule.particles)))
