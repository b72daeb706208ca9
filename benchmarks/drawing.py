"""The sheet of the three-loop gluon self-energies, against the time that matplotlib needs to write its paths.

Ours runs from fresh diagrams to the file: layout, strokes, ids, weights and captions. Theirs is `savefig` alone, on
figures that are already built and hold the same paths and no text.
"""

import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from benchmarks.measure import Options, Row, timed
from feyngraph.commands.draw import draw
from feyngraph.generate.diagrams import diagrams as generate
from feyngraph.pictures import canvas
from feyngraph.pictures.options import Options as DrawingOptions
from feyngraph.pictures.targets import render


def rows(options: Options) -> Iterator[Row]:
    fresh = partial(generate, "qcd", ["gluon", "gluon"], 3)
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("pdf", "svg", "png"):
            path = Path(folder, f"sheet.{kind}")
            pages = render(diagrams := fresh(), DrawingOptions(), paged=kind == "pdf")
            figures = [canvas.page(page._replace(labels=())) for page in pages]
            write = partial(_write, figures, path, canvas.resolution(pages[0]))
            # In turns, so that both meet the same load on the machine.
            turns = [(timed(partial(draw, fresh(), path))[0], timed(write)[0]) for _ in range(options.repeat)]
            ours, theirs = map(min, zip(*turns, strict=True))
            work = f"Sheet of the {len(diagrams)} three-loop gluon self-energies, {kind.upper()}"
            yield Row(work, ours, "matplotlib, finished paths", theirs, at_most=5)


def _write(figures: Sequence[Figure], path: Path, dpi: float) -> None:
    if path.suffix == ".pdf":
        with PdfPages(path) as document:
            for figure in figures:
                document.savefig(figure)
    else:
        figures[0].savefig(path, dpi=dpi)
