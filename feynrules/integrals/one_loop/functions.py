"""A0, B0 and the coefficients of B0 in ep, as sympy functions of pp and of squared masses."""

from typing import Any

import mpmath
import sympy

from feynrules.errors import InputError
from feynrules.integrals.one_loop.numerics import b0_coefficient


class A0(sympy.Function):
    """A0(a) = ∫ 1/(k² - a) in d dimensions. At d = 4 - 2 ep it is a (1/ep + 1 - ln a) + O(ep)."""

    nargs = 1

    @classmethod
    def eval(cls, a: sympy.Expr) -> sympy.Expr | None:
        return sympy.S.Zero if a.is_zero else None


class B0(sympy.Function):
    """B0(pp, a, b) = ∫ 1/((k² - a)((k + p)² - b)) in d dimensions. At d = 4 - 2 ep it is 1/ep + B0fin + O(ep)."""

    nargs = 3

    @classmethod
    def eval(cls, pp: sympy.Expr, a: sympy.Expr, b: sympy.Expr) -> sympy.Expr | None:
        if pp.is_zero and a.is_zero and b.is_zero:
            return sympy.S.Zero
        return cls(pp, b, a) if _out_of_order(a, b) else None


class B0fin(sympy.Function):
    """B0fin(pp, a, b) = -∫_0^1 dx ln((1 - x) a + x b - x (1 - x) pp - i0), the finite part of B0 at d = 4 - 2 ep.

    B0fin(pp, a, b, n) is the coefficient of ep^n. `evalf` and `lambdify` work them out with mpmath.
    """

    nargs = (3, 4)

    @classmethod
    def eval(cls, pp: sympy.Expr, a: sympy.Expr, b: sympy.Expr, *power: sympy.Expr) -> sympy.Expr | None:
        if power and not (power[0].is_Integer and power[0] >= 0):
            raise InputError(f"the power of ep in B0fin must be a whole number from 0 up, not {power[0]}")
        if pp.is_zero and a.is_zero and b.is_zero:
            return sympy.zoo
        if power == (0,):
            return cls(pp, a, b)
        return cls(pp, b, a, *power) if _out_of_order(a, b) else None

    @staticmethod
    def _imp_(pp: Any, a: Any, b: Any, power: int = 0) -> mpmath.mpc:
        return b0_coefficient(pp, a, b, int(power))

    def _eval_evalf(self, precision: int) -> sympy.Expr | None:
        if not all(argument.is_number for argument in self.args):
            return None
        with mpmath.workprec(2 * precision):  # at a threshold, the value moves like the square root of an argument
            arguments = [argument._to_mpmath(2 * precision) for argument in self.args]
        with mpmath.workprec(precision):
            return sympy.Expr._from_mpmath(self._imp_(*arguments), precision)


def _out_of_order(a: sympy.Expr, b: sympy.Expr) -> bool:
    return bool(a.sort_key() > b.sort_key())
