"""The names that a model may give to its fields and symbols, and how they are typeset."""

import keyword
import re

import sympy

from feynrules.errors import InputError
from feynrules.lagrangian.entries import Entry
from feynrules.text.syntax import GREEK_NAMES, excerpt, plain_name

MAX_NAME_LENGTH = 40
# Symbols and functions that results use, with a colour invariant's suffix for one of several simple groups.
_IN_RESULTS = re.compile(
    r"ep|eps|d|pp|logp|pi|I|i|zeta|log|exp|sqrt|conjugate|EulerGamma|A0|B0|p[0-9]*"
    r"|(CA|CF|TF|NA|NR|d33|d[RA][RA3])(_\w+)?"
)
_LATEX_GREEK = {name: f"\\{name}" for name in GREEK_NAMES if name != "omicron"} | {"lamda": r"\lambda"}
_LATEX_GREEK |= {
    name: f"\\{name}" for name in ("Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Phi", "Psi", "Omega")
}


class Names:
    """Keeps the names of one model apart."""

    def __init__(self) -> None:
        self._meanings: dict[str, str] = {}

    def claim(self, name: str, meaning: str, entry: Entry) -> str:
        """The plain spelling of a new name."""
        name = checked_name(name, entry)
        if name in self._meanings:
            entry.fail(f"{name} cannot name {meaning}, since it names {self._meanings[name]}")
        self._meanings[name] = meaning
        return name

    def symbol(self, name: str, meaning: str, entry: Entry) -> sympy.Symbol:
        """A new symbol, which results can hold without being misread."""
        name = self.claim(name, meaning, entry)
        with entry.blame():
            check_free(name, meaning)
        return sympy.Symbol(name)


def check_free(name: str, meaning: str) -> None:
    if _IN_RESULTS.fullmatch(name):
        raise InputError(f"{name} cannot name {meaning}, since results use that name; choose another")
    if keyword.iskeyword(name):
        raise InputError(f"{name} cannot name {meaning}, since sympy cannot read a Python keyword; choose another")


def checked_name(text: str, entry: Entry) -> str:
    name = plain_name(text.strip())
    if len(name) > MAX_NAME_LENGTH or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        entry.fail(
            f"{excerpt(text)} is not a name: that is a Latin or Greek letter, then letters, digits and '_', "
            f"{MAX_NAME_LENGTH} at most"
        )
    return name


def latex_name(name: str) -> str:
    """Math-mode LaTeX for one letter with an optional subscript and prime (nu_e, H1, Zprime); "" for any other name."""
    if (unprimed := name.removesuffix("prime")) != name:
        return (latex := latex_name(unprimed)) and f"{{{latex}'}}"
    match = re.fullmatch(r"([A-Za-z]+)(?:_([A-Za-z0-9]+)|([0-9]+))?", name)
    if match is None or (len(match[1]) > 1 and match[1] not in _LATEX_GREEK):
        return ""
    letter, subscript = _LATEX_GREEK.get(match[1], match[1]), match[2] or match[3]
    return f"{letter}_{{{_LATEX_GREEK.get(subscript, subscript)}}}" if subscript else letter


def latex_bar(latex: str) -> str:
    return re.sub(r"\\?[A-Za-z]+", lambda letter: rf"\bar{{{letter[0]}}}", latex, count=1)
