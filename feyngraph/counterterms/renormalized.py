"""The Green functions of the renormalised fields, with the counterterms found so far.

With bare parameters x + δx and bare fields z φ, they are

    z … z (tree + loops)(x + δx)        if the loops are bare values, or
    z … z tree(x + δx) + loops(x)       if they are overall poles with subdivergences subtracted.
"""

from functools import cache
from itertools import product

from flint import fmpq_mpoly

from feyngraph.amplitude.settings import Values
from feyngraph.counterterms.expansion import LoopSum
from feyngraph.counterterms.factors import Counterterms
from feyngraph.counterterms.green import GreenFunctions, Key, Loops
from feyngraph.counterterms.needs import Legs
from feyngraph.counterterms.ring import LoopRing
from feynrules.algebra.structure import Structure
from feynrules.groups.tensors import Colour

Tensor = dict[Key, LoopSum]  # a key holds only the tensors of the gauge group; those of flavour are in its value


class Unrenormalized:
    """The trees and loops in one ring. With `bare`, the loops are there for all legs that their own legs mix with."""

    def __init__(self, functions: GreenFunctions, ring: LoopRing, loops: Loops, bare: bool) -> None:
        self.functions = functions
        self.ring = ring
        self.bare = bare
        self.legs = list(loops[0].greens)
        self.tree = cache(self._tree)
        self.loops: dict[Legs, Tensor] = {legs: {} for legs in self.legs}
        for order, (atoms, greens) in enumerate(loops, 1):
            for legs, green in greens.items():
                for (colour, structure), value in green.items():
                    self._add(self.loops[legs], colour, structure, order, ring.imported(atoms, value, order))

    def _tree(self, legs: Legs) -> Tensor:
        tensor: Tensor = {}
        for (colour, structure), value in self.functions.tree(legs).items():
            self._add(tensor, colour, structure, 0, self.ring.polynomial(value))
        return tensor

    def _add(self, tensor: Tensor, colour: Colour, structure: Structure, loops: int, value: fmpq_mpoly) -> None:
        gauge, flavour = self.functions.split(colour)
        add(tensor, Key(gauge, structure), LoopSum(self.ring, [((loops, flavour), value)]))


class Renormalized:
    """The Green functions through `order` loops, in a gauge that is put in at that order alone."""

    def __init__(self, given: Unrenormalized, found: Counterterms, order: int, gauge: Values | None = None) -> None:
        self.given = given
        self.found = found
        self.order = order
        self.gauge = gauge or {}
        self._at_bare_parameters = cache(self._shifted)

    def value(self, legs: Legs) -> Tensor:
        """Return the Green function through all loop orders."""
        functions, z = self.given.functions, self.found.z
        total: Tensor = {} if self.given.bare else dict(self.given.loops[legs])
        for bare_legs in product(*map(self._partners, legs)):
            for (colour, structure), value in self._at_bare_parameters(bare_legs).items():
                pairs = zip(*(functions.components(each, structure) for each in (bare_legs, legs)), strict=True)
                for leg, pair in enumerate(pairs, 1):
                    if pair in z:
                        value = value.contracted(leg, z[pair], self.order)
                    elif pair[0] != pair[1]:
                        break
                else:
                    for new, number in functions.carried(colour, bare_legs, legs).items():
                        add(total, Key(new, structure), value * self.given.ring.polynomial(number))
        return total

    def poles(self, value: LoopSum) -> LoopSum:
        """Return the poles of the last loop order."""
        return value.order(self.order).mapped(lambda part: value.ring.at(part, self.gauge)).poles()

    def _shifted(self, legs: Legs) -> Tensor:
        tensor = dict(self.given.tree(legs))
        for key, value in self.given.loops[legs].items() if self.given.bare else ():
            add(tensor, key, value)
        return {key: value.shifted(self.found.shifts, self.order) for key, value in tensor.items()}

    def _partners(self, name: str) -> list[str]:
        """Return the particle itself, and then each other one whose bare field holds it."""
        return list(dict.fromkeys([name, *(b.particle for b, a in self.found.z if a.particle == name)]))


def add(tensor: Tensor, key: Key, value: LoopSum) -> None:
    """Add a value to one entry of a tensor."""
    tensor[key] = tensor[key] + value if key in tensor else value
