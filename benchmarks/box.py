"""Scalar boxes to 15 digits, each at a point that the process has not seen, against the time to start Python."""

from collections.abc import Iterator

import sympy

from benchmarks.commands import UNIT
from benchmarks.measure import Options, Row, timed, unit
from feyngraph import D0, laurent

POINTS = {
    "A general `D0` to 15 digits, above threshold": (1, 2, 1, 2, 20, -4, 1, 2, 3, 4),
    "The same with masses from 10⁻³ to 10²": (1, 2, 3, 4, 10**5, -(10**4), sympy.Rational(1, 10**6), 1, 8000, 10**4),
}


def rows(options: Options) -> Iterator[Row]:
    for work, point in POINTS.items():
        factors = iter(range(1, options.repeat + 1))
        seconds, _ = timed(lambda: _value(point, next(factors)), options.repeat)  # noqa: B023
        yield Row(work, seconds, UNIT, unit(), 1 / 5)


def _value(point: tuple[sympy.Rational, ...], factor: int) -> sympy.Expr:
    return laurent(D0(*(argument * factor for argument in point))).evalf(15)
