"""Index spaces and their invariant tensors: [T^a, T^b] = i f^abc T^c, tr(T^a T^b) = TF δ^ab.

Flavour is an index space like colour, with Kronecker deltas as its only tensors.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import sympy


@dataclass(frozen=True)
class Group:
    """One index space. U(1) factors have none: their charges are part of the couplings.

    kind "simple": any simple group with any one representation, in CA, CF and TF; `size` is None.
    kind "SU": SU(size), with TF = 1/2. `size` is an integer or a symbol.
    kind "flavour": `size` copies of a field, complex (fundamental, antifundamental) or "real".
    """

    name: str
    kind: Literal["simple", "SU", "flavour"]
    size: sympy.Expr | None = None


class ColourTensor(NamedTuple):
    """One invariant tensor of the group named `group`. An index that occurs twice within a group is summed.

    T (a, i, j)      generator (T^a)_ij
    f, d (a, b, c)   structure constants; {T^a, T^b} = δ^ab/N + d^abc T^c in SU(N)
    delta (i, j)     δ_ij of the fundamental, or of a flavour space
    adelta (a, b)    δ^ab of the adjoint
    eps, epsbar      SU(N)'s ε with N indices, all of the kind of j, or all of the kind of i

    In a rule, j is a leg whose incoming particle is fundamental and i one whose incoming particle is antifundamental.
    """

    group: str
    kind: str
    indices: tuple[int, ...]


Colour = tuple[ColourTensor, ...]  # a product; () is 1
