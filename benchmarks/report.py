"""The report of the two-loop W self-energy, against its calculation and the drawing of its sheet.

Each is a command of its own, on one core and without the cache. The report's time is what `--report` adds to the
calculation, and the sheet's what `--draw` adds. The report may take three times the calculation, plus the sheet.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Options, Row, feyngraph

_CALCULATION = ("poles", "electroweak", "W+", "W-", "--loops", "2", "--jobs", "1", "--no-cache")


def rows(options: Options) -> Iterator[Row]:
    calculation = feyngraph(*_CALCULATION, repeat=options.repeat).seconds
    with tempfile.TemporaryDirectory() as folder:
        drawn = feyngraph(*_CALCULATION, "--draw", str(Path(folder, "sheet.pdf")), repeat=options.repeat)
        sheet = drawn.seconds - calculation
        for kind in ("html", "tex"):
            reported = feyngraph(*_CALCULATION, "--report", str(Path(folder, f"report.{kind}")), repeat=options.repeat)
            yield Row(
                f"Report of the two-loop W self-energy, {kind.upper()}",
                reported.seconds - calculation,
                "3 × its calculation + its sheet",
                3 * calculation + sheet,
                at_most=1,
                megabytes=reported.megabytes,
                note=f"calculation {calculation:.3g} s, sheet {sheet:.3g} s",
            )
