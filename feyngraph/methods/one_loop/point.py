"""Reads the values that a user puts in for pp and for parameters. They become exact: 0.1 is 1/10."""

from collections.abc import Mapping, Sequence
from numbers import Complex

import sympy

from feyngraph.amplitude.settings import Values
from feyngraph.amplitude.terms import Amplitudes
from feyngraph.diagram import Diagram
from feynrules.errors import InputError, suggestion
from feynrules.exact.symbols import d, ep, pp
from feynrules.text.parsing import bounded, parse_expression
from feynrules.text.syntax import excerpt


def read_point(
    given: Mapping[str | sympy.Symbol, object], amplitudes: Amplitudes, diagrams: Sequence[Diagram]
) -> Values:
    """The values that `amplitudes` has, with these added, in the symbols of both the rules and the results."""
    if not isinstance(given, Mapping):
        raise InputError("the values must be a dictionary such as {'pp': 0, 'm': 1.5}")
    model, earlier = amplitudes.model, amplitudes.values
    known = _symbols(amplitudes, diagrams)
    values = {}
    for name, value in given.items():
        if str(name) not in known:
            raise InputError(f"there is no parameter {excerpt(str(name), 40)}{suggestion(str(name), sorted(known))}")
        values[known[str(name)]] = exact(value, str(name))
    for _ in range(len(values) + 1):  # a value may be given in terms of others
        values = {symbol: bounded(exact(value.xreplace(earlier | values), symbol)) for symbol, value in values.items()}
        if not any(value.has(*values) for value in values.values()):
            break
    else:
        raise InputError("the values are given in terms of each other in a circle")
    for parameter in model.parameters:
        if (name := sympy.Symbol(parameter.name)) in values and name != parameter.symbol:
            if parameter.symbol in values:
                raise InputError(f"give either {name} or {parameter.symbol}, since one fixes the other")
            values[parameter.symbol] = sympy.root(values[name] * parameter.unit, parameter.power)
    for symbol in values.keys() & earlier.keys():
        if values[symbol] != earlier[symbol].xreplace(values):
            raise InputError(f"{symbol} is already fixed at {earlier[symbol]}")
    return {symbol: exact(value.xreplace(values), symbol) for symbol, value in earlier.items()} | values


def exact(value: object, name: object) -> sympy.Expr:
    """A number, a sympy expression or a formula as text."""
    if isinstance(value, str):
        result = parse_expression(value)
    elif isinstance(value, sympy.Expr | Complex) and not isinstance(value, bool):
        result = sympy.sympify(value, strict=True)
    else:
        raise InputError(f"the value of {name} must be a number or a formula, not a {type(value).__name__}")
    if result.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, d, ep):
        raise InputError(f"the value of {name} must be finite, and free of d and ep")
    return result.xreplace({number: parse_expression(str(number)) for number in result.atoms(sympy.Float)})


def _symbols(amplitudes: Amplitudes, diagrams: Sequence[Diagram]) -> dict[str, sympy.Symbol]:
    model = amplitudes.model
    expressions = [pp, *amplitudes.values, *amplitudes.values.values()]
    expressions += [x for p in model.parameters for x in (p.symbol, sympy.Symbol(p.name))]
    expressions += [x for p in model.particles for x in (p.mass, p.mass2, p.xi)]
    expressions += [term.coupling for rule in model.rules for term in rule.terms]
    for term in (term for diagram in diagrams for term in amplitudes.terms(diagram)):
        expressions += [term.coupling, *term.colour.values()]
    return {symbol.name: symbol for value in set(expressions) for symbol in value.free_symbols - {d, ep}}
