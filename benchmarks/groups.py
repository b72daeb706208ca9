"""One loop in grand unified theories, from the start of the command to its exit, with nothing cached."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Options, Row, feyngraph, unit

UNIT = "`import sympy, networkx`"
TARGET = 300

# Each theory is its group, its fields, and terms that close it. A term starts with its coupling.
THEORIES = {
    "SO(10) with a 16 and a 45": (
        "SO(10)",
        {"F": ("left weyl", 16), "S": ("complex scalar", 16), "A": ("real scalar", 45)},
        "m1 S†S; m2 A^2; mu S† A S; l1 (S†S)^2; l2 (S† T[a] S)^2; l3 (A^2)^2; l4 tr(A^4); l5 (S†S) A^2; l6 S† A^2 S",
    ),
    "E6 with a 27": (
        "E6",
        {"F": ("left weyl", 27), "S": ("complex scalar", 27)},
        "m1 S†S; (y F F S + h.c.); l1 (S†S)^2; l2 (S† T[a] S)^2",
    ),
    "SO(10) with a 16 and a 126": (
        "SO(10)",
        {"F": ("left weyl", 16), "S": ("complex scalar", 126)},
        "m1 S†S; (y F F S† + h.c.); l1 (S†S)^2; l2 (S† T[a] S)^2; l3 |(S S)_54|^2; l4 (S† S)_770 (S† S)_770;"
        "(l5 S^4 + h.c.)",
    ),
}


def model_file(group: str, fields: dict[str, tuple[str, int]], terms: str) -> str:
    """Return the text of a model file with one gauge factor and real couplings."""
    lines = [f'gauge.G = {{ group = "{group}", boson = "V", coupling = "g" }}']
    lines += [f'fields.{name} = {{ type = "{kind}", G = {size} }}' for name, (kind, size) in fields.items()]
    lines += [f'parameters.{term.split()[0].lstrip("(")} = "real"' for term in terms.split(";")]
    return "\n".join([*lines, f'terms.potential = "{terms.replace(";", " +")}"'])


def rows(options: Options) -> Iterator[Row]:
    for name, theory in THEORIES.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "theory.toml")
            path.write_text(model_file(*theory), encoding="utf-8")
            arguments = ("--loops", "1", "--no-cache", "--jobs", "1", "--format", "json")
            run = feyngraph("renormalize", str(path), *arguments, repeat=options.repeat)
        assert json.loads(run.output)["passed"]
        yield Row(f"{name}, one loop", run.seconds, UNIT, unit(), TARGET, run.megabytes)
