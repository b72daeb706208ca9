"""Results as one JSON object, in which every expression is a string that `sympy.sympify` reads.

sympify takes `E` for Euler's number and `beta` for a function, so such a symbol is written `Symbol('E')`. The N of
SU(N) and the calculator's names stay as they were typed; the key "symbols" lists those that sympify must be told of.
"""

import builtins
import json
import keyword
from collections.abc import Mapping, Sequence
from typing import Any

import sympy
from sympy.core.function import UndefinedFunction

from feyngraph.export.document import Document
from feyngraph.export.infix import Infix

_CONSTANTS = frozenset(("I", "E", "pi", "EulerGamma"))
_TAKEN = frozenset((*sympy.__all__, *dir(builtins)))


class _Sympy(Infix):
    POWER = "**"

    def __init__(self, as_typed: bool) -> None:
        self._as_typed = as_typed
        self.symbols: set[str] = set()

    def symbol(self, name: str) -> str:
        if _is_name(name) and name not in _TAKEN:
            return name
        if _is_name(name) and (name == "N" or self._as_typed) and name not in _CONSTANTS | {"gamma", "log", "zeta"}:
            self.symbols.add(name)
            return name
        return f"Symbol({name!a})"

    def call(self, function: sympy.FunctionClass, arguments: Sequence[str]) -> str:
        name = function.__name__
        if isinstance(function, UndefinedFunction) and (name in _TAKEN or not _is_name(name)):
            name = f"Function({name!a})"
        return f"{name}({', '.join(arguments)})"


def write(document: Document) -> str:
    printer = _Sympy(as_typed=document.command == "calc")

    def plain(value: Any) -> Any:
        return dict(value) if isinstance(value, Mapping) else printer(value)

    # A line for each key and for each item of a long list: `indent` would be six times slower.
    encode = json.JSONEncoder(default=plain).encode
    lines = []
    for key, value in document.tree().items():
        if isinstance(value, Mapping) and value:
            text = "{\n" + ",\n".join(f"    {encode(name)}: {encode(item)}" for name, item in value.items()) + "\n  }"
        elif isinstance(value, list) and value:
            text = "[\n" + ",\n".join(f"    {encode(item)}" for item in value) + "\n  ]"
        else:
            text = encode(value)
        lines.append(f"  {encode(key)}: {text}")
    lines.append(f'  "symbols": {encode(sorted(printer.symbols))}')
    return "{\n" + ",\n".join(lines) + "\n}"


def _is_name(name: str) -> bool:
    return name.isascii() and name.isidentifier() and not keyword.iskeyword(name)
