"""`report` checks its arguments, and writes the document in the format that the file's name asks for."""

from os import PathLike
from pathlib import Path

from feyngraph.results.evaluation import Evaluation
from feyngraph.results.renormalization import Renormalization
from feynrules.errors import InputError
from feynrules.text import files

FILE_TYPES = (".html", ".htm", ".tex")


def check_target(path: str | PathLike[str]) -> None:
    """Raise now if `report` could not write this file."""
    if not isinstance(path, str | PathLike):
        raise InputError(f"a report needs a file name, not a {type(path).__name__}")
    if Path(path).suffix.lower() not in FILE_TYPES:
        raise InputError(f"cannot write a report to {path}: the name must end in .html or .tex")
    files.check_writable(Path(path))


def report(result: Evaluation | Renormalization, path: str | PathLike[str]) -> None:
    """Write the result of `evaluate`, `poles` or `renormalize` to a file whose name ends in .html or .tex.

    It holds the result, the checks and the conventions; then each diagram's picture, weight, colour factor, momenta
    and pole part. Where subdivergences were subtracted, each diagram's divergent subgraphs are drawn too.
    """
    if not isinstance(result, Evaluation | Renormalization):
        raise InputError(f"report takes a result of evaluate, poles or renormalize, not a {type(result).__name__}")
    check_target(path)
    from feyngraph.formats.report import page, tex
    from feyngraph.formats.report.contents import contents

    written = tex.document if Path(path).suffix.lower() == ".tex" else page.document
    files.write_text(Path(path), written(contents(result)))
