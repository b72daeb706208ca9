"""The representations in which fields transform. A singlet has no index, and so needs none.

A representation belongs to no one group, since `--group` changes a model's group and leaves its particles as they are.
"""

from dataclasses import dataclass
from typing import Literal

import sympy

from feynrules.groups.tensors import ColourTensor, Group


@dataclass(frozen=True)
class Representation:
    """An irreducible representation, known by the invariants that results name and the place of its index in tensors.

    `place` is the letter of that index in (T^a)_ij, for a leg whose incoming particle is in this representation.
    """

    name: str
    dual_name: str
    place: Literal["a", "i", "j", ""]  # "" fits either end of a δ, and no generator
    dimension_name: Literal["NR", "NA"]

    def __str__(self) -> str:
        return self.name

    @property
    def dual(self) -> "Representation":
        """The antiparticle transforms in this representation."""
        return REPRESENTATIONS[self.dual_name]

    @property
    def is_real(self) -> bool:
        return self.name == self.dual_name

    def dimension(self, group: Group) -> sympy.Expr:
        """Return the number of components, which for a general simple group is the symbol NR or NA."""
        if group.size is None:
            return sympy.Symbol(self.dimension_name)
        return group.size**2 - 1 if self.dimension_name == "NA" else group.size

    def delta(self, group: str, dual_index: int, own_index: int) -> ColourTensor:
        """Return the invariant δ that joins an index of the dual representation to one of this."""
        if self.place == "a":
            return ColourTensor(group, "adelta", (dual_index, own_index))
        if self.place == "i":
            return ColourTensor(group, "delta", (own_index, dual_index))
        return ColourTensor(group, "delta", (dual_index, own_index))

    def generator(self, group: str, adjoint_index: int, row: int, column: int) -> tuple[sympy.Expr, ColourTensor]:
        """Return the generator as a factor and a tensor: T^a, its conjugate -(T^a)ᵀ, or (T^a)_bc = -i f^abc."""
        if self.place == "a":
            return -sympy.I, ColourTensor(group, "f", (adjoint_index, row, column))
        if self.place == "i":
            return sympy.S.NegativeOne, ColourTensor(group, "T", (adjoint_index, column, row))
        return sympy.S.One, ColourTensor(group, "T", (adjoint_index, row, column))


FUNDAMENTAL = Representation("fundamental", dual_name="antifundamental", place="j", dimension_name="NR")
ANTIFUNDAMENTAL = Representation("antifundamental", dual_name="fundamental", place="i", dimension_name="NR")
ADJOINT = Representation("adjoint", dual_name="adjoint", place="a", dimension_name="NA")
REAL_COPIES = Representation("real", dual_name="real", place="", dimension_name="NR")  # the vector of O(n)

REPRESENTATIONS = {each.name: each for each in (FUNDAMENTAL, ANTIFUNDAMENTAL, ADJOINT, REAL_COPIES)}
