"""The result of `renormalize`."""

from dataclasses import dataclass
from typing import NamedTuple

import sympy

from feyngraph.results.base import BaseResult
from feyngraph.results.evaluation import Evaluation
from feyngraph.results.mappings import ByName, Formulas, Quantity, ReadOnlyDict
from feynrules.model.model import Model


class Check(NamedTuple):
    name: str
    passed: bool
    detail: str = ""  # what is left over, if it failed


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

    def __repr__(self) -> str:
        return f"<Renormalization of {self.model.name}, loops {self.loops}: beta = {self.beta}>"

    def _formulas(self) -> tuple[Formulas, Model]:
        parts = {"beta": self.beta, "gamma": self.gamma}
        return {Quantity(part, name): x for part, values in parts.items() for name, x in values.items()}, self.model
