"""How the keys of a result are typeset: colour tensors, Lorentz and Dirac structures, and names like beta[a].

A key that follows no known pattern is shown upright, as it stands.
"""

import re
from collections.abc import Mapping, Sequence

from feynrules.groups.indices import slots
from feynrules.groups.tensors import ColourTensor
from feynrules.typeset import colour, lorentz
from feynrules.typeset.boxes import THIN_SPACE, Math, letter, number, row, scripted, word
from feynrules.typeset.symbols import field, symbol

_TENSOR = re.compile(r"(T|f|d|dR|dA|a?delta|eps|epsbar)(?:_(\w+))?\((-?\d+(?:, ?-?\d+)*)\)", re.ASCII)
_NAME = r"[A-Za-z]\w*"
_SELF_ENERGY = r"(transverse|longitudinal|slash|scalar)(_left|_right)?"
_KEYS = {"beta": "β", "gamma": "γ", "Z": "Z", "self_energy": "Σ"}


def colour_tensor(text: str) -> Math | None:
    """T(3, 2, 1) has the adjoint index of leg 3 above, and the fundamental ones of legs 2 and 1 below."""
    if not (match := _TENSOR.fullmatch(text)):
        return None
    kind, group, legs = match[1], match[2], tuple(int(index) for index in match[3].split(","))
    if len(legs) != len(slots((kind, legs))):
        return None
    return colour.colour_tensor(ColourTensor(group or "", kind, legs), show_group=bool(group))


def key(name: str, parameters: Mapping[str, Math]) -> tuple[Math, str]:
    """What stands to the left of a value, and the sign between them: a tensor does not equal its coefficient."""
    if (match := re.fullmatch(r"(\w+)\[(.*)\]", name, re.DOTALL)) and match[1] in _KEYS:
        below = parameters.get(match[2]) or (symbol if match[1] == "beta" else field)(match[2])
        return scripted(letter(_KEYS[match[1]]), below), "="
    factors = [_factor(text) for text in re.split(r"(?<!,) |(?<=\))\*(?=\w)", name)]
    if None in factors:
        return word(name), "="
    return row(*filter(None, factors), between=THIN_SPACE), "=" if re.fullmatch(_SELF_ENERGY, name) else ":"


def _factor(text: str) -> Math | None:
    if re.fullmatch(_SELF_ENERGY, text):
        return word(text.replace("_", ", "))
    if match := re.fullmatch(rf"g\[({_NAME}),({_NAME})\]", text):
        return lorentz.metric(lorentz.vector(match[1]), lorentz.vector(match[2]))
    if match := re.fullmatch(r"\((\d+)\|(.*)\|(\d+)\)", text):
        return _chain(match[2], ends=[number(int(match[1])), number(int(match[3]))])
    return colour_tensor(text) or _chain(text)


def _chain(text: str, ends: Sequence[Math] = ()) -> Math | None:
    matrices = []
    for name in text.split("."):
        if name in ("L", "R"):
            matrices.append(lorentz.projector(name))
        elif re.fullmatch(r"[mn]u\d+|[a-z]\d*", name):
            matrices.append(lorentz.dirac_matrix(lorentz.vector(name)))
        elif name != "J":
            return None
    return lorentz.chain(matrices, ends)
