"""The coefficients of one-loop functions: rational functions of masses, couplings, pp and d."""

from collections.abc import Callable, Iterable
from typing import TypeAlias

import sympy
from flint import fmpq, fmpq_mpoly

from feynrules.exact.polynomials import Atoms
from feynrules.exact.quotients import Quotient
from feynrules.exact.symbols import d

Coefficient: TypeAlias = Quotient[fmpq_mpoly]
Combination: TypeAlias = dict[sympy.Expr, Coefficient]  # functions with their coefficients, in lowest terms


def combine(parts: Iterable[tuple[Coefficient | fmpq | int, Combination]]) -> Combination:
    """Return Σ factor × combination, without the functions that cancel."""
    total: Combination = {}
    for factor, combination in parts:
        for function, coefficient in combination.items() if factor else ():
            term = coefficient * factor
            total[function] = total[function] + term if function in total else term
    return {function: coefficient.lowest_terms() for function, coefficient in total.items() if coefficient}


class Field:
    """The rational functions of d and of the factors of some expressions.

    `written` rewrites each expanded polynomial on its way back to sympy.
    """

    def __init__(
        self, expressions: Iterable[sympy.Expr], written: Callable[[sympy.Expr], sympy.Expr] = lambda value: value
    ) -> None:
        self.atoms, self._written = Atoms([d, *expressions]), written
        self.d, self.one = self.of(d), self.of(sympy.S.One)

    def of(self, expression: sympy.Expr) -> Coefficient:
        return Quotient(self.atoms.polynomial(expression))

    def vanishes(self, value: Coefficient) -> bool:
        """The ring knows no relation such as I² = -1, so sympy has the last word."""
        powers = zip(self.atoms.atoms, value.top.degrees(), strict=True)
        if all(atom.is_Symbol for atom, power in powers if power > 0):
            return not value
        return sympy.cancel(self.atoms.expression(value.top)) == 0

    def factored(self, value: Coefficient) -> sympy.Expr:
        """Return the value as a product of powers of irreducible polynomials."""
        value = value.lowest_terms()
        (up, above), (down, below) = value.top.factor(), value.bottom.factor()
        signed = [*above, *((base, -power) for base, power in below)]
        powers = [(self.atoms.expression(base), int(power)) for base, power in signed]
        # `written` multiplies out, so it is given each sum alone.
        monomial = sympy.Mul(sympy.Rational(str(up / down)), *(x**n for x, n in powers if not x.is_Add))
        return sympy.Mul(self._written(monomial), *(self._written(x) ** n for x, n in powers if x.is_Add))

    def expanded(self, value: Coefficient) -> sympy.Expr:
        """A sum of monomials if the value is one, and else a product."""
        value = value.lowest_terms()
        if len(value.bottom) > 1:
            return self.factored(value)
        bottom = self.atoms.expression(value.bottom)
        terms = sympy.Add.make_args(self.atoms.expression(value.top))
        return self._written(sympy.Add(*(term / bottom for term in terms)))

    def written(self, function: sympy.Expr) -> sympy.Expr:
        """A product of functions, with their arguments rewritten."""
        return function.replace(lambda f: f.is_Function, lambda f: f.func(*map(self._written, f.args)))
