"""The colours and the pen of a picture."""

from collections.abc import Mapping
from typing import Any, get_args

from feyngraph.graph.feynman_graph import FeynmanGraph
from feyngraph.pictures.options import Options, edge_numbers
from feyngraph.pictures.strokes import PEN
from feyngraph.pictures.text import BLACK, CM_PER_POINT
from feynrules.errors import InputError, suggestion
from feynrules.model.particles import Style


def main_colour(options: Options) -> str:
    """Return the colour of the vertices, of the labels, and of each line that has none of its own."""
    return options.colour if isinstance(options.colour, str) else BLACK


def pen_factor(options: Options) -> float:
    """Return how many times as wide as usual the lines are."""
    return 1.0 if options.line_width is None else options.line_width * CM_PER_POINT / PEN


def edge_colours(diagram: FeynmanGraph, options: Options) -> dict[int, str]:
    """Return the colour of each edge that has one: its own, or else its particle's, or else that of its kind."""
    if not isinstance(options.colour, Mapping):
        return {}
    given: Mapping[Any, str] = options.colour
    known = [*get_args(Style), *(particle.name for particle in diagram.model.particles)]
    if unknown := [name for name in given if isinstance(name, str) and name not in known]:
        raise InputError(f"`colour` names no particle or kind of line {unknown[0]!r}{suggestion(unknown[0], known)}")
    colours = {}
    for number, edge in enumerate(diagram.edges):
        particle = diagram.model.particle(edge.particle)
        if names := [name for name in (particle.name, particle.anti, particle.style) if name in given]:
            colours[number] = given[names[0]]
    for name, colour in given.items():
        if not isinstance(name, str):
            colours |= dict.fromkeys(edge_numbers(diagram, name), colour)
    return colours
