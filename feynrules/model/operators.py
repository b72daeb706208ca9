"""From the terms of a Lagrangian to Feynman rules: a rule is i times the sum over all ways to put fields on legs.

A field is named after the particle that it absorbs, so ψ̄ is "psi~", and a derivative ∂_μ of it is -i p_μ.
Two fermions X, Y always stand in the bilinear X̄ᶜ Γ Y. To swap them is to reverse the fermion flow, which turns Γ
into C Γᵀ C⁻¹.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations, permutations
from typing import NamedTuple

import sympy

from feynrules.algebra.structure import moved_past
from feynrules.groups.kinds import read_kind
from feynrules.groups.tensors import Colour, ColourTensor, Group, coupling_of
from feynrules.model.particles import Particle
from feynrules.model.rules import Monomial, Rule, Term


class Operator(NamedTuple):
    """coefficient × colour × lorentz × fields. The tensors count the fields from 1, as a rule counts its legs."""

    fields: tuple[str, ...]
    coefficient: sympy.Expr
    colour: Colour = ()
    lorentz: Monomial = Monomial()


# What multiplies each structure in a rule, without the rule's i. Chains hold L or R, monomials the coefficient 1.
Vertex = dict[tuple[Colour, Monomial], sympy.Expr]
Vertices = dict[tuple[str, ...], Vertex]


def vertices(operators: Iterable[Operator], particles: Mapping[str, Particle], groups: Sequence[Group]) -> Vertices:
    """The symmetrised vertices that do not cancel. Legs are ordered: antifermions, fermions, scalars, vectors."""
    rank = {
        name: (not particle.anticommutes, particle.kind == "vector", not particle.is_anti, position)
        for position, (name, particle) in enumerate(particles.items())
    }
    flavours = {group.name for group in groups if group.kind == "flavour"}
    parts: dict[tuple[str, ...], dict[tuple[Colour, Monomial], list[sympy.Expr]]] = {}
    for operator in operators:
        legs = tuple(sorted(operator.fields, key=rank.__getitem__))
        counts: dict[tuple[Colour, Monomial], Fraction] = defaultdict(Fraction)
        for monomial in _chiral_parts(operator, particles):
            for order in permutations(range(1, len(legs) + 1)):
                if all(legs[leg - 1] == field for leg, field in zip(order, operator.fields, strict=True)):
                    sign, colour = _relabel_colour(operator.colour, order, flavours)
                    moved = monomial.relabelled(dict(enumerate(order, 1))).oriented()
                    counts[colour, moved._replace(coefficient=1)] += sign * moved.coefficient
        for structure, count in counts.items():
            parts.setdefault(legs, {}).setdefault(structure, []).append(sympy.Rational(count) * operator.coefficient)
    summed = {
        legs: {structure: total for structure, terms in vertex.items() if (total := sympy.Add(*terms)) != 0}
        for legs, vertex in parts.items()
    }
    return {legs: vertex for legs, vertex in summed.items() if vertex}


def _chiral_parts(operator: Operator, particles: Mapping[str, Particle]) -> Iterator[Monomial]:
    """The operator's L and R parts, as far as its fermions have them."""
    if not operator.lorentz.chains:
        yield operator.lorentz
        return
    (chain,) = operator.lorentz.chains
    left, right = (particles[operator.fields[leg - 1]].chirality for leg in (chain.left, chain.right))
    demands = {chain.projector, right, moved_past(left, len(chain.gammas))}
    for projector in "LR":
        if demands <= {"", projector}:
            yield operator.lorentz._replace(chains=(chain._replace(projector=projector),))


def _relabel_colour(colour: Colour, order: Sequence[int], flavours: set[str]) -> tuple[int, Colour]:
    sign, tensors = 1, []
    for group, kind, old in colour:
        indices = [order[index - 1] if index > 0 else index for index in old]
        if kind in ("f", "eps", "epsbar"):
            sign *= (-1) ** sum(a > b for a, b in combinations(indices, 2))
        keeps_order = coupling_of(kind) or read_kind(kind) or (kind in ("T", "delta") and group not in flavours)
        if not keeps_order:
            indices.sort()
        tensors.append(ColourTensor(group, kind, tuple(indices)))
    return sign, tuple(sorted(tensors))


def without_projectors(vertex: Vertex) -> Vertex:
    """The same vertex with c L + c R written as c."""

    def projected(monomial: Monomial, projector: str) -> Monomial:
        return monomial._replace(chains=tuple(chain._replace(projector=projector) for chain in monomial.chains))

    result = {}
    for (colour, monomial), value in vertex.items():
        if vertex.get((colour, projected(monomial, "L"))) == vertex.get((colour, projected(monomial, "R"))):
            monomial = projected(monomial, "")
        result[colour, monomial] = value
    return result


def as_rule(legs: tuple[str, ...], vertex: Vertex) -> Rule:
    """The rule, with one term for all the monomials that share a colour tensor and, up to a number, a coupling."""
    collected: dict[tuple[Colour, sympy.Expr], list[tuple[sympy.Rational, Monomial]]] = defaultdict(list)
    for (colour, monomial), value in sorted(without_projectors(vertex).items(), key=lambda item: item[0]):
        number, coupling = value.as_coeff_Mul()
        collected[colour, coupling].append((number, monomial))
    terms = []
    for (colour, coupling), monomials in collected.items():
        scale = monomials[0][0]
        lorentz = tuple(monomial._replace(coefficient=_plain(number / scale)) for number, monomial in monomials)
        terms.append(Term(sympy.Mul(scale, sympy.I, coupling), colour, lorentz))
    return Rule(legs, tuple(terms))


def _plain(number: sympy.Rational) -> Fraction | int:
    return number.p if number.q == 1 else Fraction(number.p, number.q)
