"""The four-loop gluon self-energies on one core, with signs and symmetry factors, against Jens-Braun/FeynGraph.

Each run is a fresh process, which times the generation alone.
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Options, Row, Skip, run

MODEL = """
[quark, antiquark, -]
[gluon, gluon, +]
[ghost, antighost, -]
[antiquark, quark, gluon; g='1']
[antighost, ghost, gluon; g='1']
[gluon, gluon, gluon; g='1']
[gluon, gluon, gluon, gluon; g='2']
"""
OURS = """
import sys, time
from feyngraph import diagrams, load_model
model = load_model(sys.argv[1])
start = time.perf_counter()
found = diagrams(model, ["gluon", "gluon"], 4)
signs = [diagram.sign for diagram in found]
print(time.perf_counter() - start, len(found), sum(sign * 10**6 // each.symmetries for sign, each in zip(signs, found)))
"""
THEIRS = """
import sys, time, feyngraph
feyngraph.set_threads(1)
model, selector = feyngraph.Model.from_qgraf(sys.argv[1]), feyngraph.DiagramSelector()
selector.select_opi_components(1)
start = time.perf_counter()
found = feyngraph.generate_diagrams(["gluon"], ["gluon"], 4, model=model, selector=selector)
print(time.perf_counter() - start, len(found), sum(each.sign() * 10**6 // each.symmetry_factor() for each in found))
"""


def rows(options: Options) -> Iterator[Row]:
    if options.feyngraph_python is None:
        raise Skip("--feyngraph-python is not given")
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "qcd.qgraf")
        model.write_text(MODEL)
        ours, found = fastest([sys.executable, "-c", OURS, "qcd"], options.repeat)
        # -I keeps our package, which has the same name, out of its path.
        theirs, expected = fastest([options.feyngraph_python, "-I", "-c", THEIRS, model], options.repeat)
    assert found == expected, "the counts or the sums of the weights differ"
    yield Row(f"The {int(found[0]):,} four-loop gluon self-energies", ours, "FeynGraph", theirs, 10)


def fastest(command: list[str | Path], repeat: int) -> tuple[float, list[str]]:
    printed = [run(command).output.split() for _ in range(repeat)]
    return min(float(words[0]) for words in printed), printed[0][1:]
