"""Results for the terminal. A formula has one row for each loop order and power of ep."""

from collections.abc import Collection, Iterator, Mapping

import sympy

from feyngraph.formats.document import Document, one_line, table_lines
from feyngraph.formats.infix import Infix, wrapped
from feynrules.exact.symbols import ep

_LONGEST_ALIGNED_NAME = 24


class _Text(Infix):
    def symbol(self, name: str) -> str:
        return one_line(name)


def write(document: Document) -> str:
    parameters = document.model.parameters if document.model and document.command == "renormalize" else ()
    couplings = {sympy.Symbol(parameter.name) for parameter in parameters if parameter.role == "coupling"}
    printer, blocks = _Text(), [one_line(document.title)] if document.title else []
    for section in document.all_sections():
        formulas = {str(key): value for key, value in section.formulas.items()}
        lines = [*table_lines(section.rows), *_formulas(formulas, couplings, printer)]
        blocks.append("\n  ".join([one_line(section.title), *lines]) if section.title else "\n".join(lines))
    return "\n\n".join(blocks)


def _formulas(formulas: Mapping[str, sympy.Expr], couplings: Collection[sympy.Symbol], printer: Infix) -> Iterator[str]:
    width = max((len(name) for name in formulas if len(name) <= _LONGEST_ALIGNED_NAME), default=2)
    for name, value in formulas.items():
        start = f"{one_line(name):<{width}} = "
        if len(name) > _LONGEST_ALIGNED_NAME:
            yield one_line(name)
            start = " " * width + " = "
        for number, terms in enumerate(_rows(value, couplings)):
            row = _row(terms, printer)
            if number:
                start, row = " " * width + (" - " if row.startswith("-") else " + "), row.removeprefix("-")
            yield from wrapped(start, row, " " * (width + 7))


def _rows(value: sympy.Expr, couplings: Collection[sympy.Symbol]) -> list[list[sympy.Expr]]:
    rows: dict[tuple[int, int], list[sympy.Expr]] = {}
    for term in _terms(value):
        pairs = (factor.as_base_exp() for factor in sympy.Mul.make_args(term))
        powers = {base: int(power) for base, power in pairs if power.is_Integer}
        rows.setdefault((sum(powers.get(x, 0) for x in couplings), powers.get(ep, 0)), []).append(term)
    return [rows[key] for key in sorted(rows)]


def _terms(value: sympy.Expr) -> Iterator[sympy.Expr]:
    """With (x + y)/ep multiplied out."""
    for term in sympy.Add.make_args(value):
        factors = sorted(sympy.Mul.make_args(term), key=lambda factor: factor.is_Add)
        if len(factors) == 2 and factors[0].as_base_exp()[0] == ep and factors[1].is_Add:
            yield from (factors[0] * inner for inner in factors[1].args)
        else:
            yield term


def _row(terms: list[sympy.Expr], printer: Infix) -> str:
    """The sum, with the factors that all its terms share in front."""
    shared = set.intersection(*({x for x in sympy.Mul.make_args(term) if not x.is_Number} for term in terms))
    if len(terms) == 1 or not shared:
        return printer.sum(terms)
    rest = printer.sum(sympy.Mul(*(x for x in sympy.Mul.make_args(term) if x not in shared)) for term in terms)
    return f"{printer(sympy.Mul(*shared))} * ({rest})"
