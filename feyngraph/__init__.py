"""Feynman diagrams as networkx graphs: exact pole parts, Z factors and beta functions.

The names in `__all__` are the public ones; docs/reference.md describes them. Each command has a function of its name.
"""

from typing import TYPE_CHECKING

from feynrules.lazy import export_lazily

if TYPE_CHECKING:
    from feyngraph.diagram import Diagram, DiagramSet
    from feyngraph.draw import draw
    from feyngraph.evaluate import evaluate
    from feyngraph.export.form import form_program
    from feyngraph.export.writers import formatted
    from feyngraph.generate import generate as diagrams
    from feyngraph.poles import Subgraph, divergent_subgraphs, poles
    from feyngraph.renormalize import renormalize
    from feyngraph.report import report
    from feyngraph.results import Evaluation, Renormalization
    from feyngraph.routing import route
    from feynrules import (
        A0,
        B0,
        B0fin,
        Chain,
        ColourTensor,
        FeynError,
        InputError,
        Model,
        Monomial,
        Refusal,
        Rule,
        Term,
        calc,
        colour,
        define_model,
        integral,
        load_model,
        models,
        rules,
    )

__version__ = "0.1.0"
__all__ = [
    "A0",
    "B0",
    "B0fin",
    "Chain",
    "ColourTensor",
    "Diagram",
    "DiagramSet",
    "Evaluation",
    "FeynError",
    "InputError",
    "Model",
    "Monomial",
    "Refusal",
    "Renormalization",
    "Rule",
    "Subgraph",
    "Term",
    "calc",
    "colour",
    "define_model",
    "diagrams",
    "divergent_subgraphs",
    "draw",
    "evaluate",
    "form_program",
    "formatted",
    "integral",
    "load_model",
    "models",
    "poles",
    "renormalize",
    "report",
    "route",
    "rules",
]

export_lazily(__name__)
