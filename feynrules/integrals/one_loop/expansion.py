"""A combination of A0 and B0 as a Laurent series in ep, with A0(a) = -exp(ep EulerGamma) Γ(ep - 1) a^(1 - ep)."""

from functools import lru_cache

import sympy
from flint import fmpq

from feynrules.exact.polynomials import monomials
from feynrules.exact.series import Series, gamma_series
from feynrules.exact.symbols import d
from feynrules.integrals.one_loop.coefficients import Coefficient, Combination, Field, combine
from feynrules.integrals.one_loop.functions import A0, B0fin


def expand(
    field: Field, combination: Combination, dimension: int, order: int, scale: sympy.Expr
) -> dict[int, sympy.Expr]:
    """The coefficient of each power through ep^order, for d = dimension - 2 ep and μ = `scale`.

    The functions of the combination are those of 4 - 2 ep dimensions.
    """
    ep = (dimension - field.atoms.polynomial(d)) / 2
    parts: dict[int, list[tuple[Coefficient, Combination]]] = {}
    for function, coefficient in combination.items():
        for i, factor in coefficient.laurent_terms(ep, order + 1):  # the functions begin at 1/ep
            for n in range(-1, order - i + 1):
                parts.setdefault(i + n, []).append((factor, _coefficient(field, function, n, scale)))
    coefficients = {}
    for power in sorted(parts):
        terms = combine(parts[power]).items()
        value = sympy.Add(*(field.expanded(c) if f == 1 else field.factored(c) * field.written(f) for f, c in terms))
        if value != 0:
            coefficients[power] = value
    return coefficients


def _coefficient(field: Field, function: sympy.Expr, n: int, scale: sympy.Expr) -> Combination:
    """That of ep^n in A0 or B0."""
    arguments = [argument / scale**2 for argument in function.args]
    if not isinstance(function, A0):
        return {B0fin(*arguments, n) if n >= 0 else sympy.S.One: field.one}
    (a,) = arguments
    logarithm = sympy.log(-a) - sympy.I * sympy.pi if a.is_negative else sympy.log(a)
    mass = field.of(function.args[0])
    return combine(
        (number * fmpq(-((-1) ** k), sympy.factorial(k).p), {constant * logarithm**k: mass})
        for k in range(n + 2)
        for number, constant in _gamma(n - k)
    )


@lru_cache(maxsize=64)  # one for each order in ep
def _gamma(n: int) -> tuple[tuple[fmpq, sympy.Expr], ...]:
    return monomials(Series.of(gamma_series(-1, 1, n).coefficient(n)).to_sympy())
