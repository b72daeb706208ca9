"""What can be drawn: a diagram, or its result, whose picture shows the momenta that the calculation used."""

from feyngraph.diagram import Diagram
from feyngraph.results import DiagramResult
from feyngraph.routing import Routing, route

Drawable = Diagram | DiagramResult


def diagram_of(item: Drawable) -> Diagram:
    return item if isinstance(item, Diagram) else item.diagram


def routing_of(item: Drawable) -> Routing:
    return route(item) if isinstance(item, Diagram) else item.routing
