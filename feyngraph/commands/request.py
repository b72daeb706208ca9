"""Reads what `evaluate`, `poles` and `renormalize` are asked for, and states the conventions of the answer."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeAlias

from feyngraph.amplitude.settings import Values
from feyngraph.diagram import Diagram, DiagramSet
from feyngraph.generate.diagrams import diagrams as generate
from feyngraph.generate.legs import read_legs
from feyngraph.graph.conversion import graph_hint
from feynrules.errors import InputError, Refusal
from feynrules.model.model import Model
from feynrules.readers.load import load_model

MAX_LOOPS = 3

Subject: TypeAlias = str | Path | Model | Diagram | Sequence[Diagram]


def check_loops(loops: object, least: int = 0, most: int = MAX_LOOPS) -> int:
    if not isinstance(loops, int) or isinstance(loops, bool) or loops < least:
        raise InputError(f"the number of loops must be a whole number from {least} up, not {loops!r}")
    if loops > most:
        raise Refusal(
            f"{loops} loops are out of reach: integrals are known through {most}, "
            "and beyond that diagrams can only be generated and drawn"
        )
    return loops


def check_zero_leg(zero_leg: int | None, legs: Sequence[str]) -> int:
    """Return the number, from 1, of the leg of a vertex that carries no momentum."""
    if zero_leg is not None and (len(legs) != 3 or zero_leg not in (1, 2, 3)):
        raise InputError("the leg at zero momentum must be 1, 2 or 3, and only a vertex with three legs has one")
    return int(zero_leg or 3)


def select(
    subject: Subject,
    legs: Sequence[str] | None,
    loops: int | None,
    group: str | None,
    check: Callable[[Model, Sequence[str], int, Sequence[Diagram]], None] = lambda *request: None,
    most_loops: int = MAX_LOOPS,
) -> tuple[Model, tuple[str, ...], int, Sequence[Diagram]]:
    """(model, legs, loops, diagrams) from a model with legs and loops, or from diagrams, or from their file.

    `check` may refuse them. It is shown the smaller sets of the lower loop orders first, so that it can do so quickly.
    """
    if isinstance(subject, Model) or (isinstance(subject, str | Path) and (legs or not is_diagram_file(subject))):
        model = load_model(subject, group)
        if not legs or loops is None:
            raise InputError(f"name the legs and the number of loops to calculate in model {model.name!r}")
        names = read_legs(model, legs)
        diagrams: Sequence[Diagram] = ()
        check(model, names, check_loops(loops, 0, most_loops), diagrams)
        for order in range(min(loops, 1), loops + 1):
            check(model, names, loops, diagrams := generate(model, names, order))
        return model, names, loops, diagrams
    if isinstance(subject, str | Path):
        subject = DiagramSet.load(subject)
    diagrams = [subject] if isinstance(subject, Diagram) else subject
    if not isinstance(diagrams, Sequence) or not diagrams or not all(isinstance(d, Diagram) for d in diagrams):
        raise InputError(f"expected a model, a Diagram, or a non-empty list of diagrams{graph_hint(subject)}")
    first = diagrams[0]
    if legs or loops not in (None, first.loops) or group:
        raise InputError("a diagram already has its legs, loops and gauge group: leave those arguments out")
    for other in diagrams:
        if (other.legs, other.loops) != (first.legs, first.loops) or other.model != first.model:
            raise InputError(f"the diagrams {first.id} and {other.id} differ in model, legs or loops, so have no sum")
    check(first.model, first.legs, check_loops(first.loops, 0, most_loops), diagrams)
    return first.model, first.legs, first.loops, diagrams


def conventions(model: Model, values: Values) -> dict[str, str]:
    """What every result says about itself."""
    stated = {
        "dimension": f"d = {model.dimension} - 2 ep",
        "metric": "(+, -, -, -), all legs incoming, pp = p^2",
        "scheme": "MS-bar, exp(ep EulerGamma) per loop, logp = ln(-p^2/mu^2)",
    }
    gauges = [parameter for parameter in model.parameters if parameter.role == "gauge"]
    if gauges:
        each = (f"{p.name} = {values[p.symbol]}" if p.symbol in values else f"general {p.name}" for p in gauges)
        stated["gauge"] = f"{', '.join(each)} (1 is Feynman gauge, 0 Landau gauge)"
    elif fixed := {str(p.xi) for p in model.particles if p.kind == "vector" and p.propagates}:
        stated["gauge"] = f"xi = {', '.join(sorted(fixed))}, fixed by the model (1 is Feynman gauge)"
    definitions = [
        f"{p.name} = {str(p.definition).replace('**', '^').replace('*', ' ')}"
        for p in model.parameters
        if p.definition != p.symbol
    ]
    if definitions:
        stated["couplings"] = ", ".join(definitions)
    return stated


def is_diagram_file(path: str | Path) -> bool:
    return str(path).lower().endswith(".json")
