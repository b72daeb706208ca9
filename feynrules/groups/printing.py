"""Colour tensors and their coefficients for people to read."""

import re
from collections import Counter

import sympy

from feynrules.groups.indices import slots
from feynrules.groups.tensors import Colour

_LATEX = {"adelta": r"\delta", "delta": r"\delta", "eps": r"\epsilon", "epsbar": r"\overline{\epsilon}"}


def format_colour(colour: Colour, latex: bool = False, show_groups: bool | None = None) -> str:
    """Leg n has the adjoint index an or the fundamental index in; summed indices are b1, b2, … and k1, k2, …

    Each tensor names its group if `show_groups` is set; by default, if the product has more than one group.

    >>> from feynrules.groups.tensors import ColourTensor
    >>> format_colour((ColourTensor("G", "f", (1, 2, -1)), ColourTensor("G", "T", (-1, 3, 4))))
    'f(a1,a2,b1) T(b1,i3,i4)'
    """
    if show_groups is None:
        show_groups = len({tensor.group for tensor in colour}) > 1
    uses = Counter((group, index) for group, _, indices in colour for index in indices)
    summed: dict[str, dict[tuple[str, int], int]] = {"b": {}, "k": {}}
    factors = []
    for group, kind, indices in colour:
        names = []
        for index, slot in zip(indices, slots((kind, indices)), strict=True):
            if uses[group, index] == 1:
                names.append(("a" if slot == "a" else "i", index))
            else:
                letter = "b" if slot == "a" else "k"
                names.append((letter, summed[letter].setdefault((group, index), len(summed[letter]) + 1)))
        label = group if show_groups else ""
        if latex:
            factors.append(_latex(kind, label, names))
        else:
            listed = ",".join(f"{letter}{number}" for letter, number in names)
            factors.append(f"{kind}{'_' + label if label else ''}({listed})")
    return " ".join(factors) or "1"


def _latex(kind: str, group: str, names: list[tuple[str, int]]) -> str:
    head = "{d_" + kind[1] + "}" if kind in ("dR", "dA") else _LATEX.get(kind, kind)
    if group:
        head = "{" + head + r"_{\mathrm{" + re.sub(r"[^A-Za-z0-9()]+", r"\\,", group) + "}}}"
    for mark, letters in ("^", "ab"), ("_", "ik"):
        if script := " ".join(f"{letter}_{{{number}}}" for letter, number in names if letter in letters):
            head += f"{mark}{{{script}}}"
    return head


def with_NA(expression: sympy.Expr) -> sympy.Expr:
    """An expanded expression with CF NR/TF written as NA. For display: in this form, equal results may differ."""
    for symbol in expression.free_symbols:
        if symbol.name.partition("_")[0] == "NR":
            CF, TF, NA = (sympy.Symbol(name + symbol.name[2:]) for name in ("CF", "TF", "NA"))
            terms = []
            for term in sympy.Add.make_args(expression):
                powers = term.as_powers_dict()
                terms.append(term * (NA * TF / (CF * symbol)) ** max(0, min(powers[symbol], -powers[TF])))
            expression = sympy.Add(*terms)
    return expression
