"""Sums of (sympy coefficient) × (FLINT series), which become sympy expressions only when someone looks."""

from collections.abc import Sequence
from functools import cache, cached_property, lru_cache
from typing import NamedTuple, Protocol, TypeVar

import sympy
from flint import fmpq

from feyngraph.amplitude.structures import StructureNames
from feynrules.algebra.tensor import Structure
from feynrules.colour.tensors import Colour
from feynrules.integrals.series import Series
from feynrules.model.model import Model
from feynrules.polynomials import Atoms, monomials, termwise
from feynrules.relations import Relations, definitions

Key = TypeVar("Key")
Coefficients = dict[str, dict[int, sympy.Expr]]  # structure -> power of ep -> coefficient


class Expansion(Protocol):
    def coefficients(self) -> Coefficients: ...


class Share(NamedTuple):
    """colour × structure × coefficient × series: one part of i Γ, in the symbols of the model's rules."""

    colour: Colour
    structure: Structure
    coefficient: sympy.Expr
    series: Series


class Shares:
    """A sum of shares."""

    def __init__(self, model: Model, names: StructureNames, shares: Sequence[Share]) -> None:
        self.model, self.names, self.shares = model, names, shares

    @cached_property
    def tensor(self) -> dict[tuple[Colour, Structure], dict[int, sympy.Expr]]:
        """The coefficient of each power of ep in each structure that does not vanish."""
        # Thousands of shares hold the same few series, so their numbers are added first.
        numbers: dict[tuple[Colour, Structure, sympy.Expr, int], fmpq] = {}
        for colour, structure, coefficient, series in self.shares:
            for number, product in monomials(coefficient):
                key = colour, structure, product, id(series)
                numbers[key] = numbers.get(key, 0) + number
        by_id = {id(share.series): share.series for share in self.shares}
        sums: dict[tuple[Colour, Structure, sympy.Expr], Series] = {}
        for (colour, structure, product, identity), number in numbers.items():
            term, place = by_id[identity] * number, (colour, structure, product)
            sums[place] = sums[place] + term if place in sums else term
        terms: dict[tuple[Colour, Structure], dict[int, list[sympy.Expr]]] = {}
        for (colour, structure, product), series in sums.items():
            for power, polynomial in series.terms():
                inner = sympy.Add.make_args(Series.of(polynomial).to_sympy())
                terms.setdefault((colour, structure), {}).setdefault(power, []).extend(product * x for x in inner)
        return {key: value for key, value in _added(terms).items() if value}

    def coefficients(self) -> Coefficients:
        terms: dict[str, dict[int, list[sympy.Expr]]] = {name: {} for name in self.names.expected()}
        for (colour, structure), powers in sorted(self.tensor.items(), key=lambda item: item[0]):
            for name, factor in self.names.read(colour, structure):
                for power, value in powers.items():
                    terms.setdefault(name, {}).setdefault(power, []).append(termwise(value, factor))
        return {
            name: _shortest(self.model, {power: reported(self.model, value) for power, value in powers.items()})
            for name, powers in _added(terms).items()
        }


def _shortest(model: Model, powers: dict[int, sympy.Expr]) -> dict[int, sympy.Expr]:
    """Uses the relations among the model's parameters where they save terms, so that what vanishes is zero."""
    if not model.relations:
        return powers
    atoms, defining = frozenset(Atoms(powers.values()).atoms), definitions(model.relations)
    others = tuple(relation for relation in model.relations if relation not in defining)
    ways = [_relations(others, atoms), _relations(model.relations, atoms)]  # the first eliminates no symbol
    chosen = {n: min(value, *(way.simplified(value) for way in ways), key=_length) for n, value in powers.items()}
    return {n: value for n, value in chosen.items() if value != 0}


_relations = lru_cache(maxsize=64)(Relations)


def _length(value: sympy.Expr) -> int:
    return len(sympy.Add.make_args(value)) if value != 0 else 0


def _added(terms: dict[Key, dict[int, list[sympy.Expr]]]) -> dict[Key, dict[int, sympy.Expr]]:
    return {
        key: {power: total for power in sorted(powers) if (total := sympy.Add(*powers[power])) != 0}
        for key, powers in terms.items()
    }


def loop_factor(model: Model, loops: int) -> sympy.Expr:
    """∫ d^dk/(2π)^d = i/(4π)^(d/2) ∫ d^dk/(iπ^(d/2)) for each loop; MS-bar absorbs (4π)^ep."""
    return (sympy.I / (4 * sympy.pi) ** (model.dimension // 2)) ** loops


def reported(model: Model, expression: sympy.Expr) -> sympy.Expr:
    """An expanded expression in the parameters of results: g² becomes 16π² a. An odd power leaves one g."""
    by_symbol = {parameter.symbol: parameter for parameter in model.parameters}

    @cache
    def rewritten(factor: sympy.Expr) -> sympy.Expr:
        base, power = factor.as_base_exp()
        conjugated = isinstance(base, sympy.conjugate)
        parameter = by_symbol.get(base.args[0] if conjugated else base)
        if not parameter or not power.is_Integer:
            return factor
        whole, left = divmod(int(power), parameter.power)
        name = sympy.conjugate(sympy.Symbol(parameter.name)) if conjugated else sympy.Symbol(parameter.name)
        return (name * (4 * sympy.pi) ** (model.dimension // 2 * parameter.per_loop)) ** whole * base**left

    terms = map(sympy.Mul.make_args, sympy.Add.make_args(expression))
    return sympy.Add(*(sympy.Mul(*map(rewritten, factors)) for factors in terms))
