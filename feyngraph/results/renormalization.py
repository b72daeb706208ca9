"""The result of `renormalize`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import sympy

from feyngraph.amplitude.given_values import Point
from feyngraph.amplitude.point import combined
from feyngraph.amplitude.settings import Values
from feyngraph.results.base import BaseResult, Check
from feyngraph.results.evaluation import Evaluation
from feyngraph.results.mappings import ByName, Formulas, Quantity, ReadOnlyDict
from feyngraph.results.substitution import Singular, Substitution
from feynrules.errors import InputError, warn_user
from feynrules.groups.flavour import flavour_tensors
from feynrules.model.model import Model


class Diagrams(Protocol):
    """These are the diagrams behind a result. They may be calculated only when `evaluations` is first read."""

    @property
    def count(self) -> int: ...

    @property
    def evaluations(self) -> Sequence[Evaluation]: ...


class Gaps(NamedTuple):
    """These are the legs of the terms and the bosons of the mixings that a model lacks, and what must be complex."""

    terms: list[tuple[str, ...]]
    mixings: list[tuple[str, ...]]
    too_narrow: list[str]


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
    _diagrams: Diagrams
    _gauge: Values
    _gaps: Gaps
    _substitutions: tuple[Substitution, ...] = ()  # one for each call of `at`

    @cached_property
    def green_functions(self) -> tuple[Evaluation, ...]:
        """There is one for each set of legs and each loop order, with every diagram.

        If the poles were summed over the fields, the diagrams are calculated now, which takes much longer.
        """
        greens = [green for green in self._diagrams.evaluations if green.diagrams]
        for substitution in self._substitutions:
            greens = [green._with(substitution) for green in greens]
        return tuple(greens)

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    def at(self, values: Point) -> "Renormalization":
        """Return the functions at these values of the parameters: numbers, sympy expressions or formulas as text.

        An entry that is singular there, such as the Z of a parameter that is zero, is left out with a warning.
        A matrix that the values reach is given by its entries, with keys such as "Yu_12".
        """
        substitution = running_substitution(values, self.model, self._values)
        singular = []
        parts: dict[str, Any] = {}
        for kind in ("beta", "gamma", "Z", "self_energy", "missing"):
            entries = {}
            for name, value in getattr(self, kind).items():
                try:
                    entries |= substitution.entries(name, value, *self._indices(kind, name))
                except Singular:
                    singular.append(str(Quantity(kind, name)))
            parts[kind] = type(getattr(self, kind))(entries)
        stated = substitution.stated(self.conventions)
        if singular:
            stated["left out"] = ", ".join(filter(None, [stated.get("left out"), *singular]))
            listed = ", ".join(singular[:6]) + f" and {len(singular) - 6} more" * (len(singular) > 6)
            warn_user(f"singular at these values, and left out: {listed}")
        substitutions = (*self._substitutions, substitution)
        return replace(self, **parts, conventions=ReadOnlyDict(stated), _substitutions=substitutions)

    def _indices(self, kind: str, name: str) -> tuple[Sequence[str], str]:
        """Return the flavour space of each index of a quantity, and the coupling that it belongs to, if any."""
        tensors = flavour_tensors(self.model.groups)
        coupling = name if kind == "beta" else name.removeprefix("delta_")
        if kind == "missing" or not tensors:
            return (), ""
        if coupling in tensors and (kind == "beta" or coupling != name):
            return tensors[coupling].spaces, coupling
        known = {particle.name: particle for particle in self.model.particles}
        fields = name if name in known else name.removesuffix("_left").removesuffix("_right")
        if kind == "beta" or not set(fields.split(",")) <= known.keys():
            return (), ""
        carried = {space for tensor in tensors.values() for space in tensor.spaces}
        row, column = (fields.split(",") * 2)[:2]
        return [space for field in (row, column) for space, _ in known[field].representations if space in carried], ""

    @property
    def _values(self) -> Values:
        """These are the values that symbols have been given, the gauge among them."""
        values = self._gauge
        for substitution in self._substitutions:
            values = combined(values, substitution.values)
        return values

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
