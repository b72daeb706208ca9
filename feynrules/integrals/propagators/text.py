"""An integrand as it is typed: "(k1)^-2 * (k1+p)^-4 * k1.p".

`p` is the external momentum, and every other name a loop momentum. An even power of a momentum is a power of its
square. The dot binds first, so k.p^2 is (k·p)² and 1/k.k is 1/k².
"""

import re
from fractions import Fraction
from functools import reduce
from typing import TypeAlias

from flint import fmpq

from feynrules.errors import InputError, Refusal
from feynrules.integrals.ibp.family import MAX_LOOPS
from feynrules.integrals.propagators.integrand import MAX_POWER
from feynrules.integrals.propagators.products import Sum, Vector, added, as_square, dot, times
from feynrules.text.syntax import MAX_LENGTH, Node, excerpt, parse_tree

MAX_DIGITS = 1000

_END = r"(?:[^\W\d]\w{0,40}+|\))"  # of a momentum
_DOT = re.compile(_END + r"\s*[.·⋅∙](?=\s*(?:[^\W\d]|\())")
_Value: TypeAlias = Sum | Vector


def read(text: str) -> tuple[int, Sum]:
    """The number of loops, and the integrand."""
    if not isinstance(text, str) or not text.strip():
        raise InputError('an integrand is a text such as "(k)^-2 * (k+p)^-2"')
    plain = _DOT.sub(lambda match: match[0][:-1] + "*", text[: MAX_LENGTH + 1])
    if stray := re.search(_END + r"\.\S?", plain):
        raise InputError(f"the dot in {excerpt(text[slice(*stray.span())])} needs a momentum on each side")
    tree = parse_tree(plain)
    names = sorted(_names(tree) - {"p"})
    if len(names) > MAX_LOOPS:
        raise Refusal(
            f"massless propagator integrals are known through {MAX_LOOPS} loops, but every name except p is a loop "
            f"momentum, and there are {len(names)}: {excerpt(', '.join(names))}"
        )
    if not names:
        raise InputError(f"{excerpt(text)} has no loop momentum; every name except p is one")
    reader = _Reader(text, plain, [*names, "p"])
    return len(names), reader.scalar(tree)


def _names(node: Node) -> set[str]:
    return {node.text} if node.kind == "name" else set().union(*map(_names, node.args))


