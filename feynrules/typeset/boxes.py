"""Typeset mathematics, made as LaTeX and as MathML at once. Text that is not ours enters only through `word`."""

import html
from typing import NamedTuple

from feynrules.typeset.tex_text import GREEK, escape, printable

_SCRIPT = 0.72  # the size of a subscript
# Brackets from the inside out: LaTeX, the two signs, and the height in em.
_BRACKETS = (
    ("(", ")", "()", 1.0),
    (r"\bigl(", r"\bigr)", "()", 1.25),
    (r"\Bigl(", r"\Bigr)", "()", 1.9),
    (r"\biggl[", r"\biggr]", "[]", 2.3),
    (r"\biggl\{", r"\biggr\}", "{}", 2.4),
    (r"\Biggl[", r"\Biggr]", "[]", 2.9),
    (r"\Biggl\{", r"\Biggr\}", "{}", 3.0),
)


class Math(NamedTuple):
    tex: str
    mathml: str  # one element, or none
    width: float  # about, in em


NOTHING = Math("", "", 0.0)
THIN_SPACE = Math(r"\,", '<mspace width=".17em"/>', 0.17)
PLUS, MINUS = Math("+", '<mo form="infix">+</mo>', 1.25), Math("-", '<mo form="infix">−</mo>', 1.25)
NEGATIVE = Math("{-}", '<mo form="prefix">−</mo>', 0.8)
COMMA = Math(",", "<mo>,</mo>", 0.45)
DOT, STAR = Math(r"\cdot", "<mo>⋅</mo>", 0.75), Math("*", "<mo>∗</mo>", 0.5)


def letter(sign: str) -> Math:
    """One Latin or Greek letter."""
    return Math(GREEK.get(sign, sign), f"<mi>{sign}</mi>", 0.85 if sign.isupper() or sign in "mw" else 0.56)


def number(value: int) -> Math:
    if value < 0:
        return row(NEGATIVE, number(-value))
    return Math(str(value), f"<mn>{value}</mn>", 0.5 * len(str(value)))


def word(text: str) -> Math:
    """Any text, upright and as it stands."""
    return Math(rf"\text{{{escape(text)}}}", f"<mtext>{html.escape(printable(text))}</mtext>", 0.52 * len(text))


def row(*parts: Math, between: Math = NOTHING) -> Math:
    shown = [piece for part in parts if part.tex for piece in (between, part) if piece.tex][bool(between.tex) :]
    if len(shown) < 2:
        return shown[0] if shown else NOTHING
    tex, mathml, widths = zip(*shown, strict=True)
    return Math(" ".join(tex), f"<mrow>{''.join(mathml)}</mrow>", sum(widths))


def scripted(base: Math, below: Math = NOTHING, above: Math = NOTHING) -> Math:
    if not below.tex and not above.tex:
        return base
    mathml, tex, tag = base.mathml, base.tex, "msubsup" if below.tex and above.tex else "msub" if below.tex else "msup"
    if not below.tex and mathml.startswith("<msub>"):  # the square of C_A has one column of scripts
        tag, mathml = "msubsup", mathml.removeprefix("<msub>").removesuffix("</msub>")
    elif mathml.startswith(("<msu", "<mrow", "<mfrac")):
        tex = f"{{{tex}}}"
    tex += f"_{{{below.tex}}}" * bool(below.tex) + f"^{{{above.tex}}}" * bool(above.tex)
    width = base.width + _SCRIPT * max(below.width, above.width) + 0.05
    return Math(tex, f"<{tag}>{mathml}{below.mathml}{above.mathml}</{tag}>", width)


def primed(base: Math) -> Math:
    tex = f"{{{base.tex}}}" if base.mathml.startswith("<msub>") else base.tex
    return Math(f"{tex}'", f"<mrow><msup>{base.mathml}<mo>′</mo></msup></mrow>", base.width + 0.3)


def fraction(top: Math, bottom: Math) -> Math:
    width = max(top.width, bottom.width) + 0.25
    return Math(rf"\frac{{{top.tex}}}{{{bottom.tex}}}", f"<mfrac>{top.mathml}{bottom.mathml}</mfrac>", width)


def root(inside: Math) -> Math:
    return Math(rf"\sqrt{{{inside.tex}}}", f"<msqrt>{inside.mathml}</msqrt>", inside.width + 0.9)


def slashed(vector: Math) -> Math:
    """Feynman's slash through the first letter."""
    stroke = '<mpadded width="0" lspace=".05em"><mtext>/</mtext></mpadded>'
    return Math(rf"\rlap{{/}}{vector.tex}", f"<mrow>{stroke}{vector.mathml}</mrow>", vector.width)


def brackets(size: int) -> tuple[Math, Math]:
    """A pair of fixed size, which may stand on different lines."""
    *texs, signs, height = _BRACKETS[min(size, len(_BRACKETS) - 1)]
    stretch = (
        f'minsize="{height}em" maxsize="{height}em" lspace="0" rspace="0"'
        if size > 1
        else 'stretchy="false" lspace="0" rspace="0"'
    )
    left, right = (Math(t, f"<mo {stretch}>{s}</mo>", 0.2 + 0.25 * height) for t, s in zip(texs, signs, strict=True))
    return left, right


def bracketed(inside: Math) -> Math:
    left, right = brackets(2 if r"\frac" in inside.tex else 0)
    return row(left, inside, right)
