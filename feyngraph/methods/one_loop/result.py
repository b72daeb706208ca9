"""The evaluation of a one-loop self-energy with masses, which can be taken at a point and as numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import mpmath
import sympy
from sympy.core.evalf import PrecisionExhausted

from feyngraph.amplitude.given_values import Point
from feyngraph.amplitude.point import combined, exact, read_point, stated, warn_of_broken_relations
from feyngraph.amplitude.structures import Label
from feyngraph.amplitude.terms import Amplitudes
from feyngraph.methods.method import DiagramSum
from feyngraph.methods.one_loop.method import OneLoopMethod
from feyngraph.methods.one_loop.sums import ReducedDiagrams
from feyngraph.methods.plan import Plan
from feyngraph.results.evaluation import DiagramResult, Evaluation, Setting
from feyngraph.results.mappings import ReadOnlyDict
from feyngraph.results.sums import Coefficients, shortest
from feynrules.errors import InputError, Refusal
from feynrules.integrals.one_loop.expansion import expand
from feynrules.text.integers import plain_integer

MAX_DIGITS = 1000
_CANCELLING_DIGITS = 500  # how many more sympy may spend on a sum whose terms cancel, as they do near pp = 0


@dataclass(frozen=True, eq=False)
class _Calculation:
    """These diagrams are wanted through ep^order, at the renormalisation scale μ = `scale`."""

    wanted: DiagramSum
    order: int
    scale: sympy.Expr

    @cached_property
    def reduced(self) -> ReducedDiagrams:
        return Plan(OneLoopMethod(self.wanted)).run_here()

    def __reduce__(self) -> tuple:
        """Leave the integrals out of a pickle: FLINT's polynomials have none, and they are quick to make again."""
        return _Calculation, (self.wanted, self.order, self.scale)


class _Sum:
    """The sum of some of a calculation's diagrams, which are given by their positions."""

    def __init__(self, calculation: _Calculation, positions: Sequence[int]) -> None:
        self.calculation, self._positions = calculation, positions

    @cached_property
    def exact(self) -> dict[Label, sympy.Expr]:
        field = self.calculation.reduced.field
        return {
            label: sympy.Add(*(field.factored(c) * field.written(function) for function, c in combination.items()))
            for label, combination in self.calculation.reduced.added(self._positions, 0).items()
        }

    def coefficients(self) -> Coefficients:
        own = self.calculation
        model, values = own.wanted.amplitudes.model, own.wanted.amplitudes.values
        # Values that the user has put in need not keep to the model's relations.
        related = not any(side.has(*values) for relation in model.relations for side in relation)
        coefficients = {}
        for label, combination in own.reduced.added(self._positions, model.dimension - 4).items():
            terms = expand(own.reduced.field, combination, model.dimension, max(own.order, 0), own.scale)
            pole = {power: terms.pop(power) for power in list(terms) if power < 0}
            coefficients[label] = (shortest(model, pole) if related else pole) | terms
        return coefficients


@dataclass(frozen=True, eq=False, repr=False)
class MassiveEvaluation(Evaluation):
    """`exact` is written in A0 and B0; the expansion in logarithms of the squared masses and in B0fin."""

    def at(self, values: Point, *, scale: object = None) -> "MassiveEvaluation":
        """The same diagrams with values for pp and any parameters: numbers, sympy expressions or formulas as text.

        The integrals are reduced afresh, so this is right where a substitution would divide by zero: at pp = 0, on
        the mass shell, at equal or zero masses. `scale` is the renormalisation scale μ, at first 1.
        """
        assert isinstance(self._expansion, _Sum)
        old = self._expansion.calculation
        given = read_point(values, old.wanted.amplitudes, old.wanted.diagrams)
        point = combined(old.wanted.amplitudes.values, given)
        warn_of_broken_relations(self.model, point)
        mu = (old.scale if scale is None else exact(scale, "the scale")).xreplace(point)
        if mu.is_positive is False:
            raise InputError(f"the scale must be positive, not {mu}")
        conventions = stated(self.model, given, self.conventions)
        wanted = old.wanted._replace(amplitudes=Amplitudes(self.model, point), conventions=conventions)
        return _result(_Calculation(wanted, old.order, mu))

    def numerical(
        self, values: Point, *, scale: object = None, power: int = 0, digits: int = 15
    ) -> dict[str, mpmath.mpc]:
        """The coefficient of ep^power in each structure, by default the finite part, at a point as in `at`."""
        digits, power = plain_integer(digits), plain_integer(power)
        if type(digits) is not int or not 1 <= digits <= MAX_DIGITS:
            raise InputError(f"the number of digits must be a whole number from 1 to {MAX_DIGITS}, not {digits!r}")
        if type(power) is not int or power > max(self.order, 0):
            raise InputError(
                f"the power of ep must be a whole number up to {max(self.order, 0)}; raise `order` for more"
            )
        coefficients = self.at(values, scale=scale)._coefficients
        formulas = {str(label): terms.get(power, sympy.S.Zero) for label, terms in coefficients.items()}
        if missing := sorted({str(symbol) for formula in formulas.values() for symbol in formula.free_symbols}):
            raise InputError(f"a numerical result needs a value for {', '.join(missing)}")
        return {name: _number(formula, digits) for name, formula in formulas.items()}


def evaluate_massive(wanted: DiagramSum, order: int) -> MassiveEvaluation:
    """Return the one-loop self-energy through ep^order, for any pp and masses."""
    conventions = {
        **wanted.conventions,
        "momenta": f"{wanted.legs[0]}: p, {wanted.legs[1]}: -p",
        "integrals": "A0(a) = a (1/ep + 1 - log(a)) + O(ep), B0(pp, a, b) = 1/ep + B0fin(pp, a, b) + O(ep), "
        "with squared masses a and b",
    }
    return _result(_Calculation(wanted._replace(conventions=conventions), order, sympy.S.One))


def _result(calculation: _Calculation) -> MassiveEvaluation:
    amplitudes, legs, loops, diagrams, conventions = calculation.wanted
    model = amplitudes.model
    calculation.reduced.combinations(model.dimension - 4)  # whatever is refused is refused now
    setting = Setting("evaluate", amplitudes, calculation.order, ("p", "-p"))
    each = tuple(DiagramResult(setting, _Sum(calculation, [at]), one) for at, one in enumerate(diagrams))
    with_scale = ReadOnlyDict({**conventions, "scale": f"mu = {calculation.scale}"})
    return MassiveEvaluation(setting, _Sum(calculation, range(len(each))), model, legs, loops, each, with_scale)


def _number(formula: sympy.Expr, digits: int) -> mpmath.mpc:
    try:
        value = formula.evalf(digits, maxn=digits + _CANCELLING_DIGITS, strict=True)
    except PrecisionExhausted:
        raise Refusal(
            f"more than {_CANCELLING_DIGITS} digits cancel at this point; give special values, such as pp = 0, exactly"
        ) from None
    with mpmath.workdps(digits):
        return mpmath.mpc(*value.as_real_imag())
