"""How a result shows itself in a notebook."""

from collections.abc import Mapping

import sympy


class Displayed:
    def _formulas(self) -> Mapping[str, sympy.Expr]:
        raise NotImplementedError

    def _repr_latex_(self) -> str:
        from feyngraph.export.latex import aligned

        return f"$\\displaystyle {aligned(self._formulas())}$"
