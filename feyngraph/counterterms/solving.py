"""Solves for the counterterms, one loop order after the other, so that the renormalised Green functions have no pole.

The kinetic terms give the Hermitian part of z. All else is linear in the newest δx.

No Green function fixes the anti-Hermitian part of z, a rotation of the fields. If it is left out, the anomalous
dimensions of fields that mix keep a pole from three loops on, the commutator of their first two orders (Bednyakov,
Pikelner and Velizhanin; Herren, Mihaila and Steinhauser, arXiv:1712.06614). So it is given no simple pole, and the
higher poles that the renormalisation group asks for.
"""

from collections.abc import Iterator, Sequence

import sympy

from feyngraph.amplitude.settings import Values
from feyngraph.counterterms.factors import Counterterms, conjugates, conjugation
from feyngraph.counterterms.green import Component, GreenFunctions, Pair
from feyngraph.counterterms.linear import Equation, eliminate
from feyngraph.counterterms.renormalized import Loops, Renormalized
from feyngraph.counterterms.running import running_of
from feynrules.exact.fractions import cancelled
from feynrules.exact.symbols import ep, pp
from feynrules.model.model import GaugeFactor, Model

FIRST_ROTATION = 3  # the loop order at which anomalous dimensions can first fail to commute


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
        system = [*_gauge_equations(model, state, ward), *equations(state, symbols)]
        shifts, unsolved = eliminate(system, symbols)

        hermitian = _hermitian(model, shifts)
        if hermitian != shifts:
            unsolved = [left for equation in system if (left := equation.at(hermitian)).rest != 0]
            found.running_phases |= _real_parameters_with_phases(model, shifts, hermitian)
        for symbol in symbols:
            found.shifts[symbol].append(hermitian[symbol])
        found.leftovers += [equation.leftover(now) for equation in unsolved]
    return found


def solve_fields(state: Renormalized, found: Counterterms) -> None:
    """Add the last loop order of z to what has been found."""
    now = state.ring.loops
    wanted = _higher_poles_of_z(state, found)
    for legs in (legs for legs in state.legs if len(legs) == 2):
        for key, unit, first, second, sign in state.functions.kinetic(legs):
            pole = _by_power(state.poles(state.value(legs, key))).get(_power(unit), 0)
            hermitian = -pole * _power(unit) / (2 * unit)
            rotation = (wanted.get(first, 0) - sign * wanted.get(second, 0)) / sympy.S(2)
            for pair, value in ((first, hermitian + rotation), (second, sign * (hermitian - rotation))):
                value, is_diagonal = cancelled(value), pair[0] == pair[1]
                if value != 0 or is_diagonal or pair in found.z:
                    orders = found.z.setdefault(pair, [sympy.Integer(int(is_diagonal))] + [sympy.S.Zero] * now)
                    orders[now:] = [value]


def _higher_poles_of_z(state: Renormalized, found: Counterterms) -> dict[Pair, sympy.Expr]:
    """Return the poles that the renormalisation group asks of the next order of z, if it can hold a rotation.

    A term z_n with n loops adds -n ep z_n to d z/d ln μ², and that must cancel the poles which the lower orders leave.
    """
    now = state.ring.loops
    if now < FIRST_ROTATION or not found.has_mixing:
        return {}
    poles = running_of(found, now).field_poles
    return {pair: orders[now].xreplace(state.gauge) / (now * ep) for pair, orders in poles.items()}


def _hermitian(model: Model, shifts: Values) -> Values:
    """Return the shifts that keep a real parameter real, and a complex one the conjugate of its conjugate."""
    swaps = conjugation(model)
    averages = {}
    for symbol, shift in shifts.items():
        mirrored = shifts[swaps.get(symbol, symbol)].xreplace(swaps)
        difference = cancelled(mirrored - shift)
        averages[symbol] = shift if difference == 0 else cancelled(shift + difference / 2)
    return averages


def _real_parameters_with_phases(model: Model, shifts: Values, hermitian: Values) -> set[sympy.Symbol]:
    return {p.symbol for p in model.parameters if not p.is_complex and shifts[p.symbol] != hermitian[p.symbol]}


def equations(state: Renormalized, symbols: list[sympy.Symbol]) -> Iterator[Equation]:
    """Yield the conditions that the last loop order has no pole."""
    for legs in state.legs:
        for key in state.keys(legs):
            tree = _by_power(cancelled(state.tree(legs, key)))
            rest = _by_power(state.poles(state.value(legs, key)))
            for power in {**tree, **rest}:
                term = tree.get(power, sympy.S.Zero)
                slopes = {symbol: cancelled(term.diff(symbol)) for symbol in symbols if term.has(symbol)}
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
