"""Feynman diagrams as networkx graphs: exact pole parts, Z factors and beta functions.

The names in `__all__` are the public ones; docs/reference.md describes them. Each command has a function of its name.
"""

from typing import TYPE_CHECKING

from feynrules.lazy import export_lazily

if TYPE_CHECKING:
    from feyngraph.diagram import Diagram as Diagram
    from feyngraph.evaluate import evaluate as evaluate

__version__ = "0.1.0"

_HOMES = {
    "renormalize": "feyngraph.renormalize",
    "diagrams": "feyngraph.generate:generate",
    "evaluate": "feyngraph.evaluate",
    "poles": "feyngraph.poles",
    "integral": "feynrules",
    "colour": "feynrules",
    "calc": "feynrules",
    "rules": "feynrules",
    "models": "feynrules",
    "load_model": "feynrules",
    "define_model": "feynrules",
    "with_current": "feynrules",
    "Model": "feynrules",
    "Diagram": "feyngraph.diagram",
    "DiagramSet": "feyngraph.diagram",
    "route": "feyngraph.routing",
    "divergent_subgraphs": "feyngraph.poles",
    "draw": "feyngraph.draw",
    "report": "feyngraph.report",
    "formatted": "feyngraph.export.writers",
    "FeynError": "feynrules",
    "InputError": "feynrules",
    "Refusal": "feynrules",
}
__all__ = list(_HOMES)
export_lazily(__name__, _HOMES)
