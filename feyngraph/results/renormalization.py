"""The result of `renormalize`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import sympy

from feyngraph.results.display import Displayed
from feyngraph.results.evaluation import Evaluation
from feynrules.errors import suggestion
from feynrules.model.model import Model
from feynrules.text.syntax import plain_name


class ByName(dict[str, sympy.Expr]):
    """A symbol serves as a key too, and an unknown key is told the known ones."""

    def __missing__(self, key: object) -> sympy.Expr:
        if (name := plain_name(str(key))) in self:
            return self[name]
        raise KeyError(f"there is no entry {str(key)!r}{suggestion(name, self)}")


class Check(NamedTuple):
    name: str
    passed: bool
    detail: str = ""  # what is left over, if it failed


@dataclass(frozen=True, eq=False, repr=False)
class Renormalization(Displayed):
    """`beta` is keyed by parameter, `gamma` and `self_energy` by particle, and `Z` by both.

    A parameter whose counterterm is not proportional to it has a Z with that parameter in the denominator.
    Fields that mix have entries such as "phi1,phi2" too.
    """

    model: Model
    loops: int
    method: str
    beta: dict[str, sympy.Expr]
    gamma: dict[str, sympy.Expr]
    Z: dict[str, sympy.Expr]
    self_energy: dict[str, sympy.Expr]  # empty unless finite parts were asked for
    missing: dict[str, sympy.Expr]  # the divergences that the model has no term for, by their legs and structure
    checks: tuple[Check, ...]
    conventions: dict[str, str]
    green_functions: tuple[Evaluation, ...]  # one for each set of legs and each loop order

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    def __repr__(self) -> str:
        return f"<Renormalization of {self.model.name}, loops {self.loops}: beta = {self.beta}>"

    def _formulas(self) -> tuple[Mapping[str, sympy.Expr], Model]:
        parts = {"beta": self.beta, "gamma": self.gamma}
        return {f"{part}[{name}]": x for part, values in parts.items() for name, x in values.items()}, self.model
