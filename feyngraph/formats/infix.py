"""sympy expressions in the infix syntax that Python, Mathematica and FORM share, but for names and brackets.

sympy's own printers take milliseconds to sort each sum, and a large result has thousands of sums.
"""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property

import sympy

from feynrules.errors import Refusal


class Infix:
    """Writes the terms in a fixed order, each with its number first. A language overrides what differs."""

    POWER = "^"

    def symbol(self, name: str) -> str:
        return name

    def constant(self, value: sympy.Expr) -> str:
        return str(value)

    def decimal(self, text: str) -> str:
        return text

    def call(self, function: sympy.FunctionClass, arguments: Sequence[str]) -> str:
        return f"{function.__name__}({', '.join(arguments)})"

    def __call__(self, expression: sympy.Expr) -> str:
        return self.sum(sympy.Add.make_args(expression))

    def sum(self, terms: Iterable[sympy.Expr]) -> str:
        ordered = sorted(map(self._term, terms))
        return "".join(
            ((" - " if negative else " + ") if number else "-" * negative) + text
            for number, (_, negative, text) in enumerate(ordered)
        )

    def _term(self, term: sympy.Expr) -> tuple[object, bool, str]:
        number, order = sympy.S.One, []
        for factor in sympy.Mul.make_args(term):
            if factor.is_Rational:
                number = factor
                continue
            if factor.is_Float and factor < 0:
                number, factor = -number, -factor
            if factor not in self._factors:
                self._factors[factor] = self._factor(factor)
            order.append(self._factors[factor])
        order.sort()
        above = [text for _, _, minus_power, text in order if minus_power <= 0]
        below = [text for _, _, minus_power, text in order if minus_power > 0]
        top = str(abs(number.p))
        if number.q != 1 and below:
            below.insert(0, str(number.q))
        elif number.q != 1:
            top += f"/{number.q}"
        text = "*".join(above if top == "1" and above else [top, *above])
        if below:
            text += f"/({'*'.join(below)})" if len(below) > 1 else f"/{below[0]}"
        return order, number.p < 0, text

    @cached_property
    def _factors(self) -> dict[sympy.Expr, tuple[int, str, int, str]]:
        return {}

    def _factor(self, factor: sympy.Expr) -> tuple[int, str, int, str]:
        """(rank, base, minus the power, text). The ranks are numbers, constants, symbols and the rest."""
        base, power = factor.args if factor.is_Pow else (factor, sympy.S.One)
        text = self._operand(base)
        rank = 0 if base.is_Number else 2 if base.is_Symbol else 1 if base.is_Atom else 3
        if not power.is_Integer:
            return rank, text, 0, f"{text}{self.POWER}{self._operand(power)}"
        return rank, text, -power.p, text if abs(power.p) == 1 else f"{text}{self.POWER}{abs(power.p)}"

    def _operand(self, value: sympy.Expr) -> str:
        if value.is_Symbol:
            return self.symbol(value.name)
        if value.is_Integer and value.p >= 0:
            return str(value.p)
        if value.is_Float:
            return self.decimal(str(value)) if value >= 0 else f"({self(value)})"
        if value.is_Add or value.is_Mul or value.is_Pow or value.is_Rational:
            return f"({self(value)})"
        if value.is_Function:
            return self.call(value.func, [self(argument) for argument in value.args])
        if value.is_NumberSymbol or value is sympy.I:
            return self.constant(value)
        raise Refusal(f"{str(value)[:60]} is not a formula that can be written")


def wrapped(start: str, formula: str, indent: str, width: int = 100) -> list[str]:
    """With a new line before any term that would pass the width."""
    first, *others = re.split(r"(?= [+-] )", formula)
    lines = [start + first]
    for piece in others:
        if len(lines[-1]) + len(piece) > width:
            lines.append(indent + piece.lstrip())
        else:
            lines[-1] += piece
    return lines
