"""Generation of diagrams: first the topologies, then the particles."""

from feyngraph.generate.diagrams import generate

__all__ = ["generate"]
