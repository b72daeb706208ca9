"""The Lorentz and Dirac part of a diagram, which knows no particle, colour or coupling.

Its value is the product of the vertices' structures and of, for a momentum k from tail to head,

    scalar    1/(k² - mass2)
    fermion   P (k̸ + mass)/(k² - mass2)
    vector    (g^μν - (1 - xi) k^μ k^ν/(k² - xi mass2))/(k² - mass2).

Factors of i and the signs of fermion lines stay outside.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import sympy

from feyngraph.graph.flow import conserved_flow
from feynrules.algebra.tensor import OPPOSITE, Vector
from feynrules.model.rules import Lorentz

End = tuple[int, int]  # (vertex, counted from 0; leg of its structure, counted from 1)


class Propagator(NamedTuple):
    kind: str  # "scalar" (ghosts too), "fermion" or "vector"
    mass: sympy.Expr = sympy.S.Zero
    mass2: sympy.Expr = sympy.S.Zero
    xi: sympy.Expr = sympy.S.One
    chirality: str = ""

    def reversed(self) -> "Propagator":
        return self._replace(chirality=OPPOSITE[self.chirality]) if self.chirality else self


class Line(NamedTuple):
    tail: End
    head: End
    propagator: Propagator


class Leg(NamedTuple):
    end: End
    kind: str  # "scalar", "vector", or "left" and "right" for the two ends of an open fermion line


class Skeleton(NamedTuple):
    legs: tuple[Leg, ...]
    vertices: tuple[Lorentz, ...]
    lines: tuple[Line, ...]

    @property
    def loops(self) -> int:
        return len(self.lines) - len(self.vertices) + 1


@cache
def momentum_degree(lorentz: Lorentz) -> int:
    """The highest number of momenta in a monomial of a vertex."""
    words = ([*m.metrics, *m.epsilons, *(chain.gammas for chain in m.chains)] for m in lorentz)
    return max((sum(is_momentum(slot) for word in each for slot in word) for each in words), default=0)


def is_momentum(slot: str) -> bool:
    return slot[0] == "p" and slot[1:].isdigit()


def is_leg_index(slot: str) -> bool:
    return slot[:2] == "mu" and slot[2:].isdigit()


def has_projector(skeleton: Skeleton) -> bool:
    chains = (chain for lorentz in skeleton.vertices for monomial in lorentz for chain in monomial.chains)
    return any(chain.projector for chain in chains) or any(line.propagator.chirality for line in skeleton.lines)


def divergence_degree(skeleton: Skeleton, dimension: int) -> int:
    """The superficial degree of ultraviolet divergence."""
    lines = sum(1 if line.propagator.kind == "fermion" else 2 for line in skeleton.lines)
    return dimension * skeleton.loops - lines + sum(map(momentum_degree, skeleton.vertices))


def route_skeleton(skeleton: Skeleton, external: Sequence[Vector]) -> tuple[list[Vector], list[Vector]]:
    """The momenta of the legs and of the lines over (loop momenta, external momenta), from those of the legs."""
    injected = [(0,) * len(external[0]) if external else ()] * len(skeleton.vertices)
    for ((vertex, _), _), vector in zip(skeleton.legs, external, strict=True):
        injected[vertex] = tuple(a + b for a, b in zip(injected[vertex], vector, strict=True))
    lines = conserved_flow([(line.tail[0], line.head[0]) for line in skeleton.lines], injected)
    return [(0,) * skeleton.loops + vector for vector in external], lines


def incoming_momenta(skeleton: Skeleton, legs: list[Vector], lines: list[Vector]) -> dict[End, Vector]:
    """The momentum that enters each vertex through each of its ends."""
    incoming = {leg.end: vector for leg, vector in zip(skeleton.legs, legs, strict=True)}
    for line, vector in zip(skeleton.lines, lines, strict=True):
        incoming[line.head], incoming[line.tail] = vector, tuple(-c for c in vector)
    return incoming
