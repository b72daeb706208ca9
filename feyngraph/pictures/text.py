"""The words in a picture. Users' text is never read as markup: only what is made here, or by a model, is a formula."""

import warnings
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

from feynrules.groups.representations import ADJOINT, REAL_COPIES
from feynrules.model.model import Model
from feynrules.model.particles import Particle
from feynrules.typeset.labels import for_mathtext, indices_label, momentum_label
from feynrules.typeset.tex_text import printable

if TYPE_CHECKING:
    from matplotlib.font_manager import FontProperties

CM_PER_POINT = 2.54 / 72
MAX_LABEL_LENGTH = 200


class Text(NamedTuple):
    content: str
    is_formula: bool = False  # LaTeX for math mode
    size: float = 9.0  # points

    @classmethod
    def plain(cls, content: str, size: float = 9.0) -> "Text":
        """Text on one line; what cannot be printed, or is past all reasonable length, is left out."""
        return cls(printable(content[:MAX_LABEL_LENGTH]) + "…" * (len(content) > MAX_LABEL_LENGTH), False, size)

    @property
    def source(self) -> str:
        """This is what matplotlib is given."""
        return for_mathtext(self.content) if self.is_formula else self.content


def font(size: float) -> "FontProperties":
    """Fonts that come with matplotlib, whatever the user's settings."""
    from matplotlib.font_manager import FontProperties

    upright: dict[str, Any] = dict.fromkeys(("style", "variant", "weight", "stretch"), "normal")
    return FontProperties(family=["STIXGeneral", "DejaVu Sans"], size=size, math_fontfamily="cm", **upright)


@lru_cache(maxsize=4096)
def measure(text: Text) -> tuple[float, float, float]:
    """Width, height above the baseline and depth below it, in centimetres."""
    from matplotlib.textpath import text_to_path

    with warnings.catch_warnings(action="ignore"):  # a missing glyph is reported once, when it is drawn
        sizes = text_to_path.get_text_width_height_descent(text.source, font(text.size), text.is_formula)
    width, height, depth = (float(size) * CM_PER_POINT for size in sizes)
    return width, height - depth, depth


def advance(text: Text) -> float:
    """About the width. Plain text is added up letter by letter, since a sheet has thousands of different captions."""
    if text.is_formula:
        return measure(text)[0]
    return sum(_letter_width(letter, text.size) for letter in text.content)


@lru_cache(maxsize=4096)
def _letter_width(letter: str, size: float) -> float:
    return measure(Text(f"|{letter}|", size=size))[0] - measure(Text("||", size=size))[0]


def half_size(text: Text) -> complex:
    """From its centre to its upper right corner."""
    width, height, depth = measure(text)
    return complex(width, height + depth) / 2


def outline(text: Text) -> Iterator[tuple[str, list[complex]]]:
    """The letters as the steps of an SVG path, in centimetres from the start of the baseline."""
    from matplotlib.path import Path
    from matplotlib.textpath import text_to_path

    corners, codes = text_to_path.get_text_path(font(text.size), text.source, text.is_formula)
    scale = text.size * CM_PER_POINT / text_to_path.FONT_SCALE
    steps = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}
    for code, run in groupby(zip(codes, corners, strict=True), lambda pair: pair[0]):
        yield (steps[code], [complex(x, y) * scale for _, (x, y) in run]) if code in steps else ("z", [])


def formula(latex: str, otherwise: str, size: float = 9.0) -> Text:
    """The formula, if matplotlib can set it."""
    try:
        measure(Text(latex, True, size))
    except (ValueError, RecursionError):
        return Text.plain(otherwise, size)
    return Text(latex, True, size)


def particle_text(particle: Particle) -> Text:
    return formula(particle.latex, particle.name) if particle.latex else Text.plain(particle.name)


def momentum_text(momentum: str) -> Text:
    label = momentum_label(momentum)
    return formula(label, momentum, 8.0) if label else Text.plain(momentum, 8.0)


def index_text(model: Model, name: str, leg: int) -> Text | None:
    """The open indices of a leg: μ for a vector, and a letter for each group but that of plain copies."""
    particle = model.particle(name)
    flavours = {group.name for group in model.groups if group.kind == "flavour"}
    kinds = [kind for group, kind in particle.representations if kind == REAL_COPIES or group not in flavours]
    names = ["mu"] * (particle.kind == "vector")
    names += ["a" if kind == ADJOINT else "i" for kind in kinds]
    return Text(indices_label(names, leg), True) if names else None
