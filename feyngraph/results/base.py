"""What all results have in common."""

from typing import Self

from feyngraph.results.mappings import Formulas
from feynrules.model.model import Model


class BaseResult:
    """A result cannot be changed, and a notebook shows its formulas."""

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def _formulas(self) -> tuple[Formulas, Model]:
        raise NotImplementedError

    def _repr_latex_(self) -> str:
        from feyngraph.results.typesetting import aligned

        return f"$\\displaystyle {aligned(*self._formulas())}$"
