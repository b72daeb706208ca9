"""Colour and flavour algebra."""

from feynrules.colour.reduction import reduce

__all__ = ["reduce"]
