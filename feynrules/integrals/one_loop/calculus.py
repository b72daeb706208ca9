"""Derivatives and Taylor series of one-loop functions, from δM(k, α) = -Σ δS_ij M(k + 1, α + i + j).

The moments are reduced at the point itself, so a vanishing Gram determinant there does no harm.
"""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import sympy

from feynrules.integrals.one_loop.cayley import Cayley, entry, lines_of
from feynrules.integrals.one_loop.coefficients import Field
from feynrules.integrals.one_loop.moments import Masters, Moments, Powers, added, raised
from feynrules.integrals.one_loop.scalar_series import Namer, ScalarSeries, as_expression
from feynrules.integrals.one_loop.singularities import thresholds


class Moment(NamedTuple):
    """A one-loop function as sign × M(k, α)."""

    sign: int
    k: int
    powers: Powers

    def reduced(self, moments: Moments) -> Masters:
        """Return the function in terms of A0, B0, C0 and D0."""
        masters = moments.of(tuple(range(len(self.powers))), self.k, self.powers)
        return {lines: coefficient * self.sign for lines, coefficient in masters.items()}


def derivative(moment: Moment, arguments: Sequence[sympy.Expr], symbol: sympy.Symbol) -> tuple[Cayley, Masters]:
    """Return the derivative, exact in d, with the matrix that its lines belong to."""
    slopes = [argument.diff(symbol) for argument in arguments]
    cayley = Cayley(arguments, Field([*arguments, *slopes]))
    moments = Moments(cayley)
    terms = _varied({moment.powers: sympy.Integer(moment.sign)}, slopes).items()
    return cayley, added((cayley.field.of(c), moments.of(cayley.lines, moment.k + 1, powers)) for powers, c in terms)


def is_analytic(point: Sequence[sympy.Expr], steps: Sequence[sympy.Expr]) -> bool:
    """Say whether a function has a Taylor series at these arguments, when they move by these steps."""
    cayley = Cayley(point)
    for massless in (line for line in cayley.lines if cayley.vanishes(line, line)):
        for other in cayley.lines:
            if cayley.vanishes(massless, other) and sympy.expand(entry(steps, massless, other)) != 0:
                return False  # a mass or a distance from the mass shell goes to zero, with its logarithm
    return next(thresholds(cayley), None) is None


def taylor(
    moment: Moment, point: Sequence[sympy.Expr], steps: Sequence[sympy.Expr], degree: int, order: int, name: Namer
) -> dict[int, sympy.Expr]:
    """Return the coefficients through ep^order, each as its Taylor polynomial of this degree in the steps."""
    cayley = Cayley(point)
    series = ScalarSeries(cayley, name)
    terms: dict[int, list[sympy.Expr]] = {}
    polynomial = {moment.powers: sympy.Integer(moment.sign)}
    for n in range(degree + 1):
        for powers, factor in polynomial.items():
            masters = series.moments.of(cayley.lines, moment.k + n, powers)
            for power, combination in series.of(masters, order).items():
                value = as_expression(cayley.field, combination)
                terms.setdefault(power, []).append(factor * value / sympy.factorial(n))
        polynomial = _varied(polynomial, steps) if n < degree else {}
    return {power: sympy.Add(*parts) for power, parts in terms.items()}


def _varied(polynomial: dict[Powers, sympy.Expr], steps: Sequence[sympy.Expr]) -> dict[Powers, sympy.Expr]:
    """Return a polynomial in x times -δF, for these changes of the arguments."""
    product: dict[Powers, sympy.Expr] = {}
    for i, j in combinations_with_replacement(lines_of(steps), 2):
        change = entry(steps, i, j) * (1 if i == j else 2)
        for powers, factor in polynomial.items():
            key = raised(raised(powers, i), j)
            product[key] = sympy.expand(product.get(key, 0) - change * factor)
    return {powers: factor for powers, factor in product.items() if factor != 0}
