"""Solves for the counterterms, one loop order after the other.

With bare parameters x + δx and bare fields z φ, where z is the Hermitian root of Z, no pole may be left in

    z … z (tree + loops)(x + δx)        if the loops are bare values, or in
    z … z tree(x + δx) + loops(x)       if they are overall poles with subdivergences subtracted.

The kinetic terms give z. All else is linear in the newest δx.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import sympy
from flint import fmpq_mpoly

from feyngraph.renormalize.expansion import LoopRing
from feyngraph.renormalize.green import Component, Green, GreenFunctions, Key
from feyngraph.renormalize.needs import Legs
from feyngraph.request import Values
from feynrules.errors import Refusal
from feynrules.model.model import GaugeFactor, Model
from feynrules.symbols import pp

Loops = dict[Legs, list[Green]]  # one loop first


class Leftover(NamedTuple):
    """A pole of Γ that no counterterm of the model removes. `key` is None for a Ward identity."""

    legs: Legs
    key: Key | None
    loops: int
    value: sympy.Expr


@dataclass
class Counterterms:
    """Each entry lists its loop orders, from zero. z[b, a] is the share of the field a in the bare field b."""

    shifts: dict[sympy.Symbol, list[sympy.Expr]]
    z: dict[tuple[Component, Component], list[sympy.Expr]] = field(default_factory=dict)
    leftovers: list[Leftover] = field(default_factory=list)


class _Equation(NamedTuple):
    """Σ slopes[x] δx + rest = 0."""

    legs: Legs
    key: Key | None
    power: sympy.Expr  # of pp, which the equation is the coefficient of
    slopes: dict[sympy.Symbol, sympy.Expr]
    rest: sympy.Expr


def conjugates(model: Model) -> dict[sympy.Expr, sympy.Symbol]:
    """A complex parameter's conjugate is a variable of its own."""
    return {sympy.conjugate(p.symbol): sympy.Symbol(f"{p.symbol}*") for p in model.parameters if p.is_complex}


class Renormalized:
    """The Green functions with the counterterms found so far, through `order` loops."""

    def __init__(self, functions: GreenFunctions, loops: Loops, bare: bool, found: Counterterms, order: int) -> None:
        self._functions, self._bare = functions, bare
        self._mixing: dict[Component, list[Component]] = {}
        for b, a in found.z:
            self._mixing.setdefault(a, []).append(b)
        variants = {other for legs in loops for other in product(*map(self._partners, legs))}
        names = conjugates(functions.model)

        def orders(legs: Legs) -> dict[Key, list[sympy.Expr]]:
            parts = [functions.tree(legs), *loops.get(legs, ())]
            keys = dict.fromkeys(key for part in parts for key in part)
            return {key: [part.get(key, sympy.S.Zero).xreplace(names) for part in parts] for key in keys}

        self.orders = {legs: orders(legs) for legs in sorted(variants)}
        known = [*found.z.values(), *found.shifts.values(), list(found.shifts)]
        self.ring = LoopRing([*known, *(each for green in self.orders.values() for each in green.values())], order)
        self.z = {pair: self.ring.of(each) for pair, each in found.z.items()}
        self.shifts = {symbol: self.ring.of(each) for symbol, each in found.shifts.items()}

    def keys(self, legs: Legs) -> list[Key]:
        variants = product(*map(self._partners, legs))
        return list(dict.fromkeys(key for other in (legs, *variants) for key in self.orders[other]))

    def value(self, legs: Legs, key: Key) -> fmpq_mpoly:
        ring, zero = self.ring, [sympy.S.Zero]
        own = self._functions.components(legs, key[1])
        total = ring.zero if self._bare else ring.of(zero + self.orders[legs].get(key, zero)[1:])
        for others in product(*(self._mixing.get(component, [component]) for component in own)):
            orders = self.orders[tuple(name for name, _ in others)].get(key, zero)
            inner = ring.shifted(ring.of(orders if self._bare else orders[:1]), self.shifts)
            total += ring.times(inner, *(self.z.get(pair, ring.one) for pair in zip(others, own, strict=True)))
        return total

    def _partners(self, name: str) -> list[str]:
        return list(dict.fromkeys([name, *(b for a, each in self._mixing.items() if a[0] == name for b, _ in each)]))


def solve(
    functions: GreenFunctions, loops: Loops, bare: bool, ward: Sequence[GaugeFactor], order: int, gauge: Values
) -> Counterterms:
    """Only the last order of `loops` is in the fixed `gauge`: the lower ones are needed as functions of xi."""
    model = functions.model
    symbols = [parameter.symbol for parameter in model.parameters] + list(conjugates(model).values())
    found = Counterterms({symbol: [sympy.S.Zero] for symbol in symbols})
    for now in range(1, order + 1):

        def poles(state: Renormalized, value: fmpq_mpoly, now: int = now) -> sympy.Expr:
            return state.ring.poles(value, now).xreplace(gauge if now == order else {})

        _solve_fields(functions, Renormalized(functions, loops, bare, found, now), loops, found, poles)
        state = Renormalized(functions, loops, bare, found, now)
        equations = [*_gauge_equations(model, state, ward, poles), *_equations(state, loops, symbols, poles)]
        shifts, unsolved = _eliminate(equations, symbols)
        for symbol in symbols:
            found.shifts[symbol].append(shifts[symbol])
        found.leftovers += [Leftover(e.legs, e.key, now, sympy.expand(e.rest * e.power)) for e in unsolved]
    return found


