"""The counterterms of a model, as they are found."""

from dataclasses import dataclass, field

import sympy

from feyngraph.counterterms.green import Pair
from feyngraph.counterterms.linear import Leftover
from feynrules.model.model import Model


@dataclass
class Counterterms:
    """Each entry lists its loop orders, from zero. z[b, a] is the share of the field a in the bare field b."""

    shifts: dict[sympy.Symbol, list[sympy.Expr]]
    z: dict[Pair, list[sympy.Expr]] = field(default_factory=dict)
    leftovers: list[Leftover] = field(default_factory=list)
    running_phases: set[sympy.Symbol] = field(default_factory=set)  # real parameters whose poles are complex

    @property
    def has_mixing(self) -> bool:
        """Say whether a bare field holds a share of another."""
        return any(b != a for b, a in self.z)


def conjugates(model: Model) -> dict[sympy.Expr, sympy.Symbol]:
    """Return a symbol for the conjugate of each complex parameter, which is a variable of its own."""
    return {sympy.conjugate(p.symbol): sympy.Symbol(f"{p.symbol}*") for p in model.parameters if p.is_complex}


def conjugation(model: Model) -> dict[sympy.Expr, sympy.Expr]:
    """Return the replacements that conjugate an expression in those variables. Every other symbol is real."""
    swaps: dict[sympy.Expr, sympy.Expr] = {sympy.I: -sympy.I}
    for conjugate, name in conjugates(model).items():
        (symbol,) = conjugate.args
        swaps |= {symbol: name, name: symbol}
    return swaps
