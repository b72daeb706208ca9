"""Pictures of diagrams. Data goes one way: diagram → sketch → layout → ink and labels → picture → back end."""

from feyngraph.draw.targets import check_target, draw, svg

__all__ = ["check_target", "draw", "svg"]