_Poles = Callable[[Renormalized, fmpq_mpoly], sympy.Expr]


def _solve_fields(
    functions: GreenFunctions, state: Renormalized, loops: Loops, found: Counterterms, poles: _Poles
) -> None:
    now = state.ring.loops
    for legs in (legs for legs in loops if len(legs) == 2):
        for key, unit in functions.kinetic(legs):
            value = sympy.expand(
                -_by_power(poles(state, state.value(legs, key))).get(_power(unit), 0) * _power(unit) / (2 * unit)
            )
            first, second = functions.components(legs, key[1])
            for pair in ((functions.conjugate(first), second), (functions.conjugate(second), first)):
                if value != 0 or pair[0] == pair[1] or pair in found.z:
                    orders = found.z.setdefault(pair, [sympy.Integer(int(pair[0] == pair[1]))] + [sympy.S.Zero] * now)
                    orders[now:] = [value]


def _gauge_equations(
    model: Model, state: Renormalized, ward: Sequence[GaugeFactor], poles: _Poles
) -> Iterator[_Equation]:
    """Neither A²/xi nor a U(1)'s e A is renormalised."""
    ring = state.ring
    for factor in model.gauge_factors:
        z, xi = state.z[(factor.boson, ""), (factor.boson, "")], model.particle(factor.boson).xi
        identities = {xi: state.shifts[xi] - ring.times(ring.of([xi]), z, z)} if xi in state.shifts else {}
        if factor in ward:
            identities[factor.coupling] = ring.times(ring.of([factor.coupling]) + state.shifts[factor.coupling], z)
        for symbol, value in identities.items():
            yield _Equation((factor.boson,), None, sympy.S.One, {symbol: sympy.S.One}, poles(state, value))


def _equations(state: Renormalized, loops: Loops, symbols: list[sympy.Symbol], poles: _Poles) -> Iterator[_Equation]:
    for legs in loops:
        for key in state.keys(legs):
            tree = _by_power(sympy.expand(state.orders[legs].get(key, [sympy.S.Zero])[0]))
            rest = _by_power(poles(state, state.value(legs, key)))
            for power in {**tree, **rest}:
                term = tree.get(power, sympy.S.Zero)
                slopes = {symbol: term.diff(symbol) for symbol in symbols if term.has(symbol)}
                yield _Equation(legs, key, power, slopes, rest.get(power, sympy.S.Zero))


def _eliminate(
    equations: list[_Equation], symbols: list[sympy.Symbol]
) -> tuple[dict[sympy.Symbol, sympy.Expr], list[_Equation]]:
    """Gauss-Jordan elimination: the solution, and the equations that it leaves unsatisfied.

    Pivots are single products, and free of parameters where possible, so that the solution stays a polynomial.
    """
    solved: dict[sympy.Symbol, _Equation] = {}
    while pivots := [
        (slope.has(*symbols), len(equation.slopes), i, symbols.index(symbol))
        for i, equation in enumerate(equations)
        for symbol, slope in equation.slopes.items()
        if not slope.is_Add
    ]:
        *_, i, j = min(pivots)
        pivot, symbol = equations.pop(i), symbols[j]
        equations = [_without(equation, pivot, symbol) for equation in equations]
        solved = {other: _without(equation, pivot, symbol) for other, equation in solved.items()} | {symbol: pivot}
    if unknown := [str(symbol) for symbol in symbols if symbol not in solved]:
        raise Refusal(
            f"the Lagrangian's terms do not determine the parameter {unknown[0].rstrip('*')} on its own; "
            "give each term a coupling of its own"
        )
    shifts = {symbol: sympy.expand(-e.rest / e.slopes[symbol]) for symbol, e in solved.items()}
    return shifts, [equation for equation in equations if equation.rest != 0]


def _without(equation: _Equation, pivot: _Equation, symbol: sympy.Symbol) -> _Equation:
    if symbol not in equation.slopes:
        return equation
    ratio = equation.slopes[symbol] / pivot.slopes[symbol]
    slopes = {
        x: sympy.expand(equation.slopes.get(x, 0) - ratio * pivot.slopes.get(x, 0))
        for x in {**equation.slopes, **pivot.slopes}
    }
    rest = sympy.expand(equation.rest - ratio * pivot.rest)
    return equation._replace(slopes={x: slope for x, slope in slopes.items() if slope != 0}, rest=rest)


def _power(term: sympy.Expr) -> sympy.Expr:
    return term.as_independent(pp, as_Add=False)[1]


def _by_power(expanded: sympy.Expr) -> dict[sympy.Expr, sympy.Expr]:
    terms: dict[sympy.Expr, list[sympy.Expr]] = {}
    for term in sympy.Add.make_args(expanded) if expanded != 0 else ():
        coefficient, power = term.as_independent(pp, as_Add=False)
        terms.setdefault(power, []).append(coefficient)
    return {power: sympy.Add(*each) for power, each in terms.items()}
