"""The documents of `renormalize`, `evaluate` and `poles`."""

from collections.abc import Iterator, Mapping
from typing import Any

import sympy

from feyngraph.formats.document import Document, Section, counted
from feyngraph.formats.listings import edge_data, edge_list
from feyngraph.results.base import factoring_of
from feyngraph.results.evaluation import DiagramResult, Evaluation
from feyngraph.results.mappings import Quantity
from feyngraph.results.renormalization import Renormalization

_PARTS = {
    "beta": "Beta functions",
    "gamma": "Anomalous dimensions",
    "Z": "Z factors",
    "self_energy": "Renormalised self-energies at -p^2 = mu^2: the inverse propagator is the tree one times 1 + this",
    "missing": "Divergences that the model has no term for",
}


def renormalization_document(result: Renormalization, each: bool = False, integrands: bool = False) -> Document:
    each = each or integrands
    count = result._diagrams.count

    def sections() -> Iterator[Section]:
        for number, green in enumerate(result.green_functions if each else (), 1):
            yield from _diagram_sections(green, integrands, f"set{number}")
            yield Section(f"Sum of {_describe(green)}", formulas=green.sum.by_label, name=f"set{number}sum")
        for name, title in _PARTS.items():
            if values := getattr(result, name):
                yield Section(title, formulas={Quantity(name, key): value for key, value in values.items()})
        rows = [
            ("passed", name) if passed else ("FAILED", f"{name}: {detail}") for name, passed, detail in result.checks
        ]
        yield Section("Checks", rows or [("none", "no check could fail here")])

    def data() -> dict[str, Any]:
        greens = [
            _evaluation_data(green, integrands) | {"conventions": green.conventions}
            for green in (result.green_functions if each else ())
        ]
        return {
            "model": result.model.name,
            "loops": result.loops,
            "method": result.method,
            **{name: getattr(result, name) for name in _PARTS},
            "checks": [{"name": check.name, "passed": check.passed, "detail": check.detail} for check in result.checks],
            "passed": result.passed,
            **({"green_functions": greens} if each else {}),
        }

    title = (
        f"{result.model.name} through {counted(result.loops, 'loop')}, "
        f"from {counted(count, 'diagram')} (method: {result.method})"
    )
    return Document(
        "renormalize", title, result.conventions, sections, data, result.model, factoring=factoring_of(result)
    )


def evaluation_document(
    result: Evaluation, each: bool = False, integrands: bool = False, numbers: Mapping[str, sympy.Expr] | None = None
) -> Document:
    """`numbers` are the finite parts as decimals."""

    def sections() -> Iterator[Section]:
        if each or integrands or len(result.diagrams) == 1:
            yield from _diagram_sections(result, integrands, "")
        if result.exact is not None:
            yield Section("Sum, exact in d", formulas=result.exact.by_label, name="exact")
        title = "Sum: the pole part" if result.order == -1 else f"Sum through ep^{result.order}"
        yield Section(title, [] if result.sum else [["0"]], result.sum.by_label, "sum")
        if numbers is not None:
            yield Section("Finite part, numerically", [(name, str(number)) for name, number in numbers.items()])

    def data() -> dict[str, Any]:
        numerical = {} if numbers is None else {"numerical": numbers}
        return {"model": result.model.name} | _evaluation_data(result, integrands) | numerical

    title = f"{result.model.name}: {_describe(result)}"
    return Document(
        result.command, title, result.conventions, sections, data, result.model, factoring=factoring_of(result)
    )


def _describe(result: Evaluation) -> str:
    return f"{counted(len(result.diagrams), 'diagram')} for {' '.join(result.legs)} at {counted(result.loops, 'loop')}"


def _diagram_sections(result: Evaluation, integrands: bool, prefix: str) -> Iterator[Section]:
    for number, entry in enumerate(result.diagrams, 1):
        factors: dict[Any, sympy.Expr] = {"weight": entry.weight, "colour": entry.colour}
        if integrands:
            factors["integrand"] = entry.integrand
        yield Section(
            f"Diagram {number} of {len(result.diagrams)}: {entry.id}",
            [["edges", edge_list(entry.diagram, entry.routing.edges)]],
            {**factors, **entry.value.by_label},
            f"{prefix}d{number}",
        )


def _evaluation_data(result: Evaluation, integrands: bool) -> dict[str, Any]:
    return {
        "legs": result.legs,
        "loops": result.loops,
        "order": result.order,
        "sum": result.sum,
        **_parts(result, result.order),
        "diagrams": [_diagram_data(entry, result.order, integrands) for entry in result.diagrams],
    }


def _diagram_data(entry: DiagramResult, order: int, integrands: bool) -> dict[str, Any]:
    return {
        "id": entry.id,
        "weight": entry.weight,
        "colour": entry.colour,
        "edges": edge_data(entry.diagram, entry.routing.edges),
        **({"integrand": entry.integrand} if integrands else {}),
        "value": entry.value,
        **_parts(entry, order),
    }


def _parts(result: Evaluation | DiagramResult, order: int) -> dict[str, Any]:
    """Through ep^-1 the value is itself the pole part."""
    split = {"pole_part": result.pole_part, "finite_part": result.finite_part} if order >= 0 else {}
    return split | ({} if result.exact is None else {"exact": result.exact})
