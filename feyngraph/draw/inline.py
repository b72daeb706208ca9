"""Pictures as SVG elements for a web page or a notebook. Letters are outlines, so that no font is needed.

A page's pictures share their labels and their long strokes, which are defined once. An id is a digest of its path,
so that the definitions of several notebook cells do not clash.
"""

import hashlib
import html
import warnings

import numpy as np

from feyngraph.draw.labels import Label
from feyngraph.draw.picture import BLACK, Picture
from feyngraph.draw.strokes import shape_of
from feyngraph.draw.text import CM_PER_POINT, Text, font, measure

UNITS = 400  # in a centimetre; coordinates are whole numbers
_SHARED_FROM = 120  # characters of a path


class Inline:
    def __init__(self) -> None:
        self._paths: dict[str, str] = {}
        self._texts: dict[Text, str] = {}

    def element(self, picture: Picture, zoom: float = 1.0, alone: bool = False) -> str:
        """An `<svg>`. Unless it stands `alone`, the page must hold the `definitions` too."""
        body = self._ink(picture) + "".join(map(self._label, picture.labels))
        corner, size = _whole(complex(picture.low.real, picture.high.imag)), _whole(picture.size.conjugate())
        box = f"{corner.real:.0f} {corner.imag:.0f} {size.real:.0f} {size.imag:.0f}"
        extent = f'width="{zoom * picture.size.real:.2f}cm" height="{zoom * picture.size.imag:.2f}cm"'
        own = ' xmlns="http://www.w3.org/2000/svg" style="background:white"' * alone
        pen = 'stroke-linecap="round" stroke-linejoin="round"'
        return f'<svg{own} viewBox="{box}" {extent} {pen}>{self.definitions if alone else ""}{body}</svg>'

    @property
    def definitions(self) -> str:
        return "<defs>" + "".join(f'<path id="{name}" d="{path}"/>' for path, name in self._paths.items()) + "</defs>"

    def _ink(self, picture: Picture) -> str:
        pens: dict[tuple[float, str], list[str]] = {}
        for ink, colour, _ in picture.marks:
            pens.setdefault((round(ink.width * UNITS, 1), colour), []).append(_path(ink.curves))
        groups = []
        for (width, colour), paths in sorted(pens.items(), reverse=True):
            short = "".join(path for path in paths if len(path) < _SHARED_FROM)
            parts = [f'<use href="#{self._named(path)}"/>' for path in paths if len(path) >= _SHARED_FROM]
            parts += [f'<path d="{short}"/>'] * bool(short)
            pen = f'fill="none" stroke="{colour}" stroke-width="{width:g}"' if width else f'fill="{colour}"'
            groups.append(f"<g {pen}>{''.join(parts)}</g>")
        return "".join(groups)

    def _label(self, label: Label) -> str:
        text = label.text
        if text not in self._texts:
            self._texts[text] = self._named(_outline(text))
        start = _whole(label.baseline - measure(text)[0] / 2)
        title = "" if text.is_formula else f"<title>{html.escape(text.content)}</title>"
        return (
            f'<use href="#{self._texts[text]}" x="{start.real:.0f}" y="{start.imag:.0f}" fill="{BLACK}">{title}</use>'
        )

    def _named(self, path: str) -> str:
        if path not in self._paths:
            self._paths[path] = "p" + hashlib.blake2b(path.encode(), digest_size=6).hexdigest()
        return self._paths[path]


def _whole(points: np.ndarray | complex) -> np.ndarray:
    """SVG's y points down. The small shift keeps a rounding error from deciding a half."""
    return np.round(np.conj(points) * UNITS + 1e-4 * (1 + 1j)) + 0.0


def _numbers(points: np.ndarray) -> list[list[int]]:
    return np.stack([points.real, points.imag], axis=-1).reshape(len(points), -1).astype(int).tolist()


def _path(curves: np.ndarray) -> str:
    points = _whole(curves)
    rows = zip(_numbers(points[:, :1]), _numbers(points[:, 1:] - points[:, :1]), *shape_of(curves), strict=True)
    steps = []
    for (x, y), offsets, begins, straight in rows:
        steps.append(f"M{x} {y}" if begins else "")
        steps.append(("l" if straight else "c") + " ".join(map(str, offsets[4:] if straight else offsets)))
    return "".join(steps).replace(" -", "-")


def _outline(text: Text) -> str:
    from matplotlib import style
    from matplotlib.path import Path
    from matplotlib.textpath import text_to_path

    with style.context("default"), warnings.catch_warnings(action="ignore"):
        corners, codes = text_to_path.get_text_path(font(text.size), text.source, text.is_formula)
    if not len(corners):
        return "M0 0"
    scale = text.size * CM_PER_POINT / text_to_path.FONT_SCALE
    points = _numbers(_whole(np.array(corners) @ [scale, 1j * scale]))
    commands = {int(Path.MOVETO): "M", int(Path.LINETO): "L", int(Path.CURVE3): "Q", int(Path.CURVE4): "C"}
    steps, last = [], None
    for code, (x, y) in zip(map(int, codes), points, strict=True):
        steps.append("z" if code not in commands else f"{' ' if code == last else commands[code]}{x} {y}")
        last = code
    return "".join(steps).replace(" -", "-")
