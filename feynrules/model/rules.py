"""Feynman rules: vertex = Σ coupling × colour tensor × Lorentz structure, with its factor i, all legs incoming.

Legs count from 1. In a Lorentz structure the slot "mu2" is the index of leg 2, "p2" is the momentum that comes in
through leg 2, and any other name is an index summed within its monomial. In a colour tensor the index 2 belongs
to leg 2, and a negative index is summed.

A rule is complete: it is symmetric under the exchange of identical particles, and holds their combinatorial factor.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import sympy

from feynrules.groups.tensors import Colour


class Chain(NamedTuple):
    """ψ̄(left) γ^gammas[0] γ^gammas[1] … P ψ(right), with P = 1, L or R for `projector` "", "L" or "R".

    Along a Dirac line the particle comes in through leg `right` and the antiparticle through leg `left`.
    """

    left: int
    right: int
    gammas: tuple[str, ...] = ()
    projector: str = ""


class Monomial(NamedTuple):
    """coefficient × Π g(slot, slot) × Π chains × Π ε(slot, slot, slot, slot)."""

    coefficient: Fraction | int = 1
    metrics: tuple[tuple[str, str], ...] = ()
    chains: tuple[Chain, ...] = ()
    epsilons: tuple[tuple[str, str, str, str], ...] = ()


Lorentz = tuple[Monomial, ...]  # a sum, whose monomials all pair the fermion legs in the same way
ONE: Lorentz = (Monomial(),)


class Term(NamedTuple):
    coupling: sympy.Expr
    colour: Colour = ()
    lorentz: Lorentz = ONE


@dataclass(frozen=True)
class Rule:
    """The rule of one vertex. `particles` are the incoming ones.

    `unsupported` says why the rule can be drawn but not evaluated; whatever needs `terms` must then refuse with it.
    """

    particles: tuple[str, ...]
    terms: tuple[Term, ...]
    unsupported: str = ""
