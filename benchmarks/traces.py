"""Traces in n dimensions against FORM's `tracen`, without start-up and without printing or conversion."""

import re
from collections.abc import Iterator
from itertools import combinations_with_replacement
from math import prod

from benchmarks.measure import Options, Row, form, timed
from feynrules.notation import Expression, calc

_VECTORS = [f"p{number}" for number in range(1, 15)]
_TRACES = {
    "trace of 14 different slashed vectors": ".".join(_VECTORS),
    "trace of 20 matrices: five contracted pairs, ten vectors": ".".join(f"m{j % 5 + 1}.p{j + 1}" for j in range(10)),
    "trace of 20 matrices: five contracted pairs, five vectors": ".".join(
        f"m{j % 5 + 1}.p{j % 5 + 1}" for j in range(10)
    ),
}
_HEAD = "Off statistics;\nSymbol n;\nDimension n;\nIndices m1,...,m5;\nVectors p1,...,p14;\n"
_POINT = {pair: 3 + at * at % 101 for at, pair in enumerate(combinations_with_replacement(sorted(_VECTORS), 2))}
_DIMENSION = 7


def rows(options: Options) -> Iterator[Row]:
    start_up = form(_HEAD + ".end\n", repeat=5 * options.repeat).seconds
    for work, word in _TRACES.items():
        program = f"{_HEAD}Local F = g_(1,{word.replace('.', ',')});\ntracen,1;\n"
        ours, result = timed(lambda word=word: calc(f"trace[{word}]", _VECTORS), options.repeat)  # type: ignore[misc]
        theirs = form(program + ".end\n", repeat=options.repeat).seconds - start_up
        assert isinstance(result, Expression)
        if _at_point(result) != _form_at_point(program):
            raise RuntimeError(f"the {work} differs from FORM's")
        yield Row(work, ours, "FORM", theirs, 3, note="equal at a point of integers")


def _at_point(x: Expression) -> int:
    terms = (term for value in x.terms.values() for term in value.terms())
    return sum(int(c) * prod(_POINT.get(atom.args, _DIMENSION) ** k for atom, k in monomial) for monomial, c in terms)  # type: ignore[arg-type]


def _form_at_point(program: str) -> int:
    values = "".join(f"id {a}.{b} = {value};\n" for (a, b), value in _POINT.items())
    output = form(f"{program}.sort\n{values}id n = {_DIMENSION};\nPrint;\n.end\n", "-q").output
    return int(re.sub(r"[\s\\]", "", output.rpartition("F =")[2].partition(";")[0]))
