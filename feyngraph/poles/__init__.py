"""Ultraviolet poles of any diagram, by the R operation over vacuum integrals."""

from feyngraph.poles.command import poles

__all__ = ["poles"]
