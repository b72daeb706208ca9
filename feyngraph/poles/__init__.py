"""Ultraviolet poles of any diagram, by the R operation over vacuum integrals."""

from feyngraph.poles.command import poles
from feyngraph.poles.subgraphs import Subgraph, divergent_subgraphs

__all__ = ["Subgraph", "divergent_subgraphs", "poles"]
