"""Expressions as LaTeX. A free index is low if `covariant` lists it, and a summed one is once high, once low."""

import re

from feynrules.notation.core.context import Context
from feynrules.notation.core.letters import METRICS, bare, components, is_sum, mark
from feynrules.notation.core.printing import Layout
from feynrules.notation.core.scalars import Atom, Monomial
from feynrules.notation.core.terms import Chain, Form, Terms
from feynrules.text.syntax import GREEK_NAMES

_GREEK = {name: name for name in GREEK_NAMES if name != "omicron"} | {"lamda": "lambda"}
_CAPITALS = ("Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega")
_GREEK |= {name: name for name in _CAPITALS}
_CONSTANTS = {"eps": r"\epsilon", "pi": r"\pi", "mu": r"\mu", "egam": r"\gamma_E", "n": "n", "i": "i"}
_MATRICES = {"L": "L", "R": "R", "g5": r"\gamma_5"}


class Latex(Layout):
    times = r"\,"

    def __init__(self, terms: Terms, context: Context, summed: frozenset[str]) -> None:
        super().__init__(terms)
        self.context, self.summed = context, summed
        self._raised_already: set[str] = set()

    def group(self, text: str) -> str:
        return rf"\left({text}\right)"

    def fraction(self, top: list[str], bottom: list[str], structure: list[str]) -> str:
        front = [rf"\frac{{{self.times.join(top) or 1}}}{{{self.times.join(bottom)}}}"] if bottom else top
        return self.times.join(front + structure) or "1"

    def power(self, base: str, exponent: str, simple: bool) -> str:
        return f"{self.group(base) if '^' in base and not base.startswith(chr(92) + 'left') else base}^{{{exponent}}}"

    def _factors(self, monomial: Monomial) -> list[str]:
        # Which place of a summed index is high depends on the rest of its term: a matrix or an ε has the low one.
        self._raised_already = set()
        if self.summed:
            self.factor.cache_clear()
        return super()._factors(monomial)

    def atom(self, atom: Atom) -> str:
        head, args = atom
        if head in METRICS:
            a, b = sorted(args, key=self.context.is_index)
            return self._metric(a, b, head == "ghat")
        if head in ("gam", "log", "zeta"):
            inner = self.linear(args[0]) if head == "gam" else self.polynomial(args[0]) if head == "log" else args[0]
            return {"gam": r"\Gamma", "log": r"\ln", "zeta": r"\zeta"}[head] + self.group(inner)
        if head == "elog":
            return r"\mathrm{elog}" + ("" if args == ("p",) else f"_{{{_vector(args[0], '%s')}}}")
        labels = ",".join(map(_name, args))
        special = {"scalar": labels, "conjugate": rf"\overline{{{labels}}}"}
        return _CONSTANTS.get(head) or special.get(head) or f"{_name(head)}_{{{labels}}}"

    def _metric(self, a: str, b: str, hat: bool) -> str:
        context = self.context
        if context.is_index(a):
            return (r"\hat{g}" if hat else "g") + self._indices([a, b])
        first, second = (_vector(x, r"\hat{%s}" if hat else "%s") for x in (a, b))
        if context.is_index(b):
            return f"{{{first}}}" + self._indices([b])
        return f"{{{first}}}^2" if a == b else rf"({first}\cdot {second})"

    def _indices(self, names: list[str]) -> str:
        """Slots in their order. A momentum in a slot is contracted with it."""
        text, last = "", ""
        for name in names:
            is_low = name in self._raised_already if name in self.summed else name in self.context.covariant
            self._raised_already.add(name)
            place = "_" if is_low else "^"
            text = (
                f"{text[:-1]} {_name(name)}}}"
                if place == last
                else f"{text}{'{}' * bool(last)}{place}{{{_name(name)}}}"
            )
            last = place
        return text

    def structure(self, form: Form) -> list[str]:
        names = list(map(bare, form.letters()))
        self._raised_already = {name for name in names if names.count(name) == 1}
        return [*(r"\epsilon" + self._indices(list(word)) for word in form.epsilons), *map(self._chain, form.chains)]

    def _chain(self, chain: Chain) -> str:
        text = " ".join(_MATRICES.get(letter) or self._matrix(letter) for letter in chain.word) or r"\mathbf{1}"
        return rf"\left[{text}\right]_{{{','.join(map(_name, chain.ends))}}}" if chain.ends else text

    def _matrix(self, letter: str) -> str:
        if self.context.is_index(bare(letter)):
            return (r"\hat{\gamma}" if mark(letter) else r"\gamma") + self._indices([bare(letter)])
        return _vector(letter, r"{\not{\!\hat{%s}}}" if mark(letter) else r"{\not{\!%s}}")


def _vector(letter: str, style: str) -> str:
    terms = (f"{'+' if c > 0 else '-'}{abs(c) if abs(c) > 1 else ''}{style % _name(x)}" for x, c in components(letter))
    text = "".join(terms)[1:]
    return f"({text})" if is_sum(letter) else text


def _name(name: str) -> str:
    """Names are ASCII letters, digits and underscores."""
    match = re.fullmatch(r"([A-Za-z]+)(?:_([A-Za-z0-9]+)|([0-9]+))", name)
    if match:
        return f"{{{_name(match[1])}_{{{_name(match[2] or match[3])}}}}}"
    if name in _GREEK:
        return "{\\" + _GREEK[name] + "}"
    return name if len(name) == 1 or name.isdigit() else r"\mathit{" + name.replace("_", r"\_") + "}"
