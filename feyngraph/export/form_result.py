"""Results as declarations and local expressions for FORM's #include. All else is a comment.

FORM's names are letters and digits, so any other name stands in square brackets.
"""

import re
from collections.abc import Sequence

import sympy

from feyngraph.export.document import Document, one_line, table_lines
from feyngraph.export.infix import Infix, wrapped

_CONSTANTS = {"I": "i_", "pi": "pi_", "E": "ee_"}
_SIMPLE_KEY = re.compile(r"\w+(\[[\w~+,-]+\])?", re.ASCII)


class _Form(Infix):
    """Notes the names that it uses. FORM has one space of names for symbols, functions and expressions."""

    def __init__(self) -> None:
        self.symbols: set[str] = set()
        self.functions: set[str] = set()
        self._names: dict[tuple[str, str], str] = {}
        self._taken: set[str] = set()

    def name(self, kind: str, text: str) -> str:
        if (kind, text) not in self._names:
            safe = re.sub(r"[^A-Za-z0-9_()~+,-]", lambda match: f"u{ord(match[0]):04x}", text)
            name = safe if re.fullmatch(r"[A-Za-z][A-Za-z0-9]*", safe) else f"[{safe}]"
            while name in self._taken:
                name = f"[{name.strip('[]')}_]"
            self._taken.add(name)
            self._names[kind, text] = name
        return self._names[kind, text]

    def symbol(self, name: str) -> str:
        self.symbols.add(written := self.name("symbol", name))
        return written

    def constant(self, value: sympy.Expr) -> str:
        return _CONSTANTS.get(str(value)) or self.symbol(str(value))

    def call(self, function: sympy.FunctionClass, arguments: Sequence[str]) -> str:
        self.functions.add(written := self.name("function", function.__name__))
        return f"{written}({','.join(arguments)})"


def write(document: Document) -> str:
    printer, body = _Form(), []
    for section in document.all_sections():
        body += ["", *map(_comment, filter(None, [section.title, *table_lines(section.rows)]))]
        for number, (key, value) in enumerate(section.formulas.items(), 1):
            pieces = printer.signed(sympy.Add.make_args(value))
            if not _SIMPLE_KEY.fullmatch(key):
                body.append(_comment(f"The coefficient of {key}"))
                key = str(number) if section.name else f"{key.partition('[')[0]}[{number}]"
            label = f"{section.name}({key})" if section.name else key.replace("[", "(").replace("]", ")")
            body += wrapped([*pieces[:-1], pieces[-1] + ";"], f"Local {printer.name('expression', label)} = ", "    ")
    head = [_comment(document.title or f"feyngraph {document.command}")]
    for keyword, names in (("Symbols", printer.symbols), ("CFunctions", printer.functions)):
        head += [f"{keyword} {', '.join(sorted(names))};"] if names else []
    return "\n".join(head + body)


def _comment(text: str) -> str:
    return "* " + one_line(text)
