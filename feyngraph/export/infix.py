"""sympy expressions in the infix syntax that Python, Mathematica and FORM share, but for names and brackets.

sympy's own printers take milliseconds to sort each sum, and a large result has thousands of sums.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property

import sympy

from feynrules.errors import Refusal


class Infix:
    """Writes as sympy does, with the number first in each term. A language overrides what differs."""

    POWER = "^"

    def symbol(self, name: str) -> str:
        return name

    def constant(self, value: sympy.Expr) -> str:
        return str(value)

    def call(self, function: sympy.FunctionClass, arguments: Sequence[str]) -> str:
        return f"{function.__name__}({', '.join(arguments)})"

    def __call__(self, expression: sympy.Expr) -> str:
        return "".join(self.signed(sympy.Add.make_args(expression)))

    def signed(self, terms: Iterable[sympy.Expr]) -> list[str]:
        """The terms in a fixed order, each but the first with " + " or " - " in front."""
        ordered = sorted(map(self._term, terms))
        return [
            ((" - " if negative else " + ") if number else "-" * negative) + text
            for number, (_, negative, text) in enumerate(ordered)
        ]

    def _term(self, term: sympy.Expr) -> tuple[object, bool, str]:
        number, above, below, order = sympy.S.One, [], [], []
        for factor in sympy.Mul.make_args(term):
            if factor.is_Rational:
                number = factor
                continue
            if factor not in self._factors:
                self._factors[factor] = self._factor(factor)
            order.append(self._factors[factor])
        order.sort()
        for _, _, power, text in order:
            (below if power > 0 else above).append(text)
        if abs(number.p) != 1 or number.q != 1 or not above:
            above.insert(0, f"{abs(number.p)}/{number.q}" if number.q != 1 else str(abs(number.p)))
        return order, number.p < 0, "/".join(["*".join(above), *below])

    @cached_property
    def _factors(self) -> dict[sympy.Expr, tuple[int, str, int, str]]:
        return {}

    def _factor(self, factor: sympy.Expr) -> tuple[int, str, int, str]:
        """(rank, base, minus the power, text). Constants come before symbols, and those before the rest."""
        base, power = factor.args if factor.is_Pow else (factor, sympy.S.One)
        text = self._operand(base)
        rank = 0 if base.is_Atom and not base.is_Symbol else 1 if base.is_Symbol else 2
        if not power.is_Integer:
            return rank, text, 0, f"{text}{self.POWER}{self._operand(power)}"
        return rank, text, -power.p, text if abs(power.p) == 1 else f"{text}{self.POWER}{abs(power.p)}"

    def _operand(self, value: sympy.Expr) -> str:
        if value.is_Symbol:
            return self.symbol(value.name)
        if value.is_Integer and value.p >= 0:
            return str(value.p)
        if value.is_Add or value.is_Mul or value.is_Pow or value.is_Rational:
            return f"({self(value)})"
        if value.is_Function:
            return self.call(value.func, [self(argument) for argument in value.args])
        if value.is_NumberSymbol or value is sympy.I:
            return self.constant(value)
        raise Refusal(f"only exact formulas can be written, and {str(value)[:60]} is none")


def wrapped(pieces: Iterable[str], start: str, indent: str, width: int = 100) -> list[str]:
    """The pieces joined, with a new line before any that would pass the width."""
    lines, fresh = [start], True
    for piece in pieces:
        if not fresh and len(lines[-1]) + len(piece) > width:
            lines.append(indent + piece.lstrip())
        else:
            lines[-1] += piece
        fresh = False
    return lines
