"""Which poles give which counterterm. That depends on the Lagrangian alone, so it is worked out once for all loops.

A plain parameter is read off the terms whose flavour indices are joined by deltas alone. A coupling with flavour
indices then takes up every product of tensors that has its term's deltas. Whatever this misses is left as a pole.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import sympy
from flint import fmpq

from feyngraph.counterterms.expansion import LoopSum
from feyngraph.counterterms.green import GreenFunctions, Key
from feyngraph.counterterms.linear import Slopes, inverse
from feyngraph.counterterms.needs import Legs
from feyngraph.counterterms.renormalized import Tensor
from feyngraph.counterterms.ring import conjugates, variables
from feyngraph.counterterms.ward import Identity, WardIdentities
from feynrules.errors import Refusal
from feynrules.exact.fractions import cancelled
from feynrules.exact.symbols import pp
from feynrules.groups.flavour import Node, flavour_tensors, nodes_of
from feynrules.groups.tensors import Colour, coupling_of
from feynrules.groups.words import closed_and_open

Poles = Mapping[Legs, Tensor]


class Row(NamedTuple):
    """This is the coefficient in a Green function of a structure, a power of pp and some deltas of flavour."""

    legs: Legs
    key: Key
    power: int
    deltas: Colour


class Matching:
    """The solution of the linear equations for the newest counterterms, for any poles."""

    def __init__(self, functions: GreenFunctions, needed: Sequence[Legs], ward: WardIdentities) -> None:
        model = functions.model
        tensors = flavour_tensors(model.groups)
        plain = [symbol for symbol in variables(model) if symbol.name.rstrip("*") not in tensors]
        rows: dict[Row | Identity, tuple[bool, Slopes]] = {name: (False, slopes) for name, slopes in ward.slopes()}
        tensor_rows: dict[Row, tuple[bool, Slopes]] = {}
        unknowns: dict[tuple[Legs, Colour], sympy.Symbol] = {}  # each order of a coupling's indices is one unknown
        self._nodes: dict[sympy.Symbol, Node] = {}
        for row, couplings, value in tree_terms(functions, needed):
            is_vertex = len(row.legs) > 2
            if not couplings:
                held = value.free_symbols
                rows[row] = is_vertex, {symbol: cancelled(value.diff(symbol)) for symbol in plain if symbol in held}
                continue
            node, *others = nodes_of(couplings, tensors)
            if others or any(number < 0 for _, number in node.indices):
                raise Refusal(f"a term of the vertex ({', '.join(row.legs)}) has a product or trace of flavour tensors")
            unknown = unknowns.setdefault((row.legs, row.deltas + couplings), sympy.Dummy(node.tensor.name))
            self._nodes[unknown] = node
            tensor_rows.setdefault(row, (is_vertex, {}))[1][unknown] = value

        self._plain = inverse(rows, [*plain, *ward.angles.values()])
        self._tensors = inverse(tensor_rows, list(self._nodes))
        self._deltas: dict[tuple[Legs, Key, int], list[Colour]] = {}
        for row in tensor_rows:
            self._deltas.setdefault(row[:3], []).append(row.deltas)

    def weights(self) -> list[sympy.Expr]:
        """Return every coefficient of the solution, for a ring to hold."""
        return [weight for solution in (self._plain, self._tensors) for x in solution.values() for weight in x.values()]

    def plain_shifts(
        self, poles: Poles, identities: Mapping[Identity, LoopSum], zero: LoopSum
    ) -> dict[sympy.Symbol, LoopSum]:
        """Return the newest δx of each parameter without indices, and the angles of the Ward identities."""

        def rest(row: Row | Identity) -> LoopSum:
            if isinstance(row, Identity):
                return identities[row]
            terms = _coefficient(poles, row, zero).terms.items()
            spaces = zero.ring.spaces
            matching = ((x, value) for x, value in terms if closed_and_open(x[1], spaces)[1] == row.deltas)
            return LoopSum(zero.ring, (((n, _without(x, row.deltas)), value) for (n, x), value in matching))

        return {symbol: _combined({row: rest(row) for row in each}, each, zero) for symbol, each in self._plain.items()}

    def tensor_shifts(self, poles: Poles, zero: LoopSum) -> dict[sympy.Symbol, LoopSum]:
        """Return the newest δx of each coupling with indices, from the poles that the plain ones leave."""
        shifts: dict[sympy.Symbol, LoopSum] = {}
        for unknown, weights in self._tensors.items():
            tensor, is_conjugate, indices = self._nodes[unknown]
            if (symbol := sympy.Symbol(tensor.name + "*" * is_conjugate)) not in shifts:
                value = _combined({row: self._share(poles, row, zero) for row in weights}, weights, zero)
                shifts[symbol] = value.renamed({index: number for number, index in enumerate(indices, 1)})
        return shifts

    def _share(self, poles: Poles, row: Row, zero: LoopSum) -> LoopSum:
        """Return a row's part of the poles, without its deltas. A product goes to the rows with most of its own."""
        terms = []
        for (loops, flavour), value in _coefficient(poles, row, zero).terms.items():
            fitting = [deltas for deltas in self._deltas[row[:3]] if set(deltas) <= set(flavour)]
            best = [deltas for deltas in fitting if len(deltas) == max(map(len, fitting))]
            if row.deltas in best:
                terms.append(((loops, _without(flavour, row.deltas)), value * fmpq(1, len(best))))
        return LoopSum(zero.ring, terms)


def tree_terms(functions: GreenFunctions, needed: Sequence[Legs]) -> Iterator[tuple[Row, Colour, sympy.Expr]]:
    """Yield each term of the Lagrangian: its row, its couplings with flavour indices, and its coefficient."""
    starred = conjugates(functions.model)
    for legs in needed:
        for (colour, structure), total in functions.tree(legs).items():
            gauge, flavour = functions.split(colour)
            couplings = tuple(tensor for tensor in flavour if coupling_of(tensor.kind))
            for power, value in by_power_of_pp(cancelled(total.xreplace(starred))).items():
                yield Row(legs, Key(gauge, structure), power, _without(flavour, couplings)), couplings, value


def by_power_of_pp(total: sympy.Expr) -> dict[int, sympy.Expr]:
    """Return the coefficient of each power of the squared momentum in a sum of terms."""
    terms: dict[int, list[sympy.Expr]] = {}
    for term in sympy.Add.make_args(total) if total != 0 else ():
        coefficient, power = term.as_coeff_exponent(pp)
        terms.setdefault(int(power), []).append(coefficient)
    return {power: sympy.Add(*each) for power, each in terms.items()}


def _coefficient(poles: Poles, row: Row, zero: LoopSum) -> LoopSum:
    ring = zero.ring
    return poles[row.legs].get(row.key, zero).mapped(lambda x: dict(ring.by_power_of_pp(x)).get(row.power, ring.zero))


def _without(flavour: Colour, tensors: Colour) -> Colour:
    return tuple(tensor for tensor in flavour if tensor not in tensors)


def _combined(rests: Mapping, weights: Mapping, zero: LoopSum) -> LoopSum:
    ring = zero.ring
    return LoopSum.added(ring, (rests[row] * ring.polynomial(weight) for row, weight in weights.items())).poles()
