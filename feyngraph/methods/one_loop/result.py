"""The evaluation of a one-loop self-energy with masses, which can be taken at a point and as numbers."""

from collections.abc import Mapping, Sequence

import mpmath
import sympy
from sympy.core.evalf import PrecisionExhausted

from feyngraph.amplitude.terms import Amplitudes
from feyngraph.diagram import Diagram
from feyngraph.methods.one_loop.point import exact, read_point
from feyngraph.methods.one_loop.sums import Calculation, Sum
from feyngraph.results.evaluation import DiagramResult, Evaluation, Setting
from feynrules.errors import InputError, Refusal

MAX_DIGITS = 1000
_CANCELLING_DIGITS = 500  # how many more sympy may spend on a sum whose terms cancel, as they do near pp = 0

Point = Mapping[str | sympy.Symbol, object]


class MassiveEvaluation(Evaluation):
    """`exact` is written in A0 and B0; the expansion in logarithms of the squared masses and in B0fin."""

    def at(self, values: Point, *, scale: object = None) -> "MassiveEvaluation":
        """The same diagrams with values for pp and any parameters: numbers, sympy expressions or formulas as text.

        The integrals are reduced afresh, so this is right where a substitution would divide by zero: at pp = 0, on
        the mass shell, at equal or zero masses. `scale` is the renormalisation scale μ, at first 1.
        """
        assert isinstance(self._expansion, Sum)
        old = self._expansion.calculation
        point = read_point(values, old.amplitudes, old.diagrams)
        mu = (old.scale if scale is None else exact(scale, "the scale")).xreplace(point)
        if mu.is_positive is False:
            raise InputError(f"the scale must be positive, not {mu}")
        stated = dict(self.conventions)
        if values:
            given = (f"{name} = {value}" for name, value in point.items() if str(name) in map(str, values))
            stated["values"] = ", ".join(filter(None, [stated.get("values"), *given]))
        return _result(Calculation(Amplitudes(self.model, point), old.diagrams, old.order, mu), self.legs, stated)

    def numerical(
        self, values: Point, *, scale: object = None, power: int = 0, digits: int = 15
    ) -> dict[str, mpmath.mpc]:
        """The coefficient of ep^power in each structure, by default the finite part, at a point as in `at`."""
        if type(digits) is not int or not 1 <= digits <= MAX_DIGITS:
            raise InputError(f"the number of digits must be a whole number from 1 to {MAX_DIGITS}, not {digits!r}")
        if type(power) is not int or power > max(self.order, 0):
            raise InputError(
                f"the power of ep must be a whole number up to {max(self.order, 0)}; raise `order` for more"
            )
        coefficients = self.at(values, scale=scale)._coefficients
        formulas = {name: terms.get(power, sympy.S.Zero) for name, terms in coefficients.items()}
        if missing := sorted({str(symbol) for formula in formulas.values() for symbol in formula.free_symbols}):
            raise InputError(f"a numerical result needs a value for {', '.join(missing)}")
        return {name: _number(formula, digits) for name, formula in formulas.items()}


def evaluate_massive(
    amplitudes: Amplitudes, legs: tuple[str, ...], diagrams: Sequence[Diagram], order: int, conventions: dict[str, str]
) -> MassiveEvaluation:
    stated = conventions | {
        "momenta": f"{legs[0]}: p, {legs[1]}: -p",
        "integrals": "A0(a) = a (1/ep + 1 - log(a)) + O(ep), B0(pp, a, b) = 1/ep + B0fin(pp, a, b) + O(ep), "
        "with squared masses a and b",
    }
    return _result(Calculation(amplitudes, diagrams, order, sympy.S.One), legs, stated)


def _result(calculation: Calculation, legs: tuple[str, ...], conventions: dict[str, str]) -> MassiveEvaluation:
    model = calculation.amplitudes.model
    calculation.combinations(model.dimension - 4)  # whatever is refused is refused now
    setting = Setting("evaluate", calculation.amplitudes, calculation.order, ("p", "-p"))
    each = tuple(DiagramResult(setting, Sum(calculation, [at]), one) for at, one in enumerate(calculation.diagrams))
    stated = conventions | {"scale": f"mu = {calculation.scale}"}
    return MassiveEvaluation(setting, Sum(calculation, range(len(each))), model, legs, 1, each, stated)


def _number(formula: sympy.Expr, digits: int) -> mpmath.mpc:
    try:
        value = formula.evalf(digits, maxn=digits + _CANCELLING_DIGITS, strict=True)
    except PrecisionExhausted:
        raise Refusal(
            f"more than {_CANCELLING_DIGITS} digits cancel at this point; give special values, such as pp = 0, exactly"
        ) from None
    with mpmath.workdps(digits):
        return mpmath.mpc(*value.as_real_imag())
