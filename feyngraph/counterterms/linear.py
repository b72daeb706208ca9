"""The linear equations for one loop order's counterterms, and their solution."""

from collections.abc import Callable
from typing import NamedTuple

import sympy

from feyngraph.counterterms.green import Key
from feyngraph.counterterms.needs import Legs
from feynrules.errors import Refusal
from feynrules.exact.polynomials import expanded, termwise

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

    def leftover(self, loops: int) -> Leftover:
        return Leftover(self.legs, self.key, loops, termwise(self.rest, self.power))


def eliminate(
    equations: list[Equation], symbols: list[sympy.Symbol], tidy: Tidy | None = None
) -> tuple[dict[sympy.Symbol, sympy.Expr], list[Equation]]:
    """Gauss-Jordan elimination: the solution, and the equations that it leaves unsatisfied.

    Self-energies come before vertices. Pivots are single products, and free of parameters where possible, so that
    the solution stays a polynomial. A sum is a pivot only if there is a `tidy` to cancel it again.
    """
    solved: dict[sympy.Symbol, Equation] = {}
    simple, unknowns = tidy or expanded, set(symbols)
    while pivots := [
        (len(e.legs) > 2, slope.is_Add, bool(unknowns & slope.free_symbols), len(e.slopes), i, symbols.index(symbol))
        for i, e in enumerate(equations)
        for symbol, slope in e.slopes.items()
        if tidy or not slope.is_Add
    ]:
        *_, i, j = min(pivots)
        pivot, symbol = equations.pop(i), symbols[j]
        equations = [_without(equation, pivot, symbol, simple) for equation in equations]
        solved = {other: _without(equation, pivot, symbol, simple) for other, equation in solved.items()}
        solved[symbol] = pivot
    if unknown := [symbol.name for symbol in symbols if symbol not in solved]:
        raise Refusal(
            f"the Lagrangian's terms do not determine the parameter {unknown[0].rstrip('*')} on its own; "
            "give each term a coupling of its own, or leave out a term that is a combination of the others"
        )
    shifts = {symbol: simple(termwise(e.rest, -1 / e.slopes[symbol])) for symbol, e in solved.items()}
    return shifts, [equation for equation in equations if equation.rest != 0]


def _without(equation: Equation, pivot: Equation, symbol: sympy.Symbol, tidy: Tidy) -> Equation:
    if symbol not in equation.slopes:
        return equation
    ratio = equation.slopes[symbol] / pivot.slopes[symbol]
    slopes = {x: equation.slopes.get(x, 0) - ratio * pivot.slopes.get(x, 0) for x in equation.slopes | pivot.slopes}
    return equation._replace(slopes=slopes, rest=equation.rest - ratio * pivot.rest).mapped(tidy)
