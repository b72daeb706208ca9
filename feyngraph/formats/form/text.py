"""FORM's syntax. Whatever a user has named stands in square brackets, where it cannot meet a name of a package."""

import re
import textwrap
from collections.abc import Hashable, Iterable

import sympy

from feynrules.exact.polynomials import monomials

_WIDTH = 116
_CONSTANTS = {sympy.I: "i_", sympy.pi: "pi_"}
_TAKEN = ("[Pp]", "[pp18]", "[x18]", "[sum]")  # sets of Mincer's, and our result


class Names:
    """One name in brackets for each thing. Of its text only what is inert in FORM is kept."""

    def __init__(self) -> None:
        self._names: dict[Hashable, str] = {}
        self._used = set(_TAKEN)
        self.symbols: list[str] = []
        self.structures: list[str] = []  # those of the symbols that name a structure

    def new(self, text: str) -> str:
        plain = text.translate(str.maketrans("[]", "()")).replace(", ", ",").replace(" ", "*")
        stem = re.sub(r"[^A-Za-z0-9_(),*+/|.-]|(?<=\.)\.", _code_point, plain[:100])  # "..." would be expanded
        name, copy = f"[{stem}]", 1
        while name in self._used:
            copy += 1
            name = f"[{stem}_{copy}]"
        self._used.add(name)
        return name

    def symbol(self, thing: sympy.Expr | str) -> str:
        if thing not in self._names:
            self._names[thing] = self.new(str(thing))
            self.symbols.append(self._names[thing])
        return self._names[thing]

    def structure(self, name: str) -> str:
        if (symbol := self.symbol(name)) not in self.structures:
            self.structures.append(symbol)
        return symbol

    def expression(self, expression: sympy.Expr, own: dict[sympy.Expr, str] | None = None) -> str:
        """A sum of products of symbols. A factor such as sqrt(2) or conjugate(y) is a symbol too, unless in `own`."""
        known = _CONSTANTS | (own or {})

        def factor(part: sympy.Expr) -> str:
            base, exponent = part.as_base_exp()
            if not exponent.is_Integer:
                base, exponent = part, 1
            return power(known.get(base) or self.symbol(base), int(exponent))

        return signed_sum(
            (number, "*".join(factor(part) for part in sympy.Mul.make_args(rest) if part != 1))
            for number, rest in monomials(expression)
        )


def power(base: str, exponent: int) -> str:
    return base if exponent == 1 else f"{base}^{exponent}"


def signed_sum(terms: Iterable[tuple[object, str]]) -> str:
    """Σ number × product, for rational numbers of any type; an empty product is 1."""
    parts = []
    for number, product in terms:
        if (size := str(number).removeprefix("-")) != "0":
            term = product if product and size == "1" else f"{size}*{product}" if product else size
            parts.append(f"{'-' if str(number)[0] == '-' else '+'} {term}")
    return " ".join(parts).removeprefix("+ ") or "0"


def statement(text: str) -> str:
    """Lines are broken at spaces and indented, as a * in the first column would start a comment."""
    return textwrap.fill(f"{text};", _WIDTH, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False)


def comment(text: str) -> str:
    inert = re.sub(r"[^ -~]|[`\\]", _code_point, text)
    return textwrap.fill(inert, _WIDTH, initial_indent="* ", subsequent_indent="* ", break_on_hyphens=False)


def _code_point(match: re.Match[str]) -> str:
    return f"U{ord(match[0]):X}"
