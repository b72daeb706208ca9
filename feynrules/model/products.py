"""Reading masses, Yukawa terms and potentials: a formula becomes a sum of products of fields.

The order of fermions carries no sign, since ψχ = χψ for a Lorentz scalar. Indices are contracted later.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import reduce
from itertools import count
from typing import NamedTuple

import sympy

from feynrules import parsing
from feynrules.errors import InputError, Refusal, suggestion
from feynrules.model.conjugation import OPPOSITE
from feynrules.model.particles import Particle
from feynrules.syntax import Node, excerpt, parse_tree

MAX_PRODUCTS = 20_000  # formed while one formula is multiplied out
MAX_FIELDS = 12
MAX_TENSORS = 8
IMPLICIT = "_"  # an index left to be contracted like those of a field without brackets
_TENSORS = ("T", "f", "d", "eps", "epsilon")
_DAGGERS = ("bar", "conj", "conjugate", "dagger")


class Factor(NamedTuple):
    """A field or an invariant tensor."""

    name: str
    indices: tuple[str, ...] = ()
    scopes: tuple[int, ...] = ()  # the parentheses around it, from the inside


class Product(NamedTuple):
    coefficient: sympy.Expr = sympy.S.One
    fields: tuple[Factor, ...] = ()
    tensors: tuple[Factor, ...] = ()
    projector: str = ""

    @property
    def is_number(self) -> bool:
        return not (self.fields or self.tensors or self.projector)


Sum = list[Product]
_LEFT, _RIGHT = Product(projector="L"), Product(projector="R")
_GAMMA5 = [_RIGHT, _LEFT._replace(coefficient=sympy.S.NegativeOne)]
_BUILT_IN: Mapping[str, Sum] = {
    **dict.fromkeys(("PL", "P_L"), [_LEFT]),  # noqa: RUF024
    **dict.fromkeys(("PR", "P_R"), [_RIGHT]),  # noqa: RUF024
    **dict.fromkeys(("g5", "gamma5", "gamma_5"), _GAMMA5),
    **{name: [Product(value)] for name, value in {**parsing.CONSTANTS, "i": sympy.I}.items()},
}


class Formula:
    """One formula. `fields` has particles and antiparticles; of the `symbols`, only `complex_symbols` are not real."""

    def __init__(
        self,
        text: str,
        fields: Mapping[str, Particle],
        symbols: Iterable[sympy.Symbol],
        complex_symbols: Collection[sympy.Symbol],
    ) -> None:
        self.text, self.fields = text, fields
        self._names = {
            **_BUILT_IN,
            **{f"{name}bar": [Product(fields=(Factor(field.anti),))] for name, field in fields.items()},
            **{name: [Product(fields=(Factor(name),))] for name in fields},
            **{symbol.name: [Product(symbol)] for symbol in symbols},
        }
        self._conjugates = {sympy.I: -sympy.I}
        for symbol in complex_symbols:
            self._conjugates |= {symbol: sympy.conjugate(symbol), sympy.conjugate(symbol): symbol}
        self._fresh = count()
        self._budget = MAX_PRODUCTS

    def terms(self) -> tuple[Node, ...]:
        tree = parse_tree(self.text, {"sqrt", *_DAGGERS} - self._names.keys(), self._names)
        return tree.args if tree.kind == "sum" else (tree,)

    def dagger(self, products: Sum) -> Sum:
        """The Hermitian conjugate. The factors keep their order, which fixes the sign of an implicit ε."""
        return [
            Product(
                coefficient.xreplace(self._conjugates),
                tuple(field._replace(name=self.fields[field.name].anti) for field in fields),
                tuple(_transposed(tensor) for tensor in tensors),
                OPPOSITE[projector],
            )
            for coefficient, fields, tensors, projector in products
        ]

    def expand(self, node: Node) -> Sum:
        match node.kind:
            case "number":
                return [Product(parsing.number(node.text))]
            case "name":
                return self._name(node)
            case "sum":
                return self._sum(node)
            case "product":
                self._refuse_star_as_conjugate(node)
                return reduce(self._times, map(self.expand, node.args))
            case "neg":
                return negative(self.expand(node.args[0]))
            case "inverse":
                return [Product(parsing.power(self._number(node.args[0]), sympy.S.NegativeOne))]
            case "factorial":
                return [Product(parsing.factorial(self._number(node.args[0])))]
            case "group":
                return self._enclosed(self.expand(node.args[0]))
            case "power":
                return self._power(*node.args)
            case "indexed":
                return self._indexed(node)
            case "dagger":
                return self.dagger(self.expand(node.args[0]))
            case "call" if len(node.args) == 1 and node.text == "sqrt":
                return [Product(parsing.power(self._number(node.args[0]), sympy.S.Half))]
            case "call" if len(node.args) == 1:
                return self._enclosed(self.dagger(self.expand(node.args[0])))
        advice = {"call": "takes one argument", "abs": "needs an even power", "hc": "must be added to other terms"}
        raise InputError(f"{self._quote(node)} {advice[node.kind]}")

    def _quote(self, node: Node) -> str:
        return excerpt(self.text[node.start : node.end])

    def _name(self, node: Node) -> Sum:
        if node.text in self._names:
            return self._names[node.text]
        known = [name for name in self._names if name not in _BUILT_IN and "~" not in name]
        raise InputError(
            f"{excerpt(node.text)} is neither in [fields] nor in [parameters]{suggestion(node.text, known[::-1])}"
        )

    def _number(self, node: Node) -> sympy.Expr:
        value = self.expand(node)
        if not all(product.is_number for product in value):
            raise InputError(f"{self._quote(node)} stands where only numbers and parameters can")
        return sympy.Add(*(product.coefficient for product in value))

    def _refuse_star_as_conjugate(self, node: Node) -> None:
        for left, right in zip(node.args, node.args[1:], strict=False):
            between = self.text[left.end : right.start]
            if left.kind == "name" and between[:1] in ("*", "∗") and between[1:2].isspace():
                raise InputError(
                    f"the star after {self._quote(left)} may be a product or a conjugate; "
                    "write a space before it, or † for the conjugate"
                )

    def _sum(self, node: Node) -> Sum:
        total: Sum = []
        start = 0
        for term in node.args:
            if (sign := conjugate_sign(term)) and len(total) > start:
                conjugate = self.dagger(total[start:])
                total += conjugate if sign > 0 else negative(conjugate)
                start = len(total)
            else:
                total += self.expand(term)
        self._spend(len(total))
        if all(product.is_number for product in total):
            return [Product(parsing.bounded(sympy.Add(*(product.coefficient for product in total))))]
        return total

    def _spend(self, products: int) -> None:
        self._budget -= products
        if self._budget < 0:
            raise Refusal(f"the formula multiplies out to more than the limit of {MAX_PRODUCTS:,} products")

    def _times(self, first: Sum, second: Sum) -> Sum:
        self._spend(max(1, len(first) * len(second)))
        products = [
            Product(
                parsing.bounded(a.coefficient * b.coefficient),
                a.fields + b.fields,
                a.tensors + b.tensors,
                a.projector or b.projector,
            )
            for a in first
            for b in second
            if {a.projector, b.projector} != {"L", "R"}
        ]
        if any(len(product.fields) > MAX_FIELDS for product in products):
            raise InputError(f"it is not renormalisable: it has more than {MAX_FIELDS} fields")
        if any(len(product.tensors) > MAX_TENSORS for product in products):
            raise Refusal(f"it has more than the limit of {MAX_TENSORS} tensors")
        return products

    def _enclosed(self, products: Sum) -> Sum:
        """Parentheses: the fields get a common scope, and indices summed inside are hidden from the outside."""
        scope = next(self._fresh)

        def enclose(factors: tuple[Factor, ...], uses: Counter[str]) -> Iterator[Factor]:
            for name, indices, scopes in factors:
                hidden = (f"{index} {scope}" if uses[index] > 1 and index != IMPLICIT else index for index in indices)
                yield Factor(name, tuple(hidden), (*scopes, scope))

        result = []
        for product in products:
            uses = Counter(index for factor in product.fields + product.tensors for index in factor.indices)
            fields, tensors = tuple(enclose(product.fields, uses)), tuple(enclose(product.tensors, uses))
            result.append(product._replace(fields=fields, tensors=tensors))
        return result

    def _power(self, base: Node, exponent: Node) -> Sum:
        times = self._number(exponent)
        if base.kind == "abs":
            times /= 2
            if not times.is_Integer:
                raise InputError(f"{self._quote(base)} needs an even power")

        def copy() -> Sum:  # expanded anew each time, so that each has its own scopes and summed indices
            if base.kind != "abs":
                return self.expand(base)
            left, right = (self._enclosed(self.expand(base.args[0])) for _ in range(2))
            return self._enclosed(self._times(self.dagger(left), right))

        result = copy()
        if times.is_Rational and times.q <= 2 and all(product.is_number for product in result):
            return [Product(parsing.power(sympy.Add(*(product.coefficient for product in result)), times))]
        if not (times.is_Integer and times > 0):
            raise InputError(f"the power of {self._quote(base)} must be a positive whole number")
        for _ in range(times - 1):
            result = self._times(result, copy())
        return self._enclosed(result)

    def _indexed(self, node: Node) -> Sum:
        base, indices = node.args[0], tuple(index.text for index in node.args[1:])
        if base.kind == "name" and base.text in _TENSORS and base.text not in self.fields:
            return [Product(tensors=(Factor(base.text.removesuffix("ilon"), indices),))]
        products = self.expand(base)
        if any(len(product.fields) != 1 or product.fields[0].indices or product.tensors for product in products):
            raise InputError(f"{self._quote(node)}: only a field, T, f, d or eps takes indices")
        return [product._replace(fields=(product.fields[0]._replace(indices=indices),)) for product in products]


def conjugate_sign(term: Node) -> int:
    """1 for "+ h.c.", -1 for "- h.c.", and 0 for any other term."""
    if term.kind == "neg":
        return -conjugate_sign(term.args[0])
    return int(term.kind == "hc")


def negative(products: Sum) -> Sum:
    return [product._replace(coefficient=-product.coefficient) for product in products]


def _transposed(tensor: Factor) -> Factor:
    """(T^a_ij)* = T^a_ji; the other tensors are real."""
    if tensor.name != "T":
        return tensor
    return tensor._replace(indices=tensor.indices[:1] + tensor.indices[:0:-1])
