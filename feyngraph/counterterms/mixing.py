"""Which fields can mix, and through which invariant tensor.

A bare field b holds a share z[b, a] of every field a whose representations are equivalent to its own:

    b_i = Σ_a z[b, a] M_ij a_j

M is δ, unless an SU(2) doublet meets a conjugate doublet. Then M = ε for a doublet b, as in H̃ = ε H*, and M = -ε, the
inverse, for a conjugate one. With these signs M(c, b) M(b, a) = M(c, a), so the shares multiply as matrices do.
Copies play no part here: z itself is a matrix over them, so that any copies can mix with any others.
"""

from collections.abc import Sequence
from typing import NamedTuple

import sympy

from feynrules.groups.reduction import reduce
from feynrules.groups.representations import ANTIFUNDAMENTAL, FUNDAMENTAL
from feynrules.groups.tensors import Colour, ColourTensor
from feynrules.model.model import Model


class Turn(NamedTuple):
    """An index of a leg on which the bare field and the renormalised one are joined by ε."""

    group: str
    leg: int
    is_bare_doublet: bool  # and not the conjugate of one

    def tensor(self, bare_index: int) -> tuple[int, ColourTensor]:
        """Return M as a sign and a tensor."""
        if self.is_bare_doublet:
            return 1, ColourTensor(self.group, "epsbar", (bare_index, self.leg))
        return -1, ColourTensor(self.group, "eps", (bare_index, self.leg))


def turns(model: Model, bare: str, field: str, leg: int) -> tuple[Turn, ...] | None:
    """Return the indices on which M is ε, or None if the two fields cannot mix."""
    ours = dict(model.particle(bare).representations)
    theirs = dict(model.particle(field).representations)
    found = []
    for group in model.groups:
        if group.kind == "flavour" or ours.get(group.name) == theirs.get(group.name):
            continue
        if group.size != 2 or {ours.get(group.name), theirs.get(group.name)} != {FUNDAMENTAL, ANTIFUNDAMENTAL}:
            return None
        found.append(Turn(group.name, leg, ours[group.name] == FUNDAMENTAL))
    return tuple(found)


def turned(model: Model, colour: Colour, indices: Sequence[Turn]) -> dict[Colour, sympy.Expr]:
    """Contract a tensor of the bare fields with M, and return it in the basis of the renormalised ones."""
    sign = 1
    for turn in indices:
        summed = min(0, *(index for tensor in colour for index in tensor.indices)) - 1
        factor, epsilon = turn.tensor(summed)
        colour = (*(_renamed(tensor, turn, summed) for tensor in colour), epsilon)
        sign *= factor
    return {key: sign * number for key, number in reduce(colour, model.groups).items()}


def _renamed(tensor: ColourTensor, turn: Turn, summed: int) -> ColourTensor:
    if tensor.group != turn.group:
        return tensor
    return tensor._replace(indices=tuple(summed if index == turn.leg else index for index in tensor.indices))
