"""What a report says, in its order, and in no format yet. Every string here is plain text."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import sympy

from feyngraph.formats.report.entries import Entries, Entry, counted
from feyngraph.results.evaluation import Evaluation
from feyngraph.results.mappings import Quantity
from feyngraph.results.renormalization import Check, Renormalization
from feyngraph.results.typesetting import equations
from feynrules.exact.relations import Relations
from feynrules.typeset.equations import Equation
from feynrules.typeset.grouping import terms_of

MAX_ENTRIES = 3000

_SHARE = (
    "Each value is the diagram's share of the sum: its weight, colour factor and couplings are part of it. "
    "The weight is a sign over the order of the symmetry group. Where a vertex has several colour structures, "
    "the colour factor shown is the part that all share. A momentum flows along the small arrow beside it."
)
_SUBTRACTED = "Under each diagram are its divergent subgraphs, in red, each with its counterterm graph."
_STRUCTURES = {
    "transverse": "the inverse transverse propagator is p² − M² + transverse; likewise longitudinal",
    "slash": "the inverse propagator is p̸ − m + slash · p̸ + scalar",
    "scalar": "the inverse propagator is p² − m² + scalar",
    "": "the diagrams add up to iΓ, given as a coefficient for each structure; an index has its leg's number",
}
_METHODS = {"propagators": "massless propagator integrals", "vacuum": "the R operation over vacuum integrals"}
_SIGNS = {"ep": "ε", "xi": "ξ", "pi": "π", "mu": "μ", "lamda": "λ", "EulerGamma": "γ", "^2": "²", "^3": "³"}
_SIGNS |= {" * ": " × ", "-": "−"}
_SIGN = re.compile(
    r"\b(ep|xi|pi|lamda|EulerGamma)\b|\bmu(?=\^| =)|\^[23]\b| \* |(?<![A-Za-z~+])-|(?<=\b[a-z])-(?=[a-z]\d*\b)"
)


class Section(NamedTuple):
    title: str
    text: str = ""
    facts: Mapping[str, str] = {}
    entries: list[Entry] | None = None
    values: list[tuple[str, list[Equation]]] | None = None  # after the entries, each with its heading
    checks: tuple[Check, ...] = ()


class Contents(NamedTuple):
    title: str
    summary: str
    sections: list[Section]


def contents(result: Evaluation | Renormalization) -> Contents:
    return _of_evaluation(result) if isinstance(result, Evaluation) else _of_renormalization(result)


def _of_evaluation(result: Evaluation) -> Contents:
    entries = Entries(result.model)
    listed = [entries.entry(diagram, result, poles_only=False) for diagram in result.diagrams[:MAX_ENTRIES]]
    text = _SUBTRACTED if any(entry.subdivergences for entry in listed) else ""
    sections = [
        Section("Conventions", _SHARE, _stated(result.conventions | _structures(result))),
        Section("Diagrams", f"{text} {_omitted(result, listed)}".strip(), entries=listed),
        Section("Sum", values=entries.values(result, result.order)),
        Section("Checks", checks=(_adding_up(result),)),
    ]
    what = "Bare values" if result.command == "evaluate" else "Overall ultraviolet poles"
    return Contents(f"{result.model.name}: {_title(result)}", f"{what} of {_count([result])}.", sections)


def _of_renormalization(result: Renormalization) -> Contents:
    entries = Entries(result.model)
    sections = [Section("Conventions", _SHARE, _stated(result.conventions))]
    for green in result.green_functions:
        shown = green.diagrams if entries.count + len(green.diagrams) <= MAX_ENTRIES else ()
        listed = [entries.entry(diagram, green, poles_only=True) for diagram in shown]
        own = {name: value for name, value in green.conventions.items() if result.conventions.get(name) != value}
        text = _SUBTRACTED if any(entry.subdivergences for entry in listed) else ""
        sums = [(f"Sum: {heading.lower()}", part) for heading, part in entries.values(green, green.order)]
        facts = _stated(own | _structures(green))
        sections.append(Section(_title(green), f"{text} {_omitted(green, listed)}".strip(), facts, listed, sums))
    for title, kind, values, text in (
        ("Z factors", "Z", result.Z, ""),
        ("Beta functions", "beta", result.beta, ""),
        ("Anomalous dimensions", "gamma", result.gamma, ""),
        ("Finite self-energies", "self_energy", result.self_energy, "Relative to the tree term, at −p² = μ²."),
        ("Divergences without a term", "", result.missing, "The model has no term that could absorb these."),
    ):
        if values:
            named = {Quantity(kind, name) if kind else name: value for name, value in values.items()}
            sections.append(Section(title, text, values=[("", equations(named, entries.typesetter))]))
    sections.append(Section("Checks", checks=result.checks))
    method = _METHODS.get(result.method, result.method)
    title = f"{result.model.name}: renormalisation through {counted(result.loops, 'loop')}"
    return Contents(title, f"From {_count(result.green_functions)}, by {method}.", sections)


def _title(result: Evaluation) -> str:
    return f"{' '.join(result.legs) or 'vacuum'}, {counted(result.loops, 'loop') if result.loops else 'tree level'}"


def _count(results: Iterable[Evaluation]) -> str:
    return counted(sum(len(result.diagrams) for result in results), "diagram")


def _omitted(result: Evaluation, listed: list[Entry]) -> str:
    if len(listed) == len(result.diagrams):
        return ""
    return (
        f"A report lists at most {MAX_ENTRIES:,} diagrams, so {len(result.diagrams) - len(listed):,} of these "
        f"{len(result.diagrams):,} are left out. The sum includes them."
    )


def _structures(result: Evaluation) -> dict[str, str]:
    parts = {label.part for label in result.sum.by_label}
    return {"structures": next(text for part, text in _STRUCTURES.items() if part in parts or not part)}


def _stated(conventions: Mapping[str, str]) -> dict[str, str]:
    """With Greek letters and exponents in place of their ASCII spelling."""
    return {name: _SIGN.sub(lambda match: _SIGNS[match[0]], text) for name, text in conventions.items()}


def _adding_up(result: Evaluation) -> Check:
    """The sum is made from the series, and not from the diagrams' printed values."""
    parts = [{name: -value for name, value in result.pole_part.items()}, *(each.pole_part for each in result.diagrams)]
    faults = []
    for name in dict.fromkeys(name for part in parts for name in part):
        terms = [part[name] for part in parts if name in part]
        if terms_of(*terms) and Relations(result.model.relations, terms).simplified(sympy.Add(*terms)) != 0:
            faults.append(name)
    given = ", given the relations among the model's parameters" * bool(result.model.relations)
    return Check(f"the diagrams' pole parts add up to that of the sum{given}", not faults, ", ".join(faults))
