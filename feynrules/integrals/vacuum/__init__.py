"""Vacuum integrals with unit mass on every line, through three loops, as deep in ep as ultraviolet poles need.

Euclidean, with the measure d^dk/(π^(d/2) Γ(1 + ep)) per loop. Minimal subtraction gives the same counterterms for any
measure that differs from this one by a factor 1 + O(ep) per loop.
"""
