"""Rational functions of parameters that are not independent, such as sw and cw or the entries of a unitary matrix."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce

import sympy
from flint import fmpz_mpoly, fmpz_mpoly_ctx, fmpz_mpoly_vec

from feynrules.exact.polynomials import Atoms

_Ratio = tuple[fmpz_mpoly, fmpz_mpoly]
_ROOTS = [(sympy.I, -1), (sympy.sqrt(2), 2)]
Relation = tuple[sympy.Expr, sympy.Expr]


def definitions(relations: Sequence[Relation]) -> list[Relation]:
    """Those that give a power of one symbol in terms of the others."""
    return [(left, right) for left, right in relations if left.as_base_exp()[0].is_Symbol]


def _sums_below(expression: sympy.Expr) -> frozenset[sympy.Expr]:
    """The sums that stand in denominators."""
    return frozenset(power.base for power in expression.atoms(sympy.Pow) if power.base.is_Add and power.exp < 0)


class Relations:
    """Each relation is (left, right). A power of a symbol on the left is always replaced by the right side; the other
    relations are used wherever they shorten an expression. Whatever they make vanish comes out as zero.
    """

    def __init__(self, relations: Sequence[Relation], expressions: Iterable[sympy.Expr]) -> None:
        """`expressions` hold every symbol that will be met."""
        self._powers = definitions(relations)
        others = [left - right for left, right in relations if (left, right) not in self._powers]
        eliminated = [left.as_base_exp()[0] for left, _ in self._powers] + [root for root, _ in _ROOTS]
        found = Atoms([*expressions, *(side for relation in relations for side in relation)]).atoms
        bases = (atom.base if atom.is_Pow and atom.exp == -1 else atom for atom in found)
        self._atoms = {atom: i for i, atom in enumerate(dict.fromkeys([*eliminated, *bases]))}
        self._ring = fmpz_mpoly_ctx.get(("x", len(self._atoms)), "lex")
        self._replaced = [self._ratio(left - right)[0] for left, right in self._powers]
        self._replaced += [self._ratio(root)[0] ** 2 - square for root, square in _ROOTS]
        self._graded = fmpz_mpoly_ctx.get(self._ring.names(), "degrevlex")  # in which a Gröbner basis stays small
        generators = [self._in_graded(self._ratio(relation)[0]) for relation in others]
        self._basis = (
            list(fmpz_mpoly_vec(generators, self._graded).buchberger_naive().autoreduction()) if generators else []
        )
        self._bound = {self._atoms[atom] for atom in Atoms(others).atoms}

    def simplified(self, expression: sympy.Expr) -> sympy.Expr:
        """A sum of terms. Those that came with different sums in their denominators stay apart."""
        parts: dict[frozenset, list[_Ratio]] = {}
        for term in sympy.Add.make_args(sympy.S(expression)):
            parts.setdefault(_sums_below(term), []).append(self._ratio(term))
        ratios = [reduce(_sum, each) for each in parts.values()]
        if not _remainder(self._in_graded(_remainder(reduce(_sum, ratios)[0], self._replaced)), self._basis):
            return sympy.S.Zero
        terms = []
        for ratio in ratios:
            top, bottom = (_remainder(part, self._replaced) for part in ratio)
            groups = map(self._in_graded, self._grouped(top, self._bound))
            shortest = (min(group, _remainder(group, self._basis), key=len) for group in groups)
            top = self._ring.from_dict({powers: number for group in shortest for powers, number in group.terms()})
            summed = {i for i, degree in enumerate((bottom / bottom.term_content()).degrees()) if degree}
            terms += [term for group in self._grouped(top, summed) for term in self._cancelled(group, bottom)]
        return sympy.Add(*terms)

    def _in_graded(self, polynomial: fmpz_mpoly) -> fmpz_mpoly:
        return self._graded.from_dict(polynomial.to_dict())

    def _grouped(self, polynomial: fmpz_mpoly, free: set[int]) -> Iterator[fmpz_mpoly]:
        """Split into parts whose terms differ only in the `free` generators."""
        groups: dict[tuple[int, ...], dict] = {}
        for powers, number in polynomial.terms():
            groups.setdefault(tuple(n for i, n in enumerate(powers) if i not in free), {})[powers] = number
        return map(self._ring.from_dict, groups.values())

    def _cancelled(self, top: fmpz_mpoly, bottom: fmpz_mpoly) -> list[sympy.Expr]:
        common = top.gcd(bottom)
        top, bottom, scale = top / common, bottom / common, sympy.S.One
        for left, right in self._powers:
            while right.is_Add and not bottom % (factor := self._ratio(right)[0]):
                bottom, scale = bottom / factor, scale * left
        number, factors = bottom.factor()
        inverses = [sympy.Add(*self._terms(factor)) ** -int(n) for factor, n in factors]
        return [sympy.Mul(term / (scale * int(number)), *inverses) for term in self._terms(top)]

    def _ratio(self, expression: sympy.Expr) -> _Ratio:
        if expression in self._atoms:
            return self._ring.gen(self._atoms[expression]), self._ring.constant(1)
        if expression.is_Rational:
            return self._ring.constant(int(expression.p)), self._ring.constant(int(expression.q))
        if expression.is_Pow:
            top, bottom = self._ratio(expression.base)[:: 1 if expression.exp > 0 else -1]
            return top ** abs(int(expression.exp)), bottom ** abs(int(expression.exp))
        return reduce(_sum if expression.is_Add else _product, map(self._ratio, expression.args))

    def _terms(self, polynomial: fmpz_mpoly) -> list[sympy.Expr]:
        return [
            sympy.Mul(int(number), *(atom ** int(n) for atom, n in zip(self._atoms, powers, strict=True) if n))
            for powers, number in polynomial.terms()
        ]


def _sum(a: _Ratio, b: _Ratio) -> _Ratio:
    common = a[1].gcd(b[1])
    return a[0] * (b[1] / common) + b[0] * (a[1] / common), a[1] * (b[1] / common)


def _product(a: _Ratio, b: _Ratio) -> _Ratio:
    return a[0] * b[0], a[1] * b[1]


def _remainder(polynomial: fmpz_mpoly, basis: Sequence[fmpz_mpoly]) -> fmpz_mpoly:
    while (reduced := reduce(lambda left, divisor: left % divisor, basis, polynomial)) != polynomial:
        polynomial = reduced
    return polynomial
