"""Expressions as pieces of typeset mathematics, between any two of which a line may break."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import sympy

from feynrules.exact.symbols import ep, logp, pp
from feynrules.model.model import Model
from feynrules.typeset import names
from feynrules.typeset.boxes import (
    COMMA,
    MINUS,
    NEGATIVE,
    NOTHING,
    PLUS,
    STAR,
    THIN_SPACE,
    Math,
    bracketed,
    brackets,
    fraction,
    letter,
    number,
    root,
    row,
    scripted,
    word,
)
from feynrules.typeset.grouping import Group, Power, grouped, terms_of

_TWO = number(2)
_LOGARITHM = Math(r"\ln", "<mi>ln</mi>", 1.0)
_SCALE = fraction(row(NEGATIVE, scripted(letter("p"), NOTHING, _TWO)), scripted(letter("μ"), NOTHING, _TWO))
_CONSTANTS = {sympy.I: letter("i"), sympy.pi: letter("π"), sympy.EulerGamma: scripted(letter("γ"), letter("E"))}
_FUNCTIONS = {"zeta": letter("ζ"), "gamma": letter("Γ"), "log": _LOGARITHM, "exp": word("exp")}
_FUNCTIONS |= {"B0fin": scripted(letter("B"), number(0), word("fin"))}


class Piece(NamedTuple):
    math: Math
    fresh: bool = False  # it begins a new power of ep, and so a new line of a long formula


class Typesetter:
    """A model tells which symbols are squares: m2 is m² if it is a particle's squared mass."""

    def __init__(self, model: Model | None = None) -> None:
        masses = [particle.mass2.as_coeff_Mul()[1] for particle in model.particles] if model else []
        squares = [mass for mass in masses if mass.is_Symbol]
        self._squares = {x: names.symbol(x.name[:-1]) for x in squares if x.name.endswith("2")} | {pp: letter("p")}
        self._powers: dict[Power, Math] = {}
        self._meanings: dict[str, sympy.Expr] = {}

    def squares(self) -> dict[str, Math]:
        return {x.name: self._power(x, sympy.S.One) for x in self._squares}

    def pieces(self, expression: sympy.Expr) -> list[Piece]:
        group = grouped(terms_of(sympy.Integer(expression) if isinstance(expression, int) else expression))
        if group.parts and not group.factors:
            return self._sum(group.parts)
        return self._sum([group])

    def whole(self, expression: sympy.Expr) -> Math:
        return row(*(piece.math for piece in self.pieces(expression)))

    def _sum(self, groups: Sequence[Group]) -> list[Piece]:
        pieces = []
        for place, group in enumerate(groups):
            sign = (MINUS if group.number < 0 else PLUS) if place else NEGATIVE if group.number < 0 else NOTHING
            # A function follows a bracket, which would otherwise look like its argument.
            late = [power for power in group.factors if group.parts and _rank(power[0]) == 3 and power[1] > 0]
            head = self._product(abs(group.number), [x for x in group.factors if x not in late], alone=not group.parts)
            fresh = place > 0 and bool(groups[place - 1].factors or groups[place - 1].parts)
            fresh &= _pole(group) != _pole(groups[place - 1])
            if not group.parts:
                pieces.append(Piece(row(sign, head), fresh))
                continue
            left, right = brackets(group.depth + 1 if group.depth > 1 or _is_tall(group) else 1)
            first, *others = self._sum(group.parts)
            pieces += [Piece(row(sign, head, left, first.math), fresh), *others]
            pieces[-1] = pieces[-1]._replace(math=row(pieces[-1].math, right, *(self._power(*x) for x in late)))
        return pieces

    def _product(self, size: Fraction, factors: Sequence[Power], alone: bool) -> Math:
        """Symbols stand beside a numerical fraction, and on the line of any other."""
        factors = sorted(factors, key=lambda power: _rank(power[0]))
        above = [self._power(base, exponent) for base, exponent in factors if not exponent.is_negative]
        below = [self._power(base, -exponent) for base, exponent in factors if exponent.is_negative]
        top = number(size.numerator) if size.numerator != 1 else NOTHING
        if below:
            bottom = row(number(size.denominator) if size.denominator != 1 else NOTHING, *below)
            return fraction(row(top, *above) if top.tex or above else number(1), bottom)
        if size.denominator != 1:
            return row(
                fraction(number(size.numerator), number(size.denominator)), THIN_SPACE if above else NOTHING, *above
            )
        return row(top, *above) if top.tex or above or not alone else number(1)

    def _power(self, base: sympy.Expr, exponent: sympy.Expr) -> Math:
        if (base, exponent) not in self._powers:
            raised = number(int(exponent)) if exponent != 1 else NOTHING
            if base in self._squares:
                math = scripted(self._squares[base], NOTHING, number(2 * int(exponent)))
            elif base == logp:
                math = row(THIN_SPACE, scripted(_LOGARITHM, NOTHING, raised), THIN_SPACE, _SCALE)
            elif base.is_Function and not isinstance(base, sympy.conjugate):
                math = (names.colour_tensor(str(base)) if exponent == 1 else None) or self._call(base, raised)
            else:
                math = scripted(self._base(base, bool(raised.tex)), NOTHING, raised)
            self._powers[base, exponent] = math
        return self._powers[base, exponent]

    def _base(self, base: sympy.Expr, raised: bool) -> Math:
        if base.is_Symbol:
            math = names.symbol(base.name)
            # mt and m_t must not look alike.
            return math if self._meanings.setdefault(math.tex, base) == base else word(base.name)
        if base in _CONSTANTS:
            return _CONSTANTS[base]
        if base.is_Add or base.is_Mul or base.is_Rational:
            return bracketed(self.whole(base))
        if isinstance(base, sympy.conjugate):
            math = scripted(self._base(base.args[0], True), NOTHING, STAR)
        elif base.is_Pow and base.exp == sympy.S.Half:
            math = root(self.whole(base.base))
        elif base.is_Pow:
            math = scripted(self._base(base.base, True), NOTHING, self.whole(base.exp))
        else:
            math = word(str(base))
        return bracketed(math) if raised else math

    def _call(self, call: sympy.Expr, raised: Math) -> Math:
        name = call.func.__name__
        head = _FUNCTIONS.get(name) or (names.symbol(name) if name[-1].isdigit() else word(name))
        arguments = bracketed(row(*map(self.whole, call.args), between=COMMA))
        return row(THIN_SPACE, scripted(head, NOTHING, raised), arguments)


def _pole(group: Group) -> sympy.Expr | None:
    return dict(group.factors).get(ep)


def _is_tall(group: Group) -> bool:
    return any(part.number.denominator > 1 or any(n < 0 or x == logp for x, n in part.factors) for part in group.parts)


def _rank(base: sympy.Expr) -> int:
    """Algebraic numbers come first in a product, and functions last."""
    if base.is_Symbol:
        return 3 if base == logp else 1 + (base == ep)
    return 1 if isinstance(base, sympy.conjugate) else 3 if base.is_Function else 2 * (not base.is_number)