class _Reader:
    def __init__(self, text: str, plain: str, names: list[str]) -> None:
        self._text, self._plain, self._names = text, plain, names

    def scalar(self, node: Node) -> Sum:
        value = self._value(node)
        if isinstance(value, tuple):
            raise InputError(f"{self._quote(node)} is a momentum, not a scalar; write (q)^2 or q.p")
        return value

    def _quote(self, node: Node) -> str:
        return excerpt(self._text[node.start : node.end])

    def _value(self, node: Node) -> _Value:
        match node.kind:
            case "number":
                return added([((), self._number(node))])
            case "name":
                return tuple(fmpq(int(name == node.text)) for name in self._names)
            case "group":
                return self._value(node.args[0])
            case "neg":
                return self._times({(): fmpq(-1)}, self._value(node.args[0]), node)
            case "inverse":
                return self._power(self.scalar(node.args[0]), -1, node.args[0])
            case "power":
                return self._power(self._value(node.args[0]), self._exponent(node.args[1]), node)
            case "sum":
                return self._sum(node)
            case "product":
                return self._product(node)
        raise InputError(f"{self._quote(node)} has no meaning in an integrand")

    def _number(self, node: Node) -> fmpq:
        digits, _, exponent = node.text.lower().partition("e")
        if len(digits) > MAX_DIGITS or len(exponent) > 5 or abs(int(exponent or 0)) > MAX_DIGITS:
            raise Refusal(f"a number may have {MAX_DIGITS} digits at most")
        return fmpq(*Fraction(node.text).as_integer_ratio())

    def _exponent(self, node: Node) -> int:
        number = _constant(self.scalar(node)) if not _names(node) else None
        if number is None or number.q != 1:
            raise InputError(f"the exponent {self._quote(node)} is not a whole number")
        if abs(number) > 2 * MAX_POWER:
            raise Refusal(f"the exponent {self._quote(node)} is past the limit of {2 * MAX_POWER}")
        return int(number.p)

    def _sum(self, node: Node) -> _Value:
        values = [self._value(term) for term in node.args]
        vectors = [value for value in values if isinstance(value, tuple)]
        scalars = [value for value in values if isinstance(value, dict)]
        if vectors and any(scalars):
            raise InputError(f"{self._quote(node)} adds a scalar to a momentum")
        if vectors:
            return tuple(sum(entries, fmpq(0)) for entries in zip(*vectors, strict=True))
        return as_square(added(term for value in scalars for term in value.items()))

    def _product(self, node: Node) -> _Value:
        factors, values = list(node.args), []
        while factors:
            factor = factors.pop(0)
            between = slice(factor.end, factors[0].start if factors else 0)
            if self._text[between] != self._plain[between] and (value := self._dotted(factor, factors[0])) is not None:
                values.append(value)
                factors.pop(0)
            else:
                values.append(self._value(factor))
        return reduce(lambda a, b: self._times(a, b, node), values)

    def _dotted(self, left: Node, right: Node) -> _Value | None:
        """The scalar product with the division or sign before it and the power after it; None if `left` is a scalar."""
        both = left._replace(end=right.end)
        if left.kind in ("inverse", "neg"):
            inner = self._dotted(left.args[0], right)
            if inner is None:
                return None
            return self._power(inner, -1, both) if left.kind == "inverse" else self._times({(): fmpq(-1)}, inner, both)
        u = self._value(left)
        if isinstance(u, dict):
            return None
        v = self._value(right.args[0] if right.kind == "power" else right)
        if isinstance(v, dict):
            raise InputError(f"the dot in {self._quote(both)} needs a momentum on each side")
        return self._power(dot(u, v), self._exponent(right.args[1]), both) if right.kind == "power" else dot(u, v)

    def _times(self, a: _Value, b: _Value, node: Node) -> _Value:
        if isinstance(a, dict) and isinstance(b, dict):
            return _checked(times(a, b))
        for vector, other in ((a, b), (b, a)):
            if isinstance(vector, tuple) and isinstance(other, dict) and (number := _constant(other)) is not None:
                return tuple(x * number for x in vector)
        raise InputError(f"in {self._quote(node)} a momentum is multiplied by more than a number; write k.p or (k)^2")

    def _power(self, base: _Value, exponent: int, node: Node) -> Sum:
        if isinstance(base, tuple):
            if exponent % 2:
                raise InputError(f"{self._quote(node)} is an odd power of a momentum; (q)^-2 is 1/q²")
            base, exponent = dot(base, base), exponent // 2
        if exponent < 0 and not base:
            raise InputError(f"{self._quote(node)} divides by zero")
        if exponent < 0 and (len(base) > 1 or any(u != v and n > 0 for (u, v), n in next(iter(base)))):
            raise Refusal(f"the denominator in {self._quote(node)} is not a product of massless propagators 1/q²")
        if len(base) == 1 and exponent:
            ((product, number),) = base.items()
            return _checked({tuple((pair, n * exponent) for pair, n in product): number**exponent})
        return reduce(lambda total, _: _checked(times(total, base)), range(exponent), {(): fmpq(1)})


def _constant(total: Sum) -> fmpq | None:
    return None if any(total) else total.get((), fmpq(0))


def _checked(total: Sum) -> Sum:
    for product, number in total.items():
        if sum(abs(n) for _, n in product) > MAX_POWER:
            raise Refusal(f"the powers in an integrand may add up to {MAX_POWER} at most")
        if number.height_bits() > 4 * MAX_DIGITS:
            raise Refusal(f"a number may have {MAX_DIGITS} digits at most")
    return total
