"""From counterterms to what users read: quantities in the model's reported parameters."""

from collections.abc import Iterable, Mapping, Sequence

import sympy

from feyngraph.amplitude.settings import Values
from feyngraph.amplitude.structures import SIDE_SUFFIXES, StructureNames
from feyngraph.counterterms.expansion import Orders
from feyngraph.counterterms.factors import Counterterms, conjugates
from feyngraph.counterterms.green import GreenFunctions, Pair
from feyngraph.counterterms.linear import Leftover
from feyngraph.counterterms.renormalized import Loops, Renormalized
from feyngraph.counterterms.running import running_of
from feyngraph.results.sums import reported
from feynrules.exact.fractions import cancelled, sums_below
from feynrules.exact.polynomials import expanded, termwise
from feynrules.exact.symbols import logp, pp


class Summary:
    """The beta functions, anomalous dimensions and Z factors, by the names that users know."""

    def __init__(self, functions: GreenFunctions, found: Counterterms, loops: int, gauge: Values) -> None:
        self.functions = functions
        self.found = found
        self.loops = loops
        self.gauge = gauge
        self.model = model = functions.model
        self.running = running = running_of(found, loops)
        self._values = {symbol: conjugate for conjugate, symbol in conjugates(model).items()} | gauge

        parameters = [p for p in model.parameters if p.symbol in found.shifts]
        self.beta = {p.name: self.total(running.beta[p.symbol], p.power * p.definition / p.symbol) for p in parameters}
        self.gamma = self._by_field(running.gamma)
        self.Z = self._by_field(running.field_z)
        bosons = {model.particle(factor.boson).xi: factor.boson for factor in model.gauge_factors}
        for p in parameters:
            if p.symbol in bosons:  # δxi/xi has no value in Landau gauge
                self.Z[p.name] = self.Z[bosons[p.symbol]]
            else:
                ratio = [sympy.S.One, *(termwise(value, 1 / p.symbol) for value in found.shifts[p.symbol][1:])]
                self.Z[p.name] = self.total(_power(ratio, p.power))

    def self_energies(self, bare: Loops) -> tuple[dict[str, sympy.Expr], dict[str, sympy.Expr]]:
        """Return the finite kinetic terms at -p² = μ², and the poles that the counterterms leave in them."""
        state = Renormalized(self.functions, bare, True, self.found, self.loops)
        orders = range(1, self.loops + 1)
        finite: dict[Pair, Orders] = {}
        poles = {}
        for legs in bare:
            for key, unit, first, second, sign in self.functions.kinetic(legs):
                value = state.value(legs, key)
                parts = [_relative(state.ring.finite(value, n), unit).xreplace({logp: sympy.S.Zero}) for n in orders]
                finite[first] = [sympy.S.Zero, *parts]
                finite[second] = [sympy.S.Zero, *(termwise(part, sympy.Integer(sign)) for part in parts)]
                left = [sympy.S.Zero, *(_relative(state.ring.poles(value, n), unit) for n in orders)]
                poles[" ".join(legs) + SIDE_SUFFIXES[first[1].side]] = self.total(left)
        return self._by_field(finite), poles

    def leftovers(self) -> list[Leftover]:
        """Return the poles that are left for want of a term. A vector's are a failure of transversality instead."""
        return [each for each in self.found.leftovers if not self.is_vector_self_energy(each.legs)]

    def is_vector_self_energy(self, legs: Sequence[str]) -> bool:
        """Say whether the legs are twice the boson of an unbroken gauge group."""
        return len(legs) == 2 and legs[0] == legs[1] and any(f.boson == legs[0] for f in self.model.gauge_factors)

    def total(self, orders: Orders, factor: sympy.Expr = sympy.S.One) -> sympy.Expr:
        """Return the sum of all loop orders, times a factor, in the reported parameters."""
        terms = (
            term * factor / (4 * sympy.pi) ** (self.model.dimension // 2 * loops)
            for loops, value in enumerate(orders)
            for term in sympy.Add.make_args(sympy.S(value))
        )
        total = reported(self.model, sympy.Add(*terms).xreplace(self._values))
        denominators = {base for term in sympy.Add.make_args(total) for base in sums_below(term)}
        if not denominators or self.model.relations:  # a broken phase has chosen its shortest form already
            return total
        return cancelled(total.xreplace({base: reported(self.model, base) for base in denominators}))

    def by_structure(self, leftovers: Iterable[Leftover]) -> dict[str, sympy.Expr]:
        """Return the sum of the poles of each set of legs and structure."""
        named: dict[str, sympy.Expr] = {}
        for legs, key, loops, value in leftovers:
            if key is None:
                name = f"the Ward identity of {legs[0]}" if legs else "a relation among the parameters"
            else:
                label = StructureNames(self.model, legs, ["p"]).label(*key)
                name = f"({' '.join(legs)}) {label.text}".rstrip()
            named[name] = named.get(name, 0) + self.total([*[0] * loops, value])
        return {name: value for name, value in named.items() if value != 0}

    def _by_field(self, entries: Mapping[Pair, Orders]) -> dict[str, sympy.Expr]:
        """Keyed by particle, with "a,b" for mixing, and "_left" and "_right" where the two differ."""
        sides: dict[str, dict[str, sympy.Expr]] = {}
        position = {particle.name: i for i, particle in enumerate(self.model.particles)}
        for ((b, side), (a, _)), orders in sorted(entries.items(), key=lambda x: [position[c.particle] for c in x[0]]):
            if self.model.particle(a).is_anti:
                continue
            has_two_sides = side and not (self.model.particle(a).chirality or self.model.particle(b).chirality)
            zeros: dict[str, sympy.Expr] = dict.fromkeys("LR" if has_two_sides else "", sympy.S.Zero)
            sides.setdefault(a if a == b else f"{b},{a}", zeros)[side] = self.total(orders)
        return {
            name + (SIDE_SUFFIXES[side] if len(set(each.values())) > 1 else ""): value
            for name, each in sides.items()
            for side, value in sorted(each.items())
        }


def entry_name(pair: Pair) -> str:
    """Return the name of an entry of z in a message."""
    row, column = pair
    return f"{row.particle},{column.particle}{SIDE_SUFFIXES[column.side]}"


def _relative(part: sympy.Expr, unit: sympy.Expr) -> sympy.Expr:
    """Return a part of a self-energy as a multiple of the kinetic term, without its mass terms."""
    return expanded(part / unit).coeff(pp, 0)


def _power(orders: Orders, n: int) -> Orders:
    result = orders
    for _ in range(n - 1):
        result = [expanded(sympy.Add(*(result[i] * orders[k - i] for i in range(k + 1)))) for k in range(len(orders))]
    return result
