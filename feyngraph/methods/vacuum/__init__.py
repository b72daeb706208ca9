"""Ultraviolet poles of any diagram, by the R operation over vacuum integrals."""
