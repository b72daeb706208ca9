"""Loading a large UFO model, from the start of Python to its exit."""

import importlib.util
import sys
from collections.abc import Iterator

from benchmarks.commands import UNIT
from benchmarks.measure import Options, Row, Skip, run, unit


def rows(options: Options) -> Iterator[Row]:
    if importlib.util.find_spec("ufo_mssm") is None:
        raise Skip("the model is not installed (pip install ufo-mssm)")
    loading = run([sys.executable, "-c", "import feyngraph; feyngraph.load_model('ufo-mssm')"], options.repeat)
    yield Row("Loading `ufo-mssm`", loading.seconds, UNIT, unit(), 10, loading.megabytes)
