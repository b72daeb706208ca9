"""How a result shows itself in a notebook."""

from collections.abc import Mapping

import sympy

from feynrules.model.model import Model


class Displayed:
    def _formulas(self) -> tuple[Mapping[str, sympy.Expr], Model]:
        raise NotImplementedError

    def _repr_latex_(self) -> str:
        from feynrules.typeset.equations import aligned

        return f"$\\displaystyle {aligned(*self._formulas())}$"
