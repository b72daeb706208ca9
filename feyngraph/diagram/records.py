"""Rules, models and other records as JSON data and back, led by their type annotations.

A record is an object that leaves out the fields at their defaults; an expression or a fraction is text.
"""

import dataclasses
import re
from collections.abc import Collection
from fractions import Fraction
from functools import cache, lru_cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import sympy

from feynrules.errors import FeynError, InputError, Refusal, suggestion
from feynrules.parsing import parse_expression
from feynrules.syntax import excerpt

_REQUIRED = dataclasses.MISSING
_FUNCTION_NAMES = "conjugate re im Abs arg exp log sin cos tan cot sec csc asin acos atan sinh cosh tanh zeta"
_FUNCTIONS = {name: getattr(sympy, name) for name in _FUNCTION_NAMES.split()}
_PLAIN = {str: "text", int: "a whole number", bool: "true or false"}


def encode(value: Any) -> Any:
    """JSON data for a record, or for any of its parts."""
    if isinstance(value, sympy.Basic):
        return _expression_text(value)
    if isinstance(value, Fraction):
        return int(value) if value.denominator == 1 else str(value)
    kind: type = type(value)
    if _is_record(kind):
        parts = {name: (getattr(value, name), default) for name, (_, default) in _fields(kind).items()}
        return {name: encode(part) for name, (part, default) in parts.items() if part != default}
    if isinstance(value, tuple | list):
        return [encode(part) for part in value]
    return value


def decode(kind: Any, data: Any, where: str) -> Any:
    """The value of this type that `data` stands for. `where` names its place for messages."""
    options = get_args(kind)
    if kind in _PLAIN:
        if kind is int and re.fullmatch(r"\s*-?[0-9]{1,15}(\.0*)?\s*", str(data)):  # also 1.0 and "1"
            return int(float(data))
        return expect(kind, data, where)
    if kind in (sympy.Expr, sympy.Symbol):
        return _decode_expression(kind, data, where)
    if _is_record(kind):
        fields = _fields(kind)
        if isinstance(data, list) and len(data) <= len(fields):
            data = dict(zip(fields, data, strict=False))
        check_keys(data, fields, [name for name, (_, default) in fields.items() if default is _REQUIRED], where)
        return kind(**{name: decode(fields[name][0], part, f"{where}.{name}") for name, part in data.items()})
    if get_origin(kind) is Literal:
        if data not in options:
            raise InputError(f"{where} cannot be {shown(data)}{suggestion(str(data), options)}")
        return data
    if get_origin(kind) in (Union, UnionType):
        if NoneType in options:
            return None if data is None else decode(options[0], data, where)
        number = _decode_expression(sympy.Rational, data, where)
        return int(number) if number.is_Integer else Fraction(number.p, number.q)
    expect(list, data, where)
    kinds = options[:1] * len(data) if options[-1] is ... else options
    if len(kinds) != len(data):
        raise InputError(f"{where} must have {len(kinds)} entries, not {len(data)}")
    return tuple(decode(each, part, f"{where}[{i}]") for i, (each, part) in enumerate(zip(kinds, data, strict=True)))


def expect(kind: type, data: Any, where: str) -> Any:
    if type(data) is not kind:
        wanted = (_PLAIN | {list: "a list", dict: "an object"})[kind]
        raise InputError(f"{where} must be {wanted}, not {shown(data)}")
    return data


def check_keys(data: Any, known: Collection[str], required: Collection[str], where: str) -> None:
    for key in expect(dict, data, where):
        if key not in known:
            raise InputError(f"{where} has the unknown key {excerpt(key)}{suggestion(key, known)}")
    for key in required:
        if key not in data:
            raise InputError(f"{where} lacks the key {key!r}")


def shown(data: object) -> str:
    """A value, short enough for a message."""
    return {list: "a list", dict: "an object", NoneType: "null"}.get(type(data)) or excerpt(str(data), 40)


def _is_record(kind: Any) -> bool:
    return dataclasses.is_dataclass(kind) or (isinstance(kind, type) and hasattr(kind, "_field_defaults"))


@cache
def _fields(kind: Any) -> dict[str, tuple[Any, Any]]:
    """The type and the default of each field."""
    hints = get_type_hints(kind)
    if dataclasses.is_dataclass(kind):
        return {field.name: (hints[field.name], field.default) for field in dataclasses.fields(kind)}
    return {name: (hints[name], kind._field_defaults.get(name, _REQUIRED)) for name in kind._fields}


def _decode_expression(kind: type, data: Any, where: str) -> sympy.Expr:
    if type(data) not in (str, int, float):
        raise InputError(f"{where} must be an expression, not {shown(data)}")
    try:
        expression = _parse(str(data))
    except FeynError as error:
        raise type(error)(f"{where}: {error}") from None
    if not isinstance(expression, kind):
        raise InputError(f"{where} must be a {'symbol' if kind is sympy.Symbol else 'fraction'}, not {shown(data)}")
    return expression


@lru_cache(maxsize=4096)
def _parse(text: str) -> sympy.Expr:
    return parse_expression(text, functions=_FUNCTIONS)


@lru_cache(maxsize=4096, typed=True)
def _expression_text(expression: sympy.Basic) -> str:
    """Text that reads back as this very expression. sympy's own may not: it multiplies out -(a + b)*c."""
    for printer in (str, _bracketed):
        try:
            if _parse(text := printer(expression)) == expression:
                return text
        except InputError:
            continue
    raise Refusal(
        f"the expression {shown(expression)} cannot be stored exactly: "
        "use rational numbers, and symbols with plain Latin names and no assumptions"
    )


def _bracketed(expression: sympy.Basic) -> str:
    if expression is sympy.E:
        return "exp(1)"
    parts = [f"({_bracketed(part)})" for part in expression.args]
    if sign := {sympy.Add: "+", sympy.Mul: "*", sympy.Pow: "^"}.get(expression.func):
        return sign.join(parts)
    return f"{expression.func}({','.join(parts)})" if parts else str(expression)
