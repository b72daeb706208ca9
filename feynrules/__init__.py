"""Physics that knows no graph: algebra, colour, integrals, models and the calculator's notation."""

from feynrules.lazy import export_lazily

_HOMES = {
    "integral": "feynrules.integrals.massless",
    "colour": "feynrules.colour",
    "calc": "feynrules.notation",
    "rules": "feynrules.model.table",
    "models": "feynrules.model.load",
    "load_model": "feynrules.model.load",
    "define_model": "feynrules.model.definition",
    "with_current": "feynrules.model.currents",
    "Model": "feynrules.model.model",
    "FeynError": "feynrules.errors",
    "InputError": "feynrules.errors",
    "Refusal": "feynrules.errors",
}
__all__ = list(_HOMES)
export_lazily(__name__, _HOMES)
