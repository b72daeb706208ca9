"""Z factors, anomalous dimensions and beta functions of a model, from its diagrams."""

from feyngraph.renormalize.command import renormalize

__all__ = ["renormalize"]
