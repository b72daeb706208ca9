"""The ways to ask for a picture, and the formats that it can take."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from feyngraph.diagram.graphs import graph_hint
from feyngraph.draw.subject import Drawable, diagram_of, vertices_of
from feyngraph.results import Evaluation
from feyngraph.routing import Routing
from feynrules import files
from feynrules.errors import InputError, Refusal
from feynrules.model.table import RuleTable

if TYPE_CHECKING:
    from feyngraph.draw.options import Options
    from feyngraph.draw.picture import Picture

FILE_TYPES = (".pdf", ".png", ".svg", ".tex", ".tikz", ".dot", ".graphml")
MAX_DIAGRAMS = 20_000
MAX_ON_ONE_PAGE = 2_000
MAX_IN_NOTEBOOK = 60
_NOTEBOOK_ZOOM = 1.4

Subject = Drawable | Iterable[Drawable] | Evaluation


def check_target(path: str | PathLike[str]) -> None:
    """Raise now if `draw` could not write this file."""
    if Path(path).suffix.lower() not in FILE_TYPES:
        raise InputError(f"cannot draw to {path}: the name must end in one of {', '.join(FILE_TYPES)}")
    files.check_writable(Path(path))


def draw(diagrams: Subject | RuleTable, target: Any = None, **options: Any) -> Any:
    """Draw a diagram, or a sheet of several: a set, a list, a result of `evaluate` or `poles`, or a model's `rules`.

    `target` is a matplotlib Axes, which is returned; or a file name that ends in .pdf, .png, .svg, .tex (a whole
    document), .tikz (for \\input), .dot or .graphml; or None, to get a new Figure.

    labels      any of "particles", "legs" (the particles of the legs only), "momenta", "indices", and "auto"
                (the particles, if two of the model's have the same kind of line), which is the default on a sheet
    text        {edge: text} to show in place of a particle's name
    left        the legs that come in from the left, from top to bottom
    positions   {node: (x, y)} in centimetres; the middle of the legs is (0, 0)
    bends       {edge: degrees to the left}; for a self-loop, the direction in which it points
    highlight   edges to draw in red
    shrink      edges to replace by a counterterm's cross
    captions    True for ids and weights (the default on a sheet), False, or a text for each diagram
    columns     of a sheet

    A node is given by its name, and an edge by its number in `diagram.edges` or by a pair of nodes.
    """
    from feyngraph.draw.options import Options

    if isinstance(diagrams, RuleTable):
        defaults = {
            "labels": ("particles", "indices"),
            "captions": ["  ".join(r.particles) for r in diagrams.model.rules],
        }
        diagrams, options = vertices_of(diagrams.model), defaults | options
    chosen = Options.checked(options)
    if isinstance(target, str | PathLike):
        check_target(target)
        return _write(diagrams, Path(target), chosen)
    from matplotlib.axes import Axes

    from feyngraph.draw import canvas

    if target is not None and not isinstance(target, Axes):
        raise InputError(f"draw needs a file name or a matplotlib Axes as its target, not a {type(target).__name__}")
    [page] = render(diagrams, chosen)
    if target is None:
        return canvas.figure(page)
    canvas.paint(page, target)
    return target


def svg(diagrams: Subject, **options: Any) -> str:
    """The picture as SVG text, for a notebook: of a long set it shows the beginning, and says so."""
    from feyngraph.draw import sheet
    from feyngraph.draw.options import Options
    from feyngraph.draw.vector import Svg

    chosen = Options.checked(options)
    if isinstance(diagrams, Drawable):
        return Svg().document(render(diagrams, chosen)[0], _NOTEBOOK_ZOOM)
    listed = _listed(diagrams)
    if isinstance(chosen.captions, tuple) and len(chosen.captions) == len(listed):
        chosen = replace(chosen, captions=chosen.captions[:MAX_IN_NOTEBOOK])
    [page] = render(listed[:MAX_IN_NOTEBOOK], chosen)
    if len(listed) > MAX_IN_NOTEBOOK:
        page = sheet.with_footer(page, f"The first {MAX_IN_NOTEBOOK} of {len(listed):,} diagrams")
    return Svg().document(page)


def render(diagrams: Subject, options: "Options", paged: bool = False) -> list["Picture"]:
    """The finished pages."""
    from feyngraph.draw import sheet
    from feyngraph.draw.picture import pictures

    listed = _listed(diagrams)
    if len(listed) > (limit := MAX_DIAGRAMS if paged else MAX_ON_ONE_PAGE):
        advice = "draw a part of the set" if paged else "draw to a .pdf, which has pages"
        raise Refusal(f"{len(listed):,} diagrams are too many for one sheet (the limit is {limit:,}): {advice}")
    wanted = not isinstance(diagrams, Drawable) if options.captions is None else options.captions
    if isinstance(wanted, bool):
        captions = [sheet.caption(diagram_of(item)) for item in listed if wanted]
    elif len(captions := [str(caption) for caption in wanted]) != len(listed):
        raise InputError(f"there are {len(captions)} captions for {len(listed)} diagrams")
    if options.labels is None and not isinstance(diagrams, Drawable):
        options = replace(options, labels=("auto",))
    drawn = pictures(listed, options)
    if isinstance(diagrams, Drawable) and not captions:
        return drawn
    return sheet.pages(drawn, captions, options.columns, paged)


def _listed(diagrams: object) -> Sequence[Drawable]:
    if isinstance(diagrams, Evaluation):
        return diagrams.diagrams
    listed: list[Any] = (
        list(diagrams) if isinstance(diagrams, Iterable) and not hasattr(diagrams, "adj") else [diagrams]
    )
    for item in listed:
        if not isinstance(item, Drawable):
            hint = (
                '; labels="momenta" shows the momenta of a diagram' if isinstance(item, Routing) else graph_hint(item)
            )
            raise InputError(
                f"draw takes a Diagram, a sequence of them or an Evaluation, not a {type(item).__name__}{hint}"
            )
    return listed


def _write(diagrams: Subject, path: Path, options: "Options") -> None:
    kind = path.suffix.lower()[1:]
    if kind == "graphml":
        from feyngraph.export.graphml import graphml

        files.write_text(path, graphml(list(map(diagram_of, _listed(diagrams))), options))
    elif kind == "dot":
        from feyngraph.export.dot import dot

        files.write_text(path, dot(list(map(diagram_of, _listed(diagrams))), options))
    elif kind in ("tex", "tikz"):
        from feyngraph.export import tikz

        pages = render(diagrams, options, paged=True)
        files.write_text(path, tikz.document(pages) if kind == "tex" else "\n".join(map(tikz.tikzpicture, pages)))
    elif kind == "svg":
        from feyngraph.draw.vector import Svg

        files.write_text(path, Svg().document(render(diagrams, options)[0]))
    else:
        from feyngraph.draw import canvas

        pages = render(diagrams, options, paged=kind == "pdf")
        with files.write(path) as temporary:
            canvas.save(pages, temporary, kind)
