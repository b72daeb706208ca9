"""The linear equations for one loop order's counterterms, and their solution."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import sympy

from feyngraph.counterterms.green import Key
from feyngraph.counterterms.needs import Legs
from feynrules.errors import Refusal
from feynrules.exact.fractions import cancelled
from feynrules.exact.polynomials import termwise

Tidy = Callable[[sympy.Expr], sympy.Expr]  # brings an expression to a sum of terms, or to 0 if it vanishes


class Leftover(NamedTuple):
    """A pole of Γ that no counterterm of the model removes. `key` is None for an identity."""

    legs: Legs
    key: Key | None
    loops: int
    value: sympy.Expr


class Equation(NamedTuple):
    """Σ slopes[x] δx + rest = 0."""

    legs: Legs
    key: Key | None
    power: sympy.Expr  # of pp, which the equation is the coefficient of
    slopes: dict[sympy.Symbol, sympy.Expr]
    rest: sympy.Expr

    def mapped(self, tidy: Tidy) -> "Equation":
        slopes = {x: value for x, slope in self.slopes.items() if (value := tidy(slope)) != 0}
        return self._replace(slopes=slopes, rest=tidy(self.rest))

    def at(self, shifts: Mapping[sympy.Symbol, sympy.Expr]) -> "Equation":
        """Return what is left of the equation with these values of the δx."""
        terms = (slope * shifts[symbol] for symbol, slope in self.slopes.items())
        return self._replace(slopes={}, rest=cancelled(sympy.Add(self.rest, *terms)))

    def leftover(self, loops: int) -> Leftover:
        return Leftover(self.legs, self.key, loops, termwise(self.rest, self.power))


class _Pivot(NamedTuple):
    """The least pivot is taken. The first fields keep the solution a polynomial wherever it is one."""

    is_sum: bool
    is_vertex: bool
    has_parameters: bool
    size: int
    row: int
    column: int


def eliminate(
    equations: list[Equation], symbols: list[sympy.Symbol], tidy: Tidy = cancelled
) -> tuple[dict[sympy.Symbol, sympy.Expr], list[Equation]]:
    """Return the solution by Gauss-Jordan elimination, and the equations that it leaves unsatisfied."""
    solved: dict[sympy.Symbol, Equation] = {}
    equations = list(equations)
    while best := min(_pivots(equations, symbols), default=None):
        pivot, symbol = equations.pop(best.row), symbols[best.column]
        equations = [_without(equation, pivot, symbol, tidy) for equation in equations]
        solved = {other: _without(equation, pivot, symbol, tidy) for other, equation in solved.items()}
        solved[symbol] = pivot
    if unknown := [symbol.name for symbol in symbols if symbol not in solved]:
        raise Refusal(
            f"the Lagrangian's terms do not determine the parameter {unknown[0].rstrip('*')} on its own; "
            "give each term a coupling of its own, or leave out a term that is a combination of the others"
        )
    shifts = {symbol: tidy(termwise(e.rest, -1 / e.slopes[symbol])) for symbol, e in solved.items()}
    return shifts, [equation for equation in equations if equation.rest != 0]


def _pivots(equations: list[Equation], symbols: list[sympy.Symbol]) -> Iterator[_Pivot]:
    columns = {symbol: i for i, symbol in enumerate(symbols)}
    for row, equation in enumerate(equations):
        for symbol, slope in equation.slopes.items():
            yield _Pivot(
                is_sum=slope.is_Add,
                is_vertex=len(equation.legs) > 2,
                has_parameters=not slope.free_symbols.isdisjoint(columns),
                size=len(equation.slopes),
                row=row,
                column=columns[symbol],
            )


def _without(equation: Equation, pivot: Equation, symbol: sympy.Symbol, tidy: Tidy) -> Equation:
    if symbol not in equation.slopes:
        return equation
    ratio = equation.slopes[symbol] / pivot.slopes[symbol]
    slopes = {x: equation.slopes.get(x, 0) - ratio * pivot.slopes.get(x, 0) for x in equation.slopes | pivot.slopes}
    return equation._replace(slopes=slopes, rest=equation.rest - ratio * pivot.rest).mapped(tidy)
