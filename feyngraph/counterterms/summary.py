"""From counterterms to what users read: quantities in the model's reported parameters, and the checks."""

from collections.abc import Iterable, Mapping, Sequence

import sympy

from feyngraph.amplitude.settings import Values
from feyngraph.amplitude.structures import SIDE_SUFFIXES, StructureNames
from feyngraph.counterterms.expansion import Orders
from feyngraph.counterterms.green import Component, GreenFunctions
from feyngraph.counterterms.linear import Leftover
from feyngraph.counterterms.running import Pair, running_of
from feyngraph.counterterms.solving import Counterterms, Loops, Renormalized, conjugates
from feyngraph.results.evaluation import Evaluation
from feyngraph.results.renormalization import Check
from feyngraph.results.sums import reported
from feynrules.exact.polynomials import expanded, termwise
from feynrules.exact.symbols import logp, pp

_DETAIL_LENGTH = 300


class Summary:
    def __init__(self, functions: GreenFunctions, found: Counterterms, loops: int, gauge: Values) -> None:
        self._functions, self._found, self._loops, self._gauge = functions, found, loops, gauge
        self._model = model = functions.model
        self._values = {symbol: conjugate for conjugate, symbol in conjugates(model).items()} | gauge
        self._running = running = running_of(found, loops)
        self._parameters = [p for p in model.parameters if p.symbol in found.shifts]
        self.beta = {
            p.name: self._total(running.beta[p.symbol], p.power * p.definition / p.symbol) for p in self._parameters
        }
        self.gamma = self._by_field(running.gamma)
        self.Z = self._by_field(running.field_z)
        bosons = {model.particle(factor.boson).xi: factor.boson for factor in model.gauge_factors}
        for p in self._parameters:
            if p.symbol in bosons:  # δxi/xi has no value in Landau gauge
                self.Z[p.name] = self.Z[bosons[p.symbol]]
            else:
                ratio = [
                    sympy.S.One,
                    *(termwise(value, 1 / p.symbol) for value in found.shifts[p.symbol][1:]),
                ]
                self.Z[p.name] = self._total(_power(ratio, p.power))

    def self_energies(self, bare: Loops) -> tuple[dict[str, sympy.Expr], Check]:
        """The finite kinetic terms at -p² = μ², and the check that the counterterms do make them finite."""
        state = Renormalized(self._functions, bare, True, self._found, self._loops)
        orders = range(1, self._loops + 1)
        finite: dict[Pair, Orders] = {}
        poles = {}
        for legs in bare:
            for key, unit in self._functions.kinetic(legs):
                value, entries = state.value(legs, key), self._functions.entries(legs, key)

                def relative(part: sympy.Expr, unit: sympy.Expr = unit) -> sympy.Expr:
                    return expanded(part / unit).coeff(pp, 0)  # without the mass terms

                parts = (relative(state.ring.finite(value, n)).xreplace({logp: sympy.S.Zero}) for n in orders)
                finite |= dict.fromkeys(entries, (sympy.S.Zero, *parts))
                _, component = entries[0]
                poles[" ".join(legs) + SIDE_SUFFIXES[component.side]] = self._total(
                    [0, *(relative(state.ring.poles(value, n)) for n in orders)]
                )
        return self._by_field(finite), _check("the renormalised self-energies are finite", poles)

    def missing(self) -> dict[str, sympy.Expr]:
        return self._by_structure(x for x in self._found.leftovers if not self._is_vector_self_energy(x))

    def checks(self, evaluations: Sequence[Evaluation]) -> list[Check]:
        model, checks = self._model, []
        if model.gauge_factors:
            longitudinal = {
                f"{e.legs[0]} at {e.loops} loops": e.sum["longitudinal"] for e in evaluations if self._is_vector(e.legs)
            }
            longitudinal |= self._by_structure(filter(self._is_vector_self_energy, self._found.leftovers))
            checks.append(_check("the vector self-energies are transverse", longitudinal))
        if any(evaluation.command == "evaluate" for evaluation in evaluations):
            checks.append(_check("no Z depends on logp", {name: _part_with(z, [logp]) for name, z in self.Z.items()}))
        gauges = [p.symbol for p in model.parameters if p.role == "gauge"]
        if gauges and (not self._gauge or self._loops > 1):
            physical = {p.name: sympy.Add(*self._running.beta[p.symbol]) for p in model.parameters if p.role != "gauge"}
            reach = " below the last loop order" if self._gauge else ""
            dependent = {name: _part_with(value, gauges) for name, value in physical.items()}
            checks.append(_check(f"no beta function of a coupling or mass depends on the gauge{reach}", dependent))
        violations = {
            str(x) if isinstance(x, sympy.Symbol) else _entry_name(*x): self._total(orders)
            for x, orders in self._running.violations.items()
        }
        checks.append(_check("the higher poles follow from the lower", violations))
        return [*checks, self._completeness()]

    def _completeness(self) -> Check:
        """A term linear in a field is part of no other diagram, so its lack spoils no other result."""
        leftovers = [x for x in self._found.leftovers if not self._is_vector_self_energy(x)]
        relations = self._by_structure(x for x in leftovers if x.key is None)
        check = _check("the model has a term for every divergence, tadpoles aside", relations)
        terms = [x for x in leftovers if x.key is not None and len(x.legs) > 1]
        lacking = [
            f"({' '.join(legs)})"
            for legs in dict.fromkeys(x.legs for x in terms)
            if self._by_structure(x for x in terms if x.legs == legs)
        ]
        if not lacking:
            return check
        advice = f"the results take the couplings of {', '.join(lacking)} to be zero, but they run; see `missing`"
        return Check(check.name, False, "; ".join(filter(None, [advice, check.detail])))

    def _total(self, orders: Orders, factor: sympy.Expr = sympy.S.One) -> sympy.Expr:
        terms = (
            term * factor / (4 * sympy.pi) ** (self._model.dimension // 2 * loops)
            for loops, value in enumerate(orders)
            for term in sympy.Add.make_args(sympy.S(value))
        )
        return reported(self._model, sympy.Add(*terms).xreplace(self._values))

    def _by_field(self, entries: Mapping[Pair, Orders]) -> dict[str, sympy.Expr]:
        """Keyed by particle, with "a,b" for mixing, and "_left" and "_right" where the two differ."""
        sides: dict[str, dict[str, sympy.Expr]] = {}
        position = {particle.name: i for i, particle in enumerate(self._model.particles)}
        for ((b, side), (a, _)), orders in sorted(entries.items(), key=lambda x: [position[c.particle] for c in x[0]]):
            if not self._model.particle(a).is_anti:
                sides.setdefault(a if a == b else f"{b},{a}", {})[side] = self._total(orders)
        return {
            name + (SIDE_SUFFIXES[side] if len(set(each.values())) > 1 else ""): value
            for name, each in sides.items()
            for side, value in sorted(each.items())
        }

    def _by_structure(self, leftovers: Iterable[Leftover]) -> dict[str, sympy.Expr]:
        named: dict[str, sympy.Expr] = {}
        for legs, key, loops, value in leftovers:
            if key is None:
                name = f"the Ward identity of {legs[0]}" if legs else "a relation among the parameters"
            else:
                label = StructureNames(self._model, legs, ["p"]).label(*key)
                name = f"({' '.join(legs)}) {label.text}".rstrip()
            named[name] = named.get(name, 0) + self._total([*[0] * loops, value])
        return {name: value for name, value in named.items() if value != 0}

    def _is_vector(self, legs: Sequence[str]) -> bool:
        return len(legs) == 2 and legs[0] == legs[1] and any(f.boson == legs[0] for f in self._model.gauge_factors)

    def _is_vector_self_energy(self, leftover: Leftover) -> bool:
        return self._is_vector(leftover.legs)


def _entry_name(row: Component, column: Component) -> str:
    return f"{row.particle},{column.particle}{SIDE_SUFFIXES[column.side]}"


def _check(name: str, remainders: Mapping[str, sympy.Expr]) -> Check:
    faults = [f"{what}: {str(value)[:_DETAIL_LENGTH]}" for what, value in remainders.items() if value != 0]
    return Check(name, not faults, "; ".join(faults))


def _part_with(total: sympy.Expr, symbols: Sequence[sympy.Symbol]) -> sympy.Expr:
    return total.as_independent(*symbols, as_Add=True)[1]


def _power(orders: Orders, n: int) -> Orders:
    result = orders
    for _ in range(n - 1):
        result = [expanded(sympy.Add(*(result[i] * orders[k - i] for i in range(k + 1)))) for k in range(len(orders))]
    return result
