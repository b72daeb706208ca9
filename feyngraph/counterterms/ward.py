"""The Ward identities of the gauge fields: neither A²/xi nor a U(1)'s e A is renormalised.

With several U(1) factors, the boson A couples to the charge i with G_iA, and it is G z that is not renormalised. Where
the model sets an entry of G to zero, the bosons are rotated to keep it so. The angles are unknowns beside the δx.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import sympy

from feyngraph.counterterms.expansion import LoopSum
from feyngraph.counterterms.factors import Counterterms
from feyngraph.counterterms.green import Component, GreenFunctions
from feyngraph.counterterms.needs import Legs
from feynrules.model.model import GaugeFactor


class Identity(NamedTuple):
    """This is the identity for a boson's coupling to the charge of another, or with no `charge` for its xi."""

    boson: str
    charge: str = ""

    @property
    def legs(self) -> Legs:
        """A leftover of this identity is listed under these legs."""
        return (self.boson,) if self.charge in ("", self.boson) else (self.boson, self.charge)


class WardIdentities:
    """The identities of all factors, where those of `abelian` give the couplings."""

    def __init__(self, functions: GreenFunctions, abelian: Sequence[GaugeFactor]) -> None:
        model = functions.model
        self._mixing = functions.mixing_bosons
        self._couplings = {(charge, f.boson): g for f in abelian for charge, g in f.couplings.items()}
        gauges = {parameter.symbol for parameter in model.parameters if parameter.role == "gauge"}
        self._xi = {f.boson: xi for f in model.gauge_factors if (xi := model.particle(f.boson).xi) in gauges}
        self._bosons = [factor.boson for factor in model.gauge_factors]
        self.angles = {
            (first, second): sympy.Dummy(f"the angle of {first} and {second}")
            for first, second in combinations(self._mixing, 2)
            if not {(first, second), (second, first)} <= self._couplings.keys()
        }

    def slopes(self) -> Iterator[tuple[Identity, dict[sympy.Symbol, sympy.Expr]]]:
        """Yield each identity, with its derivatives by the newest δx and angles."""
        for boson in self._bosons:
            if boson in self._xi:
                yield Identity(boson), {self._xi[boson]: sympy.S.One}
            # An earlier boson comes first, so that it is the later one which is found to lack a mixing.
            for charge in self._partners(boson) if (boson, boson) in self._couplings else ():
                slopes: dict[sympy.Symbol, sympy.Expr] = {}
                if (charge, boson) in self._couplings:
                    slopes[self._couplings[charge, boson]] = sympy.S.One
                for (first, second), angle in self.angles.items():
                    other, sign = (first, 1) if boson == second else (second, -1)
                    if boson in (first, second) and (charge, other) in self._couplings:
                        slopes[angle] = sign * self._couplings[charge, other]
                yield Identity(boson, charge), slopes

    def value(self, identity: Identity, found: Counterterms, loops: int) -> LoopSum:
        """Return what must have no pole."""
        ring, (boson, charge) = found.ring, identity
        parts = [] if charge else [found.shifts[self._xi[boson]]]
        for other in self._partners(boson):
            if charge and (coupling := self._couplings.get((charge, other))):
                share = found.z.get((Component(other), Component(boson)), LoopSum(ring))
                parts.append((LoopSum.of(ring, coupling) + found.shifts[coupling]).times(share, loops))
            elif not charge and other in self._xi:
                share = found.z.get((Component(boson), Component(other)), LoopSum(ring))
                parts.append(share.times(share, loops) * ring.polynomial(-self._xi[other]))
        return LoopSum.added(ring, parts)

    def rotate(self, found: Counterterms, solution: dict[sympy.Symbol, LoopSum]) -> None:
        """Add the newest angles to z."""
        for (first, second), angle in self.angles.items():
            for pair, sign in (((first, second), 1), ((second, first), -1)):
                entry = Component(pair[0]), Component(pair[1])
                if value := found.z.pop(entry, LoopSum(found.ring)) + solution[angle] * sign:
                    found.z[entry] = value

    def _partners(self, boson: str) -> list[str]:
        return self._mixing if boson in self._mixing else [boson]
