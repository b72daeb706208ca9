"""The renormalisation group, from the counterterms.

No bare quantity depends on μ. With N the number of loops of a term, d/d ln μ² = -ep N + Σ beta_x ∂/∂x, so

    beta_x = N (simple pole of δx),        gamma = 2 N (simple pole of z),

and every higher pole follows from the lower ones.
"""

from typing import NamedTuple

import sympy
from flint import fmpq_mpoly

from feyngraph.counterterms.expansion import LoopRing, Orders
from feyngraph.counterterms.factors import Counterterms
from feyngraph.counterterms.green import Component, Pair
from feynrules.exact.symbols import ep

_Matrix = dict[Pair, fmpq_mpoly]


class Running(NamedTuple):
    """Each entry lists its loop orders, from zero."""

    beta: dict[sympy.Symbol, Orders]
    gamma: dict[Pair, Orders]
    field_z: dict[Pair, Orders]
    # The poles that d/d ln μ² leaves in each bare parameter and in each bare field. They must vanish.
    parameter_poles: dict[sympy.Symbol, Orders]
    field_poles: dict[Pair, Orders]


def running_of(found: Counterterms, loops: int) -> Running:
    """Return the renormalisation group functions, and the poles by which the counterterms contradict them."""
    beta = {symbol: _simple_poles(orders, 1) for symbol, orders in found.shifts.items()}
    gamma = {pair: _simple_poles(orders, 2) for pair, orders in found.z.items()}
    ring = LoopRing([*found.shifts.values(), *found.z.values()], loops, list(beta))
    rates = {symbol: ring.of(orders) for symbol, orders in beta.items()}
    z = {pair: ring.of(orders) for pair, orders in found.z.items()}
    half_gamma = {pair: ring.of(orders) / 2 for pair, orders in gamma.items()}

    def running(value: fmpq_mpoly) -> fmpq_mpoly:
        slopes = (ring.times(rate, ring.derivative(value, symbol)) for symbol, rate in rates.items())
        return sum(slopes, -ring.loop_number(value))

    def poles(value: fmpq_mpoly) -> Orders:
        return [ring.poles(value, order) for order in range(loops + 1)]

    parameter_poles = {symbol: poles(running(ring.of(orders))) for symbol, orders in found.shifts.items()}
    field_poles = {}
    for pair, value in _product(ring, z, half_gamma).items():
        field_poles[pair] = poles(value + running(z.get(pair, ring.zero)))
    field_z: dict[Pair, Orders] = {}
    for (b, a), value in _product(ring, z, z).items():
        field_z[b, a] = [sympy.Integer(int(a == b)), *poles(value)[1:]]
    return Running(beta, gamma, field_z, parameter_poles, field_poles)


def _product(ring: LoopRing, left: _Matrix, right: _Matrix) -> _Matrix:
    """Multiply two matrices. The product keeps every entry of `left`, and adds only those that do not vanish."""
    rows: dict[Component, list[tuple[Component, fmpq_mpoly]]] = {}
    for (c, a), value in right.items():
        rows.setdefault(c, []).append((a, value))
    product: _Matrix = dict.fromkeys(left, ring.zero)
    for (b, c), factor in left.items():
        for a, value in rows.get(c, ()):
            product[b, a] = product.get((b, a), ring.zero) + ring.times(factor, value)
    return {pair: value for pair, value in product.items() if value or pair in left}


def _simple_poles(orders: Orders, factor: int) -> Orders:
    return [
        sympy.Add(
            *(simple * factor * loops for term in sympy.Add.make_args(value) if not (simple := term * ep).has(ep))
        )
        for loops, value in enumerate(orders)
    ]
