"""What all results have in common."""

from collections.abc import Mapping
from typing import Self

import sympy

from feynrules.model.model import Model


class BaseResult:
    """A result cannot be changed, and a notebook shows its formulas."""

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def _formulas(self) -> tuple[Mapping[str, sympy.Expr], Model]:
        raise NotImplementedError

    def _repr_latex_(self) -> str:
        from feynrules.typeset.equations import aligned

        return f"$\\displaystyle {aligned(*self._formulas())}$"
