"""A graph is drawn with the momenta that `route` gives it, unless it comes with those that a calculation used."""

from feyngraph.graph.feynman_graph import FeynmanGraph
from feyngraph.graph.routing import RoutedGraph, Routing, route

Drawable = FeynmanGraph | RoutedGraph


def diagram_of(item: Drawable) -> FeynmanGraph:
    return item if isinstance(item, FeynmanGraph) else item.graph


def routing_of(item: Drawable) -> Routing:
    return route(item) if isinstance(item, FeynmanGraph) else item.routing
