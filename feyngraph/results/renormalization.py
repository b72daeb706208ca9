"""The result of `renormalize`."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import sympy

from feyngraph.amplitude.given_values import Point
from feyngraph.amplitude.settings import Values
from feyngraph.results.base import BaseResult, Check
from feyngraph.results.evaluation import Evaluation
from feyngraph.results.mappings import ByName, Formulas, Quantity, ReadOnlyDict
from feyngraph.results.substitution import Singular, Substitution
from feynrules.errors import InputError
from feynrules.model.model import Model


@dataclass(frozen=True, eq=False, repr=False)
class Renormalization(BaseResult):
    """`beta` is keyed by parameter, `gamma` and `self_energy` by particle, and `Z` by both.

    A parameter whose counterterm is not proportional to it has a Z with that parameter in the denominator.
    Fields that mix have entries such as "phi1,phi2" too.
    """

    model: Model
    loops: int
    method: str
    beta: ByName
    gamma: ByName
    Z: ByName
    self_energy: ByName  # empty unless finite parts were asked for
    missing: ReadOnlyDict[sympy.Expr]  # the divergences that the model has no term for, by their legs and structure
    checks: tuple[Check, ...]
    conventions: ReadOnlyDict[str]
    green_functions: tuple[Evaluation, ...]  # one for each set of legs and each loop order

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    def at(self, values: Point) -> "Renormalization":
        """Return the functions at these values of the parameters: numbers, sympy expressions or formulas as text.

        An entry that is singular there, such as the Z of a parameter that is zero, is left out with a warning.
        """
        substitution = running_substitution(values, self.model, self._values)
        singular = []
        parts: dict[str, Any] = {}
        for kind in ("beta", "gamma", "Z", "self_energy", "missing"):
            entries = {}
            for name, value in getattr(self, kind).items():
                try:
                    entries[name] = substitution.of(value)
                except Singular:
                    singular.append(str(Quantity(kind, name)))
            parts[kind] = type(getattr(self, kind))(entries)
        stated = substitution.stated(self.conventions)
        if singular:
            stated["left out"] = ", ".join(filter(None, [stated.get("left out"), *singular]))
            listed = ", ".join(singular[:6]) + f" and {len(singular) - 6} more" * (len(singular) > 6)
            warnings.warn(f"singular at these values, and left out: {listed}", stacklevel=2)
        greens = tuple(green._with(substitution) for green in self.green_functions)
        return replace(self, **parts, conventions=ReadOnlyDict(stated), green_functions=greens)

    @property
    def _values(self) -> Values:
        """These are the values that symbols have been given. Only the last loop order has the gauge among them."""
        return {symbol: value for green in self.green_functions for symbol, value in green._setting.values.items()}

    def _model_and_values(self) -> tuple[Model, Values]:
        return self.model, self._values

    def __repr__(self) -> str:
        return f"<Renormalization of {self.model.name}, loops {self.loops}: beta = {self.beta}>"

    def _formulas(self) -> Formulas:
        parts = {"beta": self.beta, "gamma": self.gamma}
        return {Quantity(part, name): x for part, values in parts.items() for name, x in values.items()}


def running_substitution(point: Point, model: Model, earlier: Values) -> Substitution:
    """Read the values for a renormalisation, whose functions were derived with the real parameters real."""
    substitution = Substitution(point, model, earlier)
    for parameter in model.parameters:
        value = substitution.values.get(sympy.Symbol(parameter.name))
        if value is not None and not parameter.is_complex and value.is_real is False:
            raise InputError(f"{parameter.name} is a real parameter, and cannot be {value}")
    return substitution
