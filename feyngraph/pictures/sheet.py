"""Many pictures on a grid, all at one scale, each with its caption."""

import math
from collections.abc import Sequence

from feyngraph.graph.feynman_graph import FeynmanGraph
from feyngraph.pictures.labels import Label
from feyngraph.pictures.picture import Picture
from feyngraph.pictures.text import Text, advance, half_size

PAGE = 21.0 + 28.0j  # cm that a page's grid may fill
_GUTTER = 0.45
_CAPTION = 0.5
CAPTION_SIZE = 8.0
TITLE_SIZE = 12.0


def caption(diagram: FeynmanGraph) -> str:
    """Return the id, and the weight if there is one."""
    if diagram.has_open_types:
        return diagram.id
    return f"{diagram.id}    {'−' if diagram.sign < 0 else '+'}{abs(diagram.weight)}"


def pages(pictures: Sequence[Picture], texts: Sequence[Text], columns: int | None, paged: bool) -> list[Picture]:
    """The sheet, cut into pages of one size if `paged`. `texts` is empty, or has each picture's caption."""
    if not pictures:
        return [Picture.of([], [Label(Text("no diagrams"), 0j)])]
    width = max([picture.size.real for picture in pictures] + [1.1 * advance(text) for text in texts]) + _GUTTER
    if columns is None:
        columns = max(1, round(PAGE.real / width))
        if not paged:  # a long sheet grows wider too
            columns = max(columns, round(math.sqrt(len(pictures) / 2)))
        columns = math.ceil(len(pictures) / math.ceil(len(pictures) / columns))
    columns = min(columns, len(pictures))
    sheets: list[list[Picture]] = [[]]
    top = depth = 0.0
    for first in range(0, len(pictures), columns):
        row = pictures[first : first + columns]
        # With legs, the height 0 is that of their middle, so that a row's self-energies line up.
        above, below = max(picture.high.imag for picture in row), -min(picture.low.imag for picture in row)
        height = above + below + _GUTTER + _CAPTION * bool(texts)
        if paged and sheets[-1] and top + height > PAGE.imag:
            sheets.append([])
            top = 0.0
        for column, picture in enumerate(row):
            origin = complex((column + 0.5) * width, -top - _GUTTER / 2 - above)
            cell = picture.moved(origin - (picture.low + picture.high).real / 2)
            if texts:
                cell = cell._replace(labels=(*cell.labels, _under(texts[first + column], origin - 1j * below)))
            sheets[-1].append(cell)
        top += height
        depth = max(depth, top)
    return [_joined(cells, complex(0, -depth), complex(columns * width, 0)) for cells in sheets]


def _under(text: Text, point: complex) -> Label:
    return Label(text, point - 0.75j * _CAPTION)


def _joined(cells: Sequence[Picture], low: complex, high: complex) -> Picture:
    marks = tuple(mark for cell in cells for mark in cell.marks)
    return Picture(marks, tuple(label for cell in cells for label in cell.labels), low, high)


def with_title(page: Picture, text: Text) -> Picture:
    middle, half = (page.low + page.high).real / 2, half_size(text)
    centre = complex(middle, page.high.imag + 0.15 + half.imag)
    title = Label(text, centre - Label(text, 0j).centre)
    reach = max(page.size.real / 2, 1.05 * half.real + 0.15)
    low, high = complex(middle - reach, page.low.imag), centre + complex(reach, half.imag + 0.2)
    return Picture(page.marks, (*page.labels, title), low, high)


def with_footer(page: Picture, words: str) -> Picture:
    footer = _under(Text.plain(words), complex((page.low + page.high).real / 2, page.low.imag))
    return page._replace(labels=(*page.labels, footer), low=page.low - 1.4j * _CAPTION)
