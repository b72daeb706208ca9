"""The safe reader of commuting expressions. Numbers are exact: 0.1 is 1/10. Nothing is ever executed.

What it returns is small enough to be expanded.
"""

import math
from collections.abc import Callable, Container, Iterable, Mapping
from fractions import Fraction
from functools import lru_cache

import sympy

from feynrules.errors import FeynError, InputError, Refusal, suggestion
from feynrules.text.syntax import Node, excerpt, parse_tree
from feynrules.text.walker import MAX_DIGITS, Walker

MAX_DEGREE = 1000
MAX_TERMS = 100_000  # after expansion
MAX_ARGUMENT = 200  # of a number under a factorial or in a function, which sympy would evaluate

Functions = Mapping[str, Callable[..., sympy.Expr]]
CONSTANTS: Mapping[str, sympy.Expr] = {"pi": sympy.pi, "I": sympy.I}


def parse_expression(
    text: str,
    names: Mapping[str, sympy.Expr] | Iterable[str] | None = None,
    functions: Functions | None = None,
    unevaluated: Container[str] = (),
) -> sympy.Expr:
    """Read `text`. `pi`, `I` and `sqrt` are always known.

    `names` lists the symbols allowed, or maps them to their values; with None every name is a plain symbol.
    `unevaluated` names the functions that work nothing out, and so may take numbers of any size.

    >>> parse_expression("3/4 * (x − 1)²")
    3*(x - 1)**2/4
    """
    values = names if names is None or isinstance(names, Mapping) else {name: sympy.Symbol(name) for name in names}
    reader = _Reader(text, values, {"sqrt": sympy.sqrt, **(functions or {})}, unevaluated)
    return bounded(reader.value(parse_tree(text, reader.functions, values or ())))


def rational(number: Fraction) -> sympy.Rational:
    """Return a fraction as a number of sympy."""
    return sympy.Rational(number.numerator, number.denominator)


def factorial(value: sympy.Expr) -> sympy.Expr:
    if not (value.is_Integer and 0 <= value <= MAX_ARGUMENT):
        raise InputError(f"'!' must follow a whole number from 0 to {MAX_ARGUMENT}")
    return sympy.factorial(value)


def power(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    """base**exponent, refused before it is worked out if it is too large."""
    bounded(exponent)
    if base.is_zero and not exponent.is_positive:
        raise InputError("a formula divides by zero")
    _check(_power_size(base, exponent))
    return base**exponent


def bounded(expression: sympy.Expr) -> sympy.Expr:
    """The expression itself, if it is within the limits."""
    _check(_size(expression))
    return expression


def _check(size: tuple[int, int, float]) -> None:
    for value, limit, what in zip(
        size, (MAX_TERMS, MAX_DEGREE, MAX_DIGITS), ("terms", "powers", "digits"), strict=True
    ):
        if value > limit:
            raise Refusal(f"a formula expands to more than the limit of {limit:,} {what}")


@lru_cache(maxsize=4096)  # each product and power asks again about its parts
def _size(expression: sympy.Expr) -> tuple[int, int, float]:
    """Upper bounds on the terms, the degree and the digits of the expanded expression."""
    if expression.is_Rational:
        return 1, 0, math.log10(max(abs(expression.p), expression.q))
    if expression.is_Pow:
        return _power_size(*expression.args)
    if not expression.args:
        return 1, 1, 0
    terms, degrees, digits = zip(*map(_size, expression.args), strict=True)
    if expression.is_Mul:
        return math.prod(terms), sum(degrees), sum(digits)
    return sum(terms), max(degrees), max(digits)


def _power_size(base: sympy.Expr, exponent: sympy.Expr) -> tuple[int, int, float]:
    terms, degree, digits = _size(base)
    if exponent.is_Rational:
        height = max(abs(exponent.p), exponent.q)
    else:  # expansion splits the constant off a symbolic exponent
        exponent_terms, _, exponent_digits = _size(exponent)
        height = exponent_terms * math.ceil(10 ** min(exponent_digits, 9))
    if height > MAX_DEGREE:
        return terms, height, digits
    if base.is_number and not exponent.is_Integer and digits > 30:  # sympy would factorise it
        return terms, degree, math.inf
    return math.comb(min(terms, MAX_TERMS + 1) + height - 1, height), degree * height, digits * height


class _Reader(Walker[sympy.Expr]):
    def __init__(
        self, text: str, names: Mapping[str, sympy.Expr] | None, functions: Functions, unevaluated: Container[str] = ()
    ) -> None:
        super().__init__(text)
        self.names, self.functions, self.unevaluated = names, functions, unevaluated

    def constant(self, number: Fraction) -> sympy.Expr:
        return rational(number)

    def add(self, node: Node, terms: Iterable[sympy.Expr]) -> sympy.Expr:
        return sympy.Add(*terms)

    def multiply(self, node: Node, factors: Iterable[sympy.Expr]) -> sympy.Expr:
        factors = list(factors)
        digits = sum(_size(factor)[2] for factor in factors)
        _check((1, 0, digits))
        return sympy.Mul(*factors)

    def negative(self, node: Node, value: sympy.Expr) -> sympy.Expr:
        return -value

    def inverse(self, node: Node, value: sympy.Expr) -> sympy.Expr:
        return power(value, sympy.S.NegativeOne)

    def can_divide_by(self, value: sympy.Expr) -> bool:
        return True

    def power(self, node: Node, base: Node, exponent: Node) -> sympy.Expr:
        return power(self.value(base), self.value(exponent))

    def other(self, node: Node) -> sympy.Expr:
        match node.kind:
            case "name":
                return self.name(node)
            case "factorial":
                return factorial(self.value(node.args[0]))
            case "call":
                return self.call(node, [self.value(arg) for arg in node.args])
        raise InputError(f"{self.quote(node)} has no meaning in an ordinary expression")

    def name(self, node: Node) -> sympy.Expr:
        if self.names is not None and node.text in self.names:
            return self.names[node.text]
        if node.text in CONSTANTS:
            return CONSTANTS[node.text]
        if self.text.startswith("(", node.end):
            raise InputError(f"unknown function {excerpt(node.text)}{suggestion(node.text, self.functions)}")
        if self.names is not None:
            raise InputError(f"unknown name {excerpt(node.text)}{suggestion(node.text, self.names)}")
        return sympy.Symbol(node.text)

    def call(self, node: Node, args: list[sympy.Expr]) -> sympy.Expr:
        if node.text == "sqrt" and len(args) == 1:
            return power(args[0], sympy.S.Half)
        is_large = any(bounded(arg).is_Rational and abs(arg) > MAX_ARGUMENT for arg in args)
        if is_large and node.text not in self.unevaluated:
            raise Refusal(f"an argument of {self.quote(node)} is above the limit of {MAX_ARGUMENT}")
        try:
            result = None if node.text == "sqrt" else self.functions[node.text](*args)
        except FeynError:
            raise
        except (TypeError, ValueError):
            result = None
        if result is None:
            raise InputError(f"{self.quote(node)} has the wrong arguments for {node.text}")
        if result.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo):
            raise InputError(f"{self.quote(node)} is infinite")
        return result
