"""The value of a formula's tree. A name that is not a variable, a constant or a momentum is a Lorentz index."""

from collections.abc import Mapping
from inspect import signature
from typing import TypeAlias

from feynrules.errors import FeynError, InputError, Refusal, suggestion
from feynrules.notation.core.context import Context
from feynrules.notation.core.formula import Formula, add, common_context, from_word, lift
from feynrules.notation.core.objects import CONSTANTS, LABELLED, labelled, line, scale
from feynrules.notation.functions import FUNCTIONS, usage
from feynrules.notation.steps.substitution import substitute
from feynrules.notation.syntax import located, parse_script
from feynrules.text.parsing import number
from feynrules.text.syntax import Node, excerpt

FormulaOrList: TypeAlias = "Formula | tuple[FormulaOrList, ...]"

MAX_LIST = 100_000
_DOT = ("d", "Dot")
_SCALARS = {"i": "the imaginary unit", "n": "the dimension", "eps": "4 - n", "pi": "the number π"}


def read_formula(text: str, context: Context) -> Formula:
    """Read a text that is one formula, without variables, and leave its value unsimplified."""
    statements = parse_script(text)
    if len(statements) != 1 or statements[0].kind in ("=", ";"):
        raise InputError(f"expected one formula, not {excerpt(text)}")
    return Reader(text, context, {}).expression(statements[0])


class Reader:
    def __init__(self, text: str, context: Context, variables: Mapping[str, FormulaOrList]) -> None:
        self.text, self.context, self.variables = text, context, variables
        self._calls: dict[str, FormulaOrList] = {}  # a long sum has the same few factors in all its terms

    def expression(self, node: Node, *, letter: bool = False) -> Formula:
        value = self.value(node, letter=letter)
        if isinstance(value, tuple):
            raise located(InputError("expected an expression, not a list"), self.text, node.start)
        return value

    def value(self, node: Node, *, letter: bool = False) -> FormulaOrList:
        """`letter` marks a place where a bare g is an index; elsewhere it is the paper's coupling."""
        try:
            return self._value(node, letter)
        except FeynError as error:
            raise (error if "\n" in str(error) else located(error, self.text, node.start)) from None

    def _value(self, node: Node, letter: bool) -> FormulaOrList:
        args = node.args
        match node.kind:
            case "number":
                return self.own(lift(number(node.text)))
            case "name":
                return self.name(node, letter)
            case "list":
                items = tuple(self.value(arg, letter=True) for arg in args)
                if any(isinstance(x, tuple) for item in items if isinstance(item, tuple) for x in item):
                    raise Refusal("lists may be nested to the limit of two levels")
                if sum(len(item) if isinstance(item, tuple) else 1 for item in items) > MAX_LIST:
                    raise Refusal(f"a list has more than the limit of {MAX_LIST:,} entries")
                return items
            case "call":
                source = self.text[node.start : node.end]
                if source not in self._calls:
                    self._calls[source] = self.call(node)
                return self._calls[source]
            case "sum":
                return add([self.expression(arg) for arg in args])
            case "neg":
                return -self.expression(args[0])
            case "inverse":
                return self.expression(args[0]) ** -1
            case "power" if args[0][:2] == ("call", "O"):  # no result carries its order term
                return self.own(lift(0))
            case "power":
                is_scale = args[0][:2] == ("name", "mu") and "mu" not in (*self.variables, *self.context.names)
                return (scale if is_scale else self.expression(args[0])) ** self.expression(args[1])
            case "product" | "chain":
                return self.product(args, node.kind == "chain")
            case "line":
                return line(args[0].text, self.expression(args[1], letter=True), args[2].text)
            case "replace":
                result = self.expression(args[0])
                for rule in args[1:]:
                    result = substitute(result, *map(self.expression, rule.args))
                return result
        return self.value(args[0], letter=letter)

    def own(self, x: Formula) -> Formula:
        """In this context, and with its summed indices closed off: a clash with one of them is no mistake."""
        return Formula(x.terms, common_context([Formula({}, self.context), x]), x.free)

    def name(self, node: Node, letter: bool) -> FormulaOrList:
        name = node.text
        if name in self.variables:
            value = self.variables[name]
            return value if isinstance(value, tuple) else self.own(value)
        if name in CONSTANTS:
            fixed = {"n": 4, "eps": 0} if self.context.dimension == 4 else {}
            return self.own(lift(fixed.get(name, CONSTANTS[name])))
        if name in ("momenta", "covariant"):
            names = self.context.momenta if name == "momenta" else sorted(self.context.covariant)
            return tuple(from_word((each,), self.context) for each in names)
        if name not in self.context.names:
            if len(name) > 1 and name in (*FUNCTIONS, *LABELLED) and self.text[node.end :][:1] == "(":
                raise InputError(f"a function takes its arguments in square brackets: {name}[…]")
            if name == "g" and not letter:
                return self.own(labelled("scalar", name))
        return from_word((name,), self.context)

    def product(self, factors: tuple[Node, ...], ordered: bool) -> Formula:
        result = CONSTANTS["J"]
        for node in factors:
            try:
                if ordered and node.kind == "name" and node.text in _SCALARS:
                    raise InputError(f"{node.text} is {_SCALARS[node.text]}, so it cannot be a Dirac matrix")
                factor = self.expression(node, letter=ordered)
                result = factor if node is factors[0] else result @ factor if ordered else result * factor
            except FeynError as error:
                raise (error if "\n" in str(error) else located(error, self.text, node.start)) from None
        return result

    def call(self, node: Node) -> FormulaOrList:
        name, args = node.text, node.args
        if name in _DOT:
            return self.product(args, ordered=True) if args else self.own(CONSTANTS["J"])
        if name in LABELLED:
            if not args or (name in ("M", "scalar") and len(args) > 1):
                raise InputError(f"{name}[…] takes one label")
            return self.own(labelled(name, *(self.text[arg.start : arg.end] for arg in args)))
        if name not in FUNCTIONS:
            raise InputError(f"unknown function {excerpt(name)}{suggestion(name, [*FUNCTIONS, *LABELLED])}")
        function = FUNCTIONS[name]
        try:
            signature(function).bind(*args)
        except TypeError:
            raise InputError(f"{name} takes the arguments {usage(name)}, but has {len(args)}") from None
        result = function(*(self.value(arg, letter=True) for arg in args))
        if isinstance(result, tuple) or name in ("g", "e", "ghat"):
            return result
        return self.own(lift(result))
