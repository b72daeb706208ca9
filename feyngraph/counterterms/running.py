"""The renormalisation group, from the counterterms.

No bare quantity depends on μ. With N the number of loops of a term, d/d ln μ² = -ep N + Σ beta_x ∂/∂x, so

    beta_x = N (simple pole of δx),        gamma = 2 N (simple pole of z),

and every higher pole follows from the lower ones.
"""

from collections.abc import Iterator
from typing import NamedTuple

import sympy
from flint import fmpq_mpoly

from feyngraph.counterterms.expansion import LoopRing, Orders
from feyngraph.counterterms.green import Component
from feyngraph.counterterms.solving import Counterterms
from feynrules.exact.symbols import ep

Pair = tuple[Component, Component]


class Running(NamedTuple):
    """Each entry lists its loop orders, from zero."""

    beta: dict[sympy.Symbol, Orders]
    gamma: dict[Pair, Orders]
    field_z: dict[Pair, Orders]
    violations: dict[sympy.Symbol | Pair, Orders]  # the poles that d/d ln μ² leaves, which must vanish


def running_of(found: Counterterms, loops: int) -> Running:
    beta = {symbol: _simple_poles(orders, 1) for symbol, orders in found.shifts.items()}
    gamma = {pair: _simple_poles(orders, 2) for pair, orders in found.z.items()}
    ring = LoopRing([*found.shifts.values(), *found.z.values()], loops)
    rates = {symbol: ring.of(orders) for symbol, orders in beta.items()}
    z, half_gamma = ({pair: ring.of(each[pair]) / n for pair in found.z} for each, n in ((found.z, 1), (gamma, 2)))

    def running(value: fmpq_mpoly) -> fmpq_mpoly:
        slopes = (ring.times(rate, ring.derivative(value, symbol)) for symbol, rate in rates.items())
        return sum(slopes, -ring.loop_number(value))

    def product(left: dict[Pair, fmpq_mpoly], right: dict[Pair, fmpq_mpoly], pair: Pair) -> Iterator[fmpq_mpoly]:
        return (
            ring.times(x, right[c, pair[1]]) for (b, c), x in left.items() if b == pair[0] and (c, pair[1]) in right
        )

    def poles(value: fmpq_mpoly) -> Orders:
        return [ring.poles(value, order) for order in range(loops + 1)]

    violations: dict[sympy.Symbol | Pair, Orders] = {x: poles(running(ring.of(found.shifts[x]))) for x in rates}
    violations |= {pair: poles(sum(product(z, half_gamma, pair), running(z[pair]))) for pair in z}
    field_z: dict[Pair, Orders] = {
        pair: [found.z[pair][0], *poles(sum(product(z, z, pair), ring.zero))[1:]] for pair in z
    }
    return Running(beta, gamma, field_z, violations)


def _simple_poles(orders: Orders, factor: int) -> Orders:
    return [
        sympy.Add(
            *(simple * factor * loops for term in sympy.Add.make_args(value) if not (simple := term * ep).has(ep))
        )
        for loops, value in enumerate(orders)
    ]
