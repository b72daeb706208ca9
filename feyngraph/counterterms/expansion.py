"""Series in the loop order, on FLINT.

A quantity is a list of sympy expressions, one for each loop order l, with poles up to 1/ep^l. Written in ep and
t = (loop counter)/ep it is a polynomial, whose terms t^l ep^k are poles for k < l and finite for k = l.
"""

from collections.abc import Iterable, Mapping, Sequence

import sympy
from flint import fmpq_mpoly

from feynrules.exact.polynomials import Atoms, atom_derivative
from feynrules.exact.symbols import ep

Orders = Sequence[sympy.Expr]

_T = sympy.Dummy("t")


class LoopRing:
    """The polynomials that hold the given quantities through `loops`, down to their finite parts.

    They can be differentiated by the `parameters`.
    """

    def __init__(self, quantities: Iterable[Orders], loops: int, parameters: Sequence[sympy.Symbol]) -> None:
        self.loops = loops
        atoms = Atoms([_T, ep, 1 / ep, *(value for orders in quantities for value in orders)]).atoms
        # The derivatives of 1/(a + b) or exp(i a) bring in only a, b and i, so one round is enough.
        slopes = [atom_derivative(atom, x) for atom in atoms for x in atom.free_symbols.intersection(parameters)]
        self._atoms = Atoms([*atoms, *slopes])
        self._t, self._ep, self._inverse_ep = map(self._atoms.polynomial, (_T, ep, 1 / ep))
        self.zero, self.one = self._t * 0, self._t**0

    def of(self, orders: Orders) -> fmpq_mpoly:
        total = self.zero
        for loops, value in enumerate(orders[: self.loops + 1]):
            rest = self._atoms.polynomial(value)
            for power in range(loops, -1, -1):
                rest, part = divmod(rest, self._inverse_ep)
                total += part * self._ep**power * self._t**loops
            assert not rest, "a pole is deeper than its number of loops"
        return self._cut(total)

    def times(self, *factors: fmpq_mpoly) -> fmpq_mpoly:
        product = self.one
        for factor in factors:
            product = self._cut(product * factor)
        return product

    def derivative(self, value: fmpq_mpoly, symbol: sympy.Symbol) -> fmpq_mpoly:
        return self._atoms.derivative(value, symbol)

    def loop_number(self, value: fmpq_mpoly) -> fmpq_mpoly:
        """Each term times its number of loops and ep."""
        return self.times(self._t, self._ep, self.derivative(value, _T))

    def shifted(self, value: fmpq_mpoly, shifts: Mapping[sympy.Symbol, fmpq_mpoly]) -> fmpq_mpoly:
        """The value at parameters x + shifts[x], by Taylor's series. The shifts begin at one loop."""
        terms = [(value, self.one, self.loops)]  # a derivative, what multiplies it, and the orders left for it
        for symbol, shift in shifts.items():
            for slope, factor, room in list(terms) if shift else ():
                for n in range(1, room + 1):
                    if not (slope := self.derivative(slope % self._t ** (room - n + 1), symbol) / n):
                        break
                    factor = self.times(factor, shift)
                    terms.append((slope, factor, room - n))
        return sum((self.times(slope, factor) for slope, factor, _ in terms), self.zero)

    def poles(self, value: fmpq_mpoly, loops: int) -> sympy.Expr:
        part = self._order(value, loops) % self._ep**loops
        return sympy.Add(*(term / ep**loops for term in sympy.Add.make_args(self._atoms.expression(part))))

    def finite(self, value: fmpq_mpoly, loops: int) -> sympy.Expr:
        return self._atoms.expression(self._order(value, loops) // self._ep**loops % self._ep)

    def _order(self, value: fmpq_mpoly, loops: int) -> fmpq_mpoly:
        return value // self._t**loops % self._t

    def _cut(self, value: fmpq_mpoly) -> fmpq_mpoly:
        return value % self._t ** (self.loops + 1) % self._ep ** (self.loops + 1)
