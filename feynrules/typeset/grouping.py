"""A sum in the order in which a paper prints it: by powers of ep, then functions, couplings and masses, then colour."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import sympy

from feynrules.exact.symbols import ep, logp
from feynrules.groups.word_sums import Word, entry_of, tensor_names

Power = tuple[sympy.Expr, sympy.Expr]  # base and exponent
Monomial = frozenset[Power]
Terms = dict[Monomial, Fraction]

_POLE, _FUNCTION, _COUPLING, _COLOUR, _LOGARITHM, _INNERMOST = range(6)
_COLOUR_NAMES = re.compile(r"(CA|CF|TF|NA|NR|N|nf|n|d33|d[RA][RA3])(_\w+)?")


class Group(NamedTuple):
    """number × factors × the sum of the parts, if there are any."""

    number: Fraction
    factors: tuple[Power, ...]
    parts: tuple["Group", ...] = ()

    @property
    def depth(self) -> int:
        return 1 + max(part.depth for part in self.parts) if self.parts else 0


def terms_of(*expressions: sympy.Expr) -> Terms:
    """The terms of their sum, multiplied out. A power of a sum stays as it is."""
    total: Terms = defaultdict(Fraction)
    for expression in expressions:
        for number, powers in _products(expression):
            total[frozenset(power for power in powers.items() if power[1] != 0)] += number
    return {monomial: number for monomial, number in total.items() if number}


def _products(expression: sympy.Expr) -> Iterator[tuple[Fraction, dict[sympy.Expr, sympy.Expr]]]:
    for term in sympy.Add.make_args(expression):
        number, powers, sums = Fraction(1), {}, []
        for factor in sympy.Mul.make_args(term):
            if factor.is_Rational:
                number *= Fraction(factor.p, factor.q)
            elif factor.is_Float and factor < 0:
                number, powers[-factor] = -number, sympy.S.One
            elif factor.is_Add:
                sums.append(list(_products(factor)))
            else:
                base, exponent = factor.args if factor.is_Pow and factor.exp.is_Integer else (factor, sympy.S.One)
                powers[base] = exponent
        found = [(number, powers)]
        for inner in sums:
            found = [_times(first, second) for first in found for second in inner]
        yield from found


def _times(
    first: tuple[Fraction, dict[sympy.Expr, sympy.Expr]], second: tuple[Fraction, dict[sympy.Expr, sympy.Expr]]
) -> tuple[Fraction, dict[sympy.Expr, sympy.Expr]]:
    number, powers = first[0] * second[0], first[1] | second[1]
    for base in first[1].keys() & second[1].keys():
        powers[base] = first[1][base] + second[1][base]
        if base == sympy.I:
            number, powers[base] = -number, sympy.S.Zero
    return number, powers


def grouped(terms: Terms, level: int = _POLE) -> Group:
    """The terms with their common factors taken out, level by level."""
    common = frozenset.intersection(*terms) if terms else frozenset()
    factors = tuple(sorted(common, key=_place))
    if len(terms) <= 1:
        return Group(sum(terms.values(), Fraction()), factors)
    content = Fraction(-1 if common and all(number < 0 for number in terms.values()) else 1)
    if any(base == sympy.pi and exponent.is_negative for base, exponent in common):  # 16π² belongs together
        content /= math.lcm(*(number.denominator for number in terms.values()))
    classes: dict[Monomial, Terms] = {}
    while len(classes) < 2:
        classes = defaultdict(dict)
        for monomial, number in terms.items():
            rest = monomial - common
            classes[frozenset(power for power in rest if _place(power)[0] == level)][rest] = number / content
        level += 1
    parts: list[Group] = []
    # A series in ep begins with its highest pole, but a Z factor with its 1.
    is_z = level - 1 == _POLE and terms.get(frozenset()) == 1 and len(classes[frozenset()]) == 1
    for key in sorted(classes, key=_order, reverse=is_z):
        part = grouped(classes[key], level)
        parts += part.parts if part.parts and not part.factors else [part]
    return Group(content, factors, tuple(parts))


def _order(monomial: Monomial) -> tuple[int, list[tuple[str, int]]]:
    """Low powers first; of colour factors, those with fewer closed loops."""
    weights = [(base, int(exponent)) for base, exponent in monomial if base not in (sympy.pi, sympy.I)]
    degree = sum(n * _degree(base) for base, n in weights)
    return degree, sorted((_name(base), -int(exponent)) for base, exponent in monomial)


def _place(power: Power) -> tuple[int, bool, str]:
    """The level of a factor, and its place in a product."""
    base, exponent = power
    return _COUPLING if base == sympy.pi and exponent.is_negative else _level(base), not base.is_number, _name(base)


@lru_cache(maxsize=4096)
def _degree(base: sympy.Expr) -> int:
    return len(tensor_names(base)) or int(_level(base) != _COLOUR or _name(base).startswith("n"))


@lru_cache(maxsize=4096)
def _name(base: sympy.Expr) -> str:
    return str(base)


@lru_cache(maxsize=4096)
def _level(base: sympy.Expr) -> int:
    if base == ep:
        return _POLE
    if isinstance(base, Word):
        return _FUNCTION
    if entry_of(base):
        return _COUPLING
    if base.is_Symbol and _COLOUR_NAMES.fullmatch(base.name):
        return _COLOUR
    if base == logp:
        return _LOGARITHM
    if base.is_Symbol and base.name.partition("_")[0] == "xi":
        return _INNERMOST
    if base.is_number and not base.is_algebraic:
        return _INNERMOST
    return _FUNCTION if base.is_Function and not isinstance(base, sympy.conjugate) else _COUPLING
