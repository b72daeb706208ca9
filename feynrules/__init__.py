"""Physics that knows no graph: algebra, colour, integrals, models and the calculator's notation."""

from typing import TYPE_CHECKING

from feynrules.lazy import export_lazily

if TYPE_CHECKING:
    from feynrules.colour import colour
    from feynrules.colour.tensors import ColourTensor
    from feynrules.errors import FeynError, InputError, Refusal
    from feynrules.integrals.massive import A0, B0, B0fin
    from feynrules.integrals.massless import integral
    from feynrules.model.definition import define_model
    from feynrules.model.load import load_model, models
    from feynrules.model.model import Model
    from feynrules.model.rules import Chain, Monomial, Rule, Term
    from feynrules.model.table import rules
    from feynrules.notation import calc

__all__ = [
    "A0",
    "B0",
    "B0fin",
    "Chain",
    "ColourTensor",
    "FeynError",
    "InputError",
    "Model",
    "Monomial",
    "Refusal",
    "Rule",
    "Term",
    "calc",
    "colour",
    "define_model",
    "integral",
    "load_model",
    "models",
    "rules",
]

export_lazily(__name__)
