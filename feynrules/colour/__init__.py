"""Colour and flavour algebra."""

from feynrules.colour.printing import format_colour, with_NA
from feynrules.colour.reduction import reduce
from feynrules.colour.text import colour, parse_colour, parse_group

__all__ = ["colour", "format_colour", "parse_colour", "parse_group", "reduce", "with_NA"]
