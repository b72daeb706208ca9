"""Pictures of diagrams. Data goes one way: diagram → sketch → layout → ink and labels → picture → back end."""

from feyngraph.draw.targets import check_target, draw, svg
from feyngraph.draw.vertices import draw_vertices

__all__ = ["check_target", "draw", "draw_vertices", "svg"]
