"""How the names in a result are typeset: symbols, colour tensors, Lorentz and Dirac structures, and keys like beta[a].

A name that follows no known pattern is shown upright, as it stands.
"""

import re
from collections.abc import Mapping, Sequence

from feynrules.typeset.boxes import (
    COMMA,
    DOT,
    NOTHING,
    THIN_SPACE,
    Math,
    bracketed,
    letter,
    number,
    primed,
    row,
    scripted,
    slashed,
    word,
)
from feynrules.typeset.tex_text import GREEK

_GREEK = {command[1:]: sign for sign, command in GREEK.items()} | {"lamda": "λ", "ep": "ε", "eps": "ϵ"}
_LETTER = "|".join([*sorted(_GREEK, key=len, reverse=True), "[A-Za-z]"])
_SUBSCRIPTED = re.compile(rf"({_LETTER})(?:_([A-Za-z0-9]+)|({_LETTER}|[A-Za-z]{{2}}|\d+))?(?:_([A-Za-z0-9]+))?")
_TENSOR = re.compile(r"(T|f|d|dR|dA|a?delta|eps|epsbar)(?:_(\w+))?\((-?\d+(?:, ?-?\d+)*)\)", re.ASCII)
_TENSOR_LETTERS = {"adelta": "delta", "epsbar": "eps"}
_NAME = r"[A-Za-z]\w*"
_SELF_ENERGY = r"(transverse|longitudinal|slash|scalar)(_left|_right)?"
_KEYS = {"beta": "β", "gamma": "γ", "Z": "Z", "self_energy": "Σ"}


def symbol(name: str) -> Math:
    """CA is C with a subscript A; likewise nf, Vud, atau, m_t, p1."""
    if name.endswith("prime") and _SUBSCRIPTED.fullmatch(unprimed := name.removesuffix("prime")):
        return primed(symbol(unprimed))
    if match := _SUBSCRIPTED.fullmatch(name):
        head, below = _letters(match[1]), list(filter(None, match.groups()[1:]))
    elif re.fullmatch("[A-Za-z0-9]+(_[A-Za-z0-9]+)+", name):
        head, below = word(name.partition("_")[0]), name.split("_")[1:]
    else:
        return word(name)
    return scripted(head, row(*map(_letters, below), between=COMMA))


def _letters(text: str) -> Math:
    if text in _GREEK:
        return letter(_GREEK[text])
    if len(text) > 2 or (text.isdigit() and text != str(int(text))):
        return word(text)
    return row(*(number(int(sign)) if sign.isdigit() else letter(sign) for sign in text))


def colour_tensor(text: str) -> Math | None:
    """T(3, 2, 1) has the adjoint index of leg 3 above, and the fundamental ones of legs 2 and 1 below."""
    if not (match := _TENSOR.fullmatch(text)):
        return None
    kind, group, legs = match[1], match[2], [int(index) for index in match[3].split(",")]
    adjoint = {"T": 1, "delta": 0, "eps": 0, "epsbar": 0}.get(kind, len(legs))
    head = symbol(_TENSOR_LETTERS.get(kind, kind))
    if group:
        head = bracketed(scripted(head, word(group)))
    return scripted(head, _indices(legs[adjoint:], "ik"), _indices(legs[:adjoint], "ab"))


def _indices(legs: Sequence[int], letters: str) -> Math:
    """A summed index is negative, and takes the second letter."""
    return row(*(scripted(letter(letters[leg < 0]), number(abs(leg))) for leg in legs))


def key(name: str, parameters: Mapping[str, Math]) -> tuple[Math, str]:
    """What stands to the left of a value, and the sign between them: a tensor does not equal its coefficient."""
    if (match := re.fullmatch(r"(\w+)\[(.*)\]", name, re.DOTALL)) and match[1] in _KEYS:
        below = parameters.get(match[2]) or (symbol if match[1] == "beta" else _field)(match[2])
        return scripted(letter(_KEYS[match[1]]), below), "="
    factors = [_factor(text) for text in re.split(r"(?<!,) |(?<=\))\*(?=\w)", name)]
    if None in factors:
        return word(name), "="
    return row(*filter(None, factors), between=THIN_SPACE), "=" if re.fullmatch(_SELF_ENERGY, name) else ":"


def _field(name: str) -> Math:
    """Three Latin letters, as in "top", are more likely a word than a letter with two subscripts."""
    return word(name) if re.fullmatch("[a-z]{3}", name) and name not in _GREEK else symbol(name)


def _factor(text: str) -> Math | None:
    if re.fullmatch(_SELF_ENERGY, text):
        return word(text.replace("_", ", "))
    if match := re.fullmatch(rf"g\[({_NAME}),({_NAME})\]", text):
        return _product(match[1], match[2])
    if match := re.fullmatch(r"\((\d+)\|(.*)\|(\d+)\)", text):
        chain = _chain(match[2])
        return chain and scripted(bracketed(chain), row(number(int(match[1])), number(int(match[3]))))
    return colour_tensor(text) or _chain(text)


def _is_index(name: str) -> bool:
    return bool(re.fullmatch(r"[mn]u\d+", name))


def _product(first: str, second: str) -> Math:
    momenta = [symbol(name) for name in (first, second) if not _is_index(name)]
    if len(momenta) == 2:
        return row(*momenta, between=DOT)
    indices = row(*(symbol(name) for name in (first, second) if _is_index(name)))
    return scripted(momenta[0] if momenta else letter("g"), NOTHING, indices)


def _chain(text: str) -> Math | None:
    matrices = []
    for name in text.split("."):
        if _is_index(name):
            matrices.append(scripted(letter("γ"), NOTHING, symbol(name)))
        elif name in ("L", "R"):
            matrices.append(scripted(letter("P"), letter(name)))
        elif name == "J":
            matrices.append(number(1))
        elif re.fullmatch(r"[a-z]\d*", name):
            matrices.append(slashed(symbol(name)))
        else:
            return None
    return row(*matrices)
