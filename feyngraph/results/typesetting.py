"""The values of a result as typeset equations, each under its label or its name."""

from collections.abc import Sequence

from feyngraph.amplitude.structures import Label
from feyngraph.results.mappings import Formulas, Quantity
from feynrules.algebra.structure import SpinorChain
from feynrules.model.model import Model
from feynrules.typeset import lorentz
from feynrules.typeset.boxes import THIN_SPACE, Math, letter, number, row, scripted, word
from feynrules.typeset.colour import colour_tensor
from feynrules.typeset.equations import Equation, alignment
from feynrules.typeset.symbols import field, symbol
from feynrules.typeset.typesetter import Typesetter

_QUANTITIES = {"beta": "β", "gamma": "γ", "Z": "Z", "self_energy": "Σ"}
_SIDES = {"": "", "L": ", left", "R": ", right"}


def equations(values: Formulas, typesetter: Typesetter) -> list[Equation]:
    """Typeset each value beside its name. A tensor does not equal its coefficient, so there the sign is a colon."""
    squares = typesetter.squares()
    shown = []
    for key, value in values.items():
        if isinstance(key, Label) and (key.colour or key.structure.metrics or key.structure.chains):
            name, sign = _label(key), ":"
        elif isinstance(key, Label):
            name, sign = _part(key), "="
        elif isinstance(key, Quantity) and key.kind in _QUANTITIES:
            below = squares.get(key.name) or (symbol if key.kind == "beta" else field)(key.name)
            name, sign = scripted(letter(_QUANTITIES[key.kind]), below), "="
        else:
            name, sign = word(str(key)), "="
        shown.append(Equation(name, sign, typesetter.pieces(value)))
    return shown


def aligned(values: Formulas, model: Model | None = None, environment: str = "aligned") -> str:
    """Return the values as one environment of equations, with long ones broken into lines."""
    return alignment(equations(values, Typesetter(model)), environment)


def _label(label: Label) -> Math:
    factors = [colour_tensor(tensor, show_group=bool(tensor.group)) for tensor in label.colour]
    if label.part:
        factors.append(_part(label))
    for names, letters in zip(label.metrics(), label.structure.metrics, strict=True):
        first, second = _vectors(names, letters)
        factors.append(lorentz.metric(first, second))
    factors += [_chain(label, chain) for chain in label.structure.chains]
    return row(*factors, between=THIN_SPACE)


def _vectors(names: Sequence[str], letters: Sequence[int]) -> list[lorentz.Vector]:
    """Typeset the names of a structure's letters. A negative letter is an index, and any other a momentum."""
    return [lorentz.vector(name, is_index=each < 0) for name, each in zip(names, letters, strict=True)]


def _part(label: Label) -> Math:
    return word((label.part or "scalar") + _SIDES[label.side])


def _chain(label: Label, chain: SpinorChain) -> Math:
    matrices = [lorentz.dirac_matrix(slot) for slot in _vectors(label.matrices(chain), chain.word)]
    ends = [number(chain.left), number(chain.right)] if len(label.structure.chains) > 1 else []
    return lorentz.chain([*matrices, lorentz.projector(chain.projector)], ends)
