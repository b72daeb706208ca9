"""The Green functions of the renormalised fields, with the counterterms found so far.

With bare parameters x + δx and bare fields z φ, they are

    z … z (tree + loops)(x + δx)        if the loops are bare values, or
    z … z tree(x + δx) + loops(x)       if they are overall poles with subdivergences subtracted.
"""

from itertools import product

import sympy
from flint import fmpq_mpoly

from feyngraph.amplitude.settings import Values
from feyngraph.counterterms.expansion import LoopRing
from feyngraph.counterterms.factors import Counterterms, conjugates
from feyngraph.counterterms.green import Component, Green, GreenFunctions, Key
from feyngraph.counterterms.needs import Legs
from feynrules.exact.fractions import cancelled

Loops = dict[Legs, list[Green]]  # one loop first
_Orders = dict[Key, list[sympy.Expr]]  # the tree first

_NOTHING = [sympy.S.Zero]


class Renormalized:
    """The Green functions through `order` loops. With `bare`, `loops` holds all legs that its own legs mix with."""

    def __init__(
        self,
        functions: GreenFunctions,
        loops: Loops,
        bare: bool,
        found: Counterterms,
        order: int,
        gauge: Values | None = None,
    ) -> None:
        self.functions = functions
        self.legs = list(loops)
        self.gauge = gauge or {}
        self._loops = loops
        self._bare = bare
        self._names = conjugates(functions.model)
        self._mixing: dict[Component, list[Component]] = {}
        for b, a in found.z:
            self._mixing.setdefault(a, []).append(b)
        self._sources = {legs: self._sources_of(legs) for legs in loops}

        quantities = [*found.z.values(), *found.shifts.values(), list(found.shifts)]
        for sources in self._sources.values():
            for orders in sources.values():
                quantities += orders.values()
        self.ring = LoopRing(quantities, order, list(found.shifts))
        self.z = {pair: self.ring.of(each) for pair, each in found.z.items()}
        self.shifts = {symbol: self.ring.of(each) for symbol, each in found.shifts.items()}

    def keys(self, legs: Legs) -> list[Key]:
        """Return the structures that the legs' Green function has."""
        return list(dict.fromkeys(key for orders in self._sources[legs].values() for key in orders))

    def tree(self, legs: Legs, key: Key) -> sympy.Expr:
        """Return the coefficient of a structure in the Lagrangian."""
        return self._sources[legs][legs].get(key, _NOTHING)[0]

    def value(self, legs: Legs, key: Key) -> fmpq_mpoly:
        """Return the coefficient of a structure, through all loop orders."""
        ring, sources = self.ring, self._sources[legs]
        total = ring.zero if self._bare else ring.of(_NOTHING + sources[legs].get(key, _NOTHING)[1:])
        fields = self.functions.components(legs, key.structure)
        for bare_fields in product(*(self._mixing.get(field, [field]) for field in fields)):
            if orders := sources.get(tuple(name for name, _ in bare_fields), {}).get(key):
                at_bare_parameters = ring.shifted(ring.of(orders if self._bare else orders[:1]), self.shifts)
                shares = (self.z.get(pair, ring.one) for pair in zip(bare_fields, fields, strict=True))
                total += ring.times(at_bare_parameters, *shares)
        return total

    def poles(self, value: fmpq_mpoly) -> sympy.Expr:
        """Return the poles of the last loop order."""
        return cancelled(self.ring.poles(value, self.ring.loops).xreplace(self.gauge))

    def _sources_of(self, legs: Legs) -> dict[Legs, _Orders]:
        """Return the Green function of each set of bare fields that holds the legs, in the legs' own basis."""
        sources = {}
        for bare_legs in product(*map(self._partners, legs)):
            parts = [self.functions.tree(bare_legs)]
            if self._bare or bare_legs == legs:
                parts += self._loops[bare_legs]
            parts = [self.functions.carried(part, bare_legs, legs) for part in parts]
            keys = dict.fromkeys(key for part in parts for key in part)
            sources[bare_legs] = {
                key: [part.get(key, sympy.S.Zero).xreplace(self._names) for part in parts] for key in keys
            }
        return sources

    def _partners(self, name: str) -> list[str]:
        """Return the particle itself, and then each other one whose bare field holds it."""
        partners = [name]
        for side in ("", "L", "R"):
            partners += (bare.particle for bare in self._mixing.get(Component(name, side), ()))
        return list(dict.fromkeys(partners))
