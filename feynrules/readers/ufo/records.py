"""The declarations of one UFO data file, taken from its syntax tree: `name = Class(field=value, …)`.

A statement that could change the data in any other way is refused, so that nothing is ever left out unnoticed.
"""

import ast
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from feynrules.errors import InputError, Refusal, suggestion
from feynrules.readers.ufo.source import statements
from feynrules.text.syntax import excerpt

_POSITIONAL = {
    "Particle": "pdg_code name antiname spin color mass width texname antitexname charge line propagating goldstone",
    "Parameter": "name nature type value texname lhablock lhacode",
    "Coupling": "name value order",
    "Lorentz": "name spins structure",
    "Vertex": "name particles color lorentz couplings",
}
_REQUIRED: Any = object()
_CODE = object()  # stands for a value that only running the file would give


@dataclass
class Record:
    """One object. That of `particle.anti()` has no fields, only `anti_of`."""

    place: str
    fields: dict[str, object] = field(default_factory=dict)
    anti_of: "Record | None" = None

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def get(self, name: str, kind: type | tuple[type, ...], default: Any = _REQUIRED) -> Any:
        """A field's value. `module.name` is a Reference; numbers may be written as fractions."""
        if name not in self.fields:
            if default is _REQUIRED:
                raise self.fault(f"the field {name!r} is missing")
            return default
        if (value := self.fields[name]) is _CODE:
            raise self.fault(f"the field {name!r} is not plain data, and a UFO's code is never run")
        if not isinstance(value, kind):
            raise self.fault(f"the field {name!r} has a value of the wrong type")
        return value


@dataclass(frozen=True)
class Reference:
    name: str


@dataclass
class Table:
    """The objects of one file, in order and by the names of their variables."""

    file: str
    records: list[Record] = field(default_factory=list)
    variables: dict[str, Record] = field(default_factory=dict)

    def find(self, reference: object, user: Record) -> Record:
        if not isinstance(reference, Reference):
            raise user.fault(f"expected an object of {self.file}, not {excerpt(str(reference), 30)}")
        if reference.name not in self.variables:
            hint = suggestion(reference.name, self.variables)
            raise user.fault(f"{self.file} has no {excerpt(reference.name)}{hint}")
        return self.variables[reference.name]


def _data(node: ast.expr) -> object:
    try:
        return _value(node)
    except (ValueError, TypeError, ArithmeticError, RecursionError):
        return _CODE  # a fault only if the field is ever needed


def _value(node: ast.expr | None) -> Any:
    match node:
        case ast.Constant(value=value) if not (isinstance(value, int) and value.bit_length() > 1000):
            return value
        case ast.Attribute(value=ast.Name(), attr=name) | ast.Name(id=name):
            return Reference(name)
        case ast.List(elts=items) | ast.Tuple(elts=items):
            return tuple(map(_value, items))
        case ast.Dict(keys=keys, values=values):
            return dict(zip(map(_value, keys), map(_value, values), strict=True))
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_value(operand)
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return +_value(operand)
        case ast.BinOp(left=left, op=ast.Add(), right=right):
            return _value(left) + _value(right)
        case ast.BinOp(left=left, op=ast.Div(), right=right):
            return _value(left) / _value(right)
    raise ValueError


def read_table(path: Path, constructor: str) -> Table:
    table = Table(path.name)
    for line, statement in statements(path):
        place = f"{path}, line {line}"
        match statement:
            case ast.Assign(targets=[ast.Name(id=variable)], value=value) if record := _record(
                value, constructor, table, place
            ):
                table.variables[variable] = record
            case ast.Expr(value=value) if _record(value, constructor, table, place):
                pass
            case ast.Assign(targets=[ast.Attribute(value=ast.Name(id=variable), attr=name)], value=value):
                table.find(Reference(variable), Record(place)).fields[name] = _data(value)
            case _ if not _is_inert(statement):
                raise Refusal(f"{place}: this statement is code, not a declaration, and a UFO's code is never run")
    return table


def _record(node: ast.expr, constructor: str, table: Table, place: str) -> Record | None:
    match node:
        case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name)) if name == constructor:
            fields = dict(zip(_POSITIONAL[constructor].split(), map(_data, node.args), strict=False))
            for keyword in node.keywords:
                if keyword.arg is None:
                    return None
                fields[keyword.arg] = _data(keyword.value)
            record = Record(place, fields)
        case ast.Call(func=ast.Attribute(value=ast.Name(id=name), attr="anti")) if constructor == "Particle":
            record = Record(place)
            record.anti_of = table.find(Reference(name), record)
        case ast.Name(id=name):
            return table.variables.get(name)
        case _:
            return None
    table.records.append(record)
    return record


def _is_inert(statement: ast.stmt) -> bool:
    """Imports, also inside `try`, docstrings, printing, and constants such as `__author__`."""
    match statement:
        case ast.Import() | ast.ImportFrom() | ast.Pass() | ast.Expr(value=ast.Constant()):
            return True
        case ast.Assign(targets=[ast.Name()], value=ast.Constant()) | ast.Expr(ast.Call(func=ast.Name(id="print"))):
            return True
        case ast.Try(body=body, handlers=handlers, orelse=orelse, finalbody=final):
            return all(map(_is_inert, [*body, *orelse, *final, *(s for handler in handlers for s in handler.body)]))
    return False
