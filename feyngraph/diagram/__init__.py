"""Feynman diagrams: the graph, what makes one valid, its sign and its symmetry."""

from feyngraph.diagram.core import Diagram
from feyngraph.diagram.edges import Edge
from feyngraph.diagram.fermions import fermion_lines
from feyngraph.diagram.sets import DiagramSet

__all__ = ["Diagram", "DiagramSet", "Edge", "fermion_lines"]
