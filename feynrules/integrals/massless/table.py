"""The integrals met so far, each as truncated series in ep times the masters, with rational coefficients.

A node holds one polynomial, in which x^(stride n + j) stands for ep^(valuation + n) × master j, so that one product
in FLINT serves all masters. The valuation is a bound that ignores cancellations. It therefore tells before any
arithmetic how many terms are needed, whatever spurious poles arise on the way.
"""

from collections import defaultdict

import numpy as np
from flint import fmpq, fmpq_poly

from feynrules.errors import Refusal
from feynrules.integrals.massless.arrays import Integers, grouped_sums
from feynrules.integrals.massless.integrand import Integrand
from feynrules.integrals.massless.masters import master_series
from feynrules.integrals.massless.rational import Ratio
from feynrules.integrals.massless.reduction import ZERO, Edges, Reduction
from feynrules.integrals.series import Series, ring

_VANISHING = 1 << 20  # the valuation of a node without terms


class Table:
    """Integrates any number of integrands, and reduces each integral once. Drop a table that has raised an error."""

    def __init__(self) -> None:
        self._reduction = Reduction()
        self._layers: list[Edges] = []  # each leads only to the sources of earlier ones
        self._valuations = np.zeros(0, np.int64)
        self._factor_valuations = np.zeros(0, np.int64)
        self._units: list[Ratio] = []  # the factors without their powers of ep
        self._length = self._stride = self._layers_done = 0
        self._values: list[fmpq_poly] = []
        self._multipliers: dict[tuple[int, int], fmpq_poly] = {}

    def __len__(self) -> int:
        return self._reduction.size

    def integrate(self, integrand: Integrand, order: int, spare: int = 0) -> Series:
        """Through ep^order. If the table has to be deepened, it gains `spare` more terms, for integrands to come."""
        roots, layers = self._reduction.extend(integrand.parent, integrand.indices)
        self._add(layers[::-1])
        nodes = roots[integrand.rows]
        kept = nodes != ZERO
        low = int(self._valuations[nodes[kept]].min(initial=_VANISHING))
        if low > order:
            return Series(ring(integrand.spectators), {}, order)
        length, masters = order - low + 1, len(self._reduction.masters)
        if length > self._length or masters > self._stride:
            self._length = max(self._length, length + spare * (length > self._length))
            self._stride = max(masters, 2 * integrand.parent.loops)  # room for those that later integrals bring
            self._layers_done, self._values, self._multipliers = 0, [], {}
        self._evaluate()
        labels = np.stack([integrand.columns[kept], integrand.d_powers[kept], nodes[kept]], axis=1)
        sums = self._sums(integrand, *grouped_sums(labels, integrand.numbers[kept]), low, length)
        return self._with_masters(integrand, sums, low, order)

    def _add(self, layers: list[Edges]) -> None:
        reduction = self._reduction
        parts = [factor.split() for factor in reduction.factors[len(self._units) :]]
        self._units += [unit for _, unit in parts]
        self._factor_valuations = np.append(self._factor_valuations, np.array([n for n, _ in parts], np.int64))
        self._valuations = np.append(self._valuations, np.full(reduction.size - len(self._valuations), _VANISHING))
        self._valuations[list(reduction.masters)] = 0
        for edges in layers:
            np.minimum.at(self._valuations, edges.sources, self._term_valuations(edges))
        self._layers += layers

    def _term_valuations(self, edges: Edges) -> Integers:
        return self._valuations[edges.targets] + self._factor_valuations[edges.factors]

    def _evaluate(self) -> None:
        """Gives a value to each node that has none."""
        values, size = self._values, self._length * self._stride
        values += [fmpq_poly()] * (len(self) - len(values))
        for j, node in enumerate(self._reduction.masters):
            values[node] = fmpq_poly([0] * j + [1])
        for edges in self._layers[self._layers_done :]:
            shifts = self._term_valuations(edges) - self._valuations[edges.sources]
            rows = np.lexsort((shifts, edges.factors, edges.sources))
            rows = rows[shifts[rows] < self._length]
            labels = np.stack([edges.sources[rows], edges.factors[rows], shifts[rows]], axis=1)
            ends = np.flatnonzero(np.diff(labels, axis=0, append=-1).any(axis=1))
            terms = (
                values[target] if number == 1 else values[target] * number
                for target, number in zip(edges.targets[rows].tolist(), edges.numbers[rows].tolist(), strict=True)
            )
            for (source, *key), count in zip(labels[ends].tolist(), np.diff(ends, prepend=-1).tolist(), strict=True):
                part = next(terms)
                for _ in range(count - 1):
                    part += next(terms)
                values[source] += part.mul_low(self._multiplier(*key), size)
        self._layers_done = len(self._layers)

    def _multiplier(self, factor: int, shift: int) -> fmpq_poly:
        if (factor, shift) not in self._multipliers:
            series = self._units[factor].taylor(self._length - shift).left_shift(shift)
            self._multipliers[factor, shift] = self._spread(series)
        return self._multipliers[factor, shift]

    def _spread(self, series: fmpq_poly) -> fmpq_poly:
        return fmpq_poly(series.numer().inflate(self._stride), series.denom())

    def _sums(
        self, integrand: Integrand, labels: Integers, numbers: np.ndarray, low: int, length: int
    ) -> dict[int, fmpq_poly]:
        """For each column the sum of its terms, with the valuation `low`. A label is (column, power of d, node)."""
        size, nodes = length * self._stride, np.unique(labels[:, 2])
        shifts = np.minimum(self._valuations[nodes] - low, length) * self._stride
        aligned = {
            node: self._values[node].truncate(size - shift).left_shift(shift)
            for node, shift in zip(nodes.tolist(), shifts.tolist(), strict=True)
        }
        parts: dict[tuple[int, int], fmpq_poly] = defaultdict(fmpq_poly)
        for (column, power, node), number in zip(labels.tolist(), numbers.tolist(), strict=True):
            parts[column, power] += aligned[node] * number
        d, scale = self._spread(fmpq_poly([integrand.dimension, -2])), self._spread(integrand.scale.taylor(length))
        sums: dict[int, fmpq_poly] = defaultdict(fmpq_poly)
        for (column, power), part in parts.items():
            sums[column] += part.mul_low(d.pow_trunc(power, size).mul_low(scale, size), size)
        return sums

    def _with_masters(self, integrand: Integrand, sums: dict[int, fmpq_poly], low: int, order: int) -> Series:
        context = ring(integrand.spectators)
        terms: list[dict[int, dict[tuple[int, ...], fmpq]]] = [defaultdict(dict) for _ in range(self._stride)]
        for column, total in sums.items():
            for at, number in enumerate(total.coeffs()):
                if number:
                    terms[at % self._stride][low + at // self._stride][tuple(integrand.monomials[column])] = number
        value = Series(context, {}, order)
        for master, powers in zip(self._reduction.masters.values(), terms, strict=False):
            if powers:
                coefficient = Series(context, {n: context.from_dict(part) for n, part in powers.items()}, order)
                value += coefficient * master_series(master, order - coefficient.valuation)
        if value.order != order:
            raise Refusal(f"the master integrals give this integral through ep^{value.order}, not through ep^{order}")
        return value
