"""Results as one JSON object, in which every expression is a string that `sympy.sympify` reads.

sympify takes `E` for Euler's number and `beta` for a function, so such a symbol is written `Symbol('E')`. The N of
SU(N) and the calculator's names stay as they were typed; the key "symbols" lists those that sympify must be told of.

Python's compiler recurses once for each operator of a chain, so a long sum or product is written in nested brackets.
"""

import builtins
import json
import keyword
from collections.abc import Container, Mapping, Sequence
from typing import Any

import sympy
from sympy.core.function import UndefinedFunction

from feyngraph.formats.document import Document
from feyngraph.formats.infix import Infix

_NEEDED = frozenset(("I", "E", "pi", "EulerGamma", "Symbol", "Function", "Integer", "Float"))  # to read any formula
_TAKEN = frozenset((*sympy.__all__, *dir(builtins)))
_LONGEST_CHAIN = 100
_MOST_DECIMAL_BITS = 14_000  # Python reads no decimal number of more than 4,300 digits


class _Sympy(Infix):
    POWER = "**"

    def __init__(self, left_plain: Container[str]) -> None:
        self._left_plain = left_plain
        self.symbols: set[str] = set()
        self.functions: set[str] = set()

    def symbol(self, name: str) -> str:
        if _is_name(name) and name not in _TAKEN:
            return name
        if _is_name(name) and name in self._left_plain:
            self.symbols.add(name)
            return name
        return f"Symbol({name!a})"

    def integer(self, value: int) -> str:
        return str(value) if value.bit_length() <= _MOST_DECIMAL_BITS else hex(value)

    def signed_sum(self, terms: Sequence[tuple[bool, str]]) -> str:
        if len(terms) <= _LONGEST_CHAIN:
            return super().signed_sum(terms)
        return self.signed_sum([(False, f"({self.signed_sum(part)})") for part in _parts(terms)])

    def times(self, factors: Sequence[str]) -> str:
        if len(factors) <= _LONGEST_CHAIN:
            return super().times(factors)
        return self.times([f"({self.times(part)})" for part in _parts(factors)])

    def call(self, function: sympy.FunctionClass, arguments: Sequence[str]) -> str:
        name = function.__name__
        if isinstance(function, UndefinedFunction) and (name in _TAKEN or not _is_name(name)):
            name = f"Function({name!a})"
        self.functions.add(name)
        return f"{name}({', '.join(arguments)})"


def write(document: Document) -> str:
    tree, printer = document.tree(), _Sympy(_TAKEN - _NEEDED if document.command == "calc" else {"N"})
    text = _object(tree, printer)
    return _object(tree, _Sympy(())) if printer.symbols & printer.functions else text


def _object(tree: Mapping[str, Any], printer: _Sympy) -> str:
    def plain(value: Any) -> Any:
        return dict(value) if isinstance(value, Mapping) else printer(value)

    # A line for each key and for each item of a long list: `indent` would turn off the fast encoder.
    encode = json.JSONEncoder(default=plain).encode
    lines = []
    for key, value in tree.items():
        if isinstance(value, Mapping) and value:
            text = "{\n" + ",\n".join(f"    {encode(name)}: {encode(item)}" for name, item in value.items()) + "\n  }"
        elif isinstance(value, list) and value:
            text = "[\n" + ",\n".join(f"    {encode(item)}" for item in value) + "\n  ]"
        else:
            text = encode(value)
        lines.append(f"  {encode(key)}: {text}")
    lines.append(f'  "symbols": {encode(sorted(printer.symbols))}')
    return "{\n" + ",\n".join(lines) + "\n}"


def _parts(chain: Sequence[Any]) -> list[Sequence[Any]]:
    return [chain[start : start + _LONGEST_CHAIN] for start in range(0, len(chain), _LONGEST_CHAIN)]


def _is_name(name: str) -> bool:
    return name.isascii() and name.isidentifier() and not keyword.iskeyword(name)
