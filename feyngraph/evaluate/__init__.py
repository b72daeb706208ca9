"""Bare values of self-energies, and of vertices with one leg at zero momentum."""

from feyngraph.evaluate.command import evaluate

__all__ = ["evaluate"]
