"""Solves for the counterterms, one loop order after the other.

With bare parameters x + δx and bare fields z φ, where z is the Hermitian root of Z, no pole may be left in

    z … z (tree + loops)(x + δx)        if the loops are bare values, or in
    z … z tree(x + δx) + loops(x)       if they are overall poles with subdivergences subtracted.

The kinetic terms give z. All else is linear in the newest δx.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product

import sympy
from flint import fmpq_mpoly

from feyngraph.amplitude.settings import Values
from feyngraph.counterterms.expansion import LoopRing
from feyngraph.counterterms.green import Component, Green, GreenFunctions, Key
from feyngraph.counterterms.linear import Equation, Leftover, eliminate
from feyngraph.counterterms.needs import Legs
from feynrules.exact.polynomials import expanded
from feynrules.exact.symbols import pp
from feynrules.model.model import GaugeFactor, Model

Loops = dict[Legs, list[Green]]  # one loop first


@dataclass
class Counterterms:
    """Each entry lists its loop orders, from zero. z[b, a] is the share of the field a in the bare field b."""

    shifts: dict[sympy.Symbol, list[sympy.Expr]]
    z: dict[tuple[Component, Component], list[sympy.Expr]] = field(default_factory=dict)
    leftovers: list[Leftover] = field(default_factory=list)


def conjugates(model: Model) -> dict[sympy.Expr, sympy.Symbol]:
    """A complex parameter's conjugate is a variable of its own."""
    return {sympy.conjugate(p.symbol): sympy.Symbol(f"{p.symbol}*") for p in model.parameters if p.is_complex}


class Renormalized:
    """The Green functions with the counterterms found so far, through `order` loops."""

    def __init__(
        self,
        functions: GreenFunctions,
        loops: Loops,
        bare: bool,
        found: Counterterms,
        order: int,
        gauge: Values | None = None,
    ) -> None:
        self.functions, self.legs, self._bare, self._gauge = functions, list(loops), bare, gauge or {}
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
        own = self.functions.components(legs, key.structure)
        total = ring.zero if self._bare else ring.of(zero + self.orders[legs].get(key, zero)[1:])
        for others in product(*(self._mixing.get(component, [component]) for component in own)):
            orders = self.orders[tuple(name for name, _ in others)].get(key, zero)
            inner = ring.shifted(ring.of(orders if self._bare else orders[:1]), self.shifts)
            total += ring.times(inner, *(self.z.get(pair, ring.one) for pair in zip(others, own, strict=True)))
        return total

    def poles(self, value: fmpq_mpoly) -> sympy.Expr:
        """Those of the last loop order."""
        return self.ring.poles(value, self.ring.loops).xreplace(self._gauge)

    def _partners(self, name: str) -> list[str]:
        return list(
            dict.fromkeys([name, *(b for a, each in self._mixing.items() if a.particle == name for b, _ in each)])
        )


def solve(
    functions: GreenFunctions, loops: Loops, bare: bool, ward: Sequence[GaugeFactor], order: int, gauge: Values
) -> Counterterms:
    """Only the last order of `loops` is in the fixed `gauge`: the lower ones are needed as functions of xi."""
    model = functions.model
    symbols = [parameter.symbol for parameter in model.parameters] + list(conjugates(model).values())
    found = Counterterms({symbol: [sympy.S.Zero] for symbol in symbols})
    for now in range(1, order + 1):
        fixed = gauge if now == order else {}
        solve_fields(Renormalized(functions, loops, bare, found, now, fixed), found)
        state = Renormalized(functions, loops, bare, found, now, fixed)
        shifts, unsolved = eliminate([*_gauge_equations(model, state, ward), *equations(state, symbols)], symbols)
        for symbol in symbols:
            found.shifts[symbol].append(shifts[symbol])
        found.leftovers += [equation.leftover(now) for equation in unsolved]
    return found


def solve_fields(state: Renormalized, found: Counterterms) -> None:
    """Adds the last loop order of z to what has been found."""
    now = state.ring.loops
    for legs in (legs for legs in state.legs if len(legs) == 2):
        for key, unit in state.functions.kinetic(legs):
            pole = _by_power(state.poles(state.value(legs, key))).get(_power(unit), 0)
            value = expanded(-pole * _power(unit) / (2 * unit))
            for pair in state.functions.entries(legs, key):
                if value != 0 or pair[0] == pair[1] or pair in found.z:
                    orders = found.z.setdefault(pair, [sympy.Integer(int(pair[0] == pair[1]))] + [sympy.S.Zero] * now)
                    orders[now:] = [value]


def equations(state: Renormalized, symbols: list[sympy.Symbol]) -> Iterator[Equation]:
    """That the last loop order has no pole."""
    for legs in state.legs:
        for key in state.keys(legs):
            tree = _by_power(expanded(state.orders[legs].get(key, [sympy.S.Zero])[0]))
            rest = _by_power(state.poles(state.value(legs, key)))
            for power in {**tree, **rest}:
                term = tree.get(power, sympy.S.Zero)
                slopes = {symbol: term.diff(symbol) for symbol in symbols if term.has(symbol)}
                yield Equation(legs, key, power, slopes, rest.get(power, sympy.S.Zero))


def _gauge_equations(model: Model, state: Renormalized, ward: Sequence[GaugeFactor]) -> Iterator[Equation]:
    """Neither A²/xi nor a U(1)'s e A is renormalised."""
    ring = state.ring
    for factor in model.gauge_factors:
        z, xi = state.z[Component(factor.boson), Component(factor.boson)], model.particle(factor.boson).xi
        identities = {xi: state.shifts[xi] - ring.times(ring.of([xi]), z, z)} if xi in state.shifts else {}
        if factor in ward:
            identities[factor.coupling] = ring.times(ring.of([factor.coupling]) + state.shifts[factor.coupling], z)
        for symbol, value in identities.items():
            yield Equation((factor.boson,), None, sympy.S.One, {symbol: sympy.S.One}, state.poles(value))


def _power(term: sympy.Expr) -> sympy.Expr:
    return term.as_independent(pp, as_Add=False)[1]


def _by_power(total: sympy.Expr) -> dict[sympy.Expr, sympy.Expr]:
    terms: dict[sympy.Expr, list[sympy.Expr]] = {}
    for term in sympy.Add.make_args(total) if total != 0 else ():
        coefficient, power = term.as_independent(pp, as_Add=False)
        terms.setdefault(power, []).append(coefficient)
    return {power: sympy.Add(*each) for power, each in terms.items()}
