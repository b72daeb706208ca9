"""From diagrams to the few skeletons whose poles they need, and from those back to the diagrams."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import sympy

from feyngraph.amplitude.integrand import g
from feyngraph.amplitude.placeholders import Symbols, with_placeholders
from feyngraph.amplitude.skeleton import divergence_degree, momentum_degree
from feyngraph.amplitude.terms import Amplitudes, check_constant, times
from feyngraph.diagram import Diagram
from feyngraph.graph.momenta import format_momentum
from feyngraph.graph.routing import route
from feyngraph.methods.vacuum.forests import check_irreducible
from feyngraph.methods.vacuum.local import Local, relabelled, split
from feyngraph.methods.vacuum.subtraction import Task, check_task, essence, overall_pole
from feyngraph.results.evaluation import Evaluation, Setting, assemble
from feyngraph.results.sums import Share, loop_factor
from feyngraph.workers.runner import Runner
from feynrules.algebra.structure import Structure
from feynrules.algebra.tensor import Vector
from feynrules.errors import Refusal
from feynrules.exact.series import Series, ring
from feynrules.exact.symbols import pp
from feynrules.groups.tensors import Colour


class _Use(NamedTuple):
    """How a task's pole enters a diagram."""

    task: int
    symbols: Symbols
    legs: tuple[int, ...]
    right_ends: frozenset[int]


class PolePlan:
    """The work for one set of one-particle-irreducible diagrams.

    `flow` is what comes in through each leg: a multiple of p, or any momentum as text.
    """

    def __init__(
        self,
        amplitudes: Amplitudes,
        legs: tuple[str, ...],
        loops: int,
        diagrams: Sequence[Diagram],
        conventions: dict[str, str],
        flow: Sequence[int | str] | None = None,
    ) -> None:
        self._amplitudes, self._legs, self._loops, self._conventions = amplitudes, legs, loops, dict(conventions)
        flow = (1, -1) if flow is None and len(legs) == 2 else flow
        external = tuple(p if isinstance(p, str) else format_momentum([("p", p)]) for p in flow or ()) or None
        self._setting = Setting("poles", amplitudes, -1, external)
        self._tasks: dict[Task, int] = {}
        self._terms = [(diagram, list(self._read(diagram))) for diagram in diagrams]
        self._letters: tuple[str, ...] = ()
        self._momenta: tuple[Vector, ...] = ()
        if diagrams:
            routing = route(diagrams[0], external=external, pins={} if external or len(diagrams) > 1 else None)
            self._letters, self._momenta = routing.externals, tuple(p[loops:] for p in routing.incoming)
            each = zip(legs, map(routing.text, routing.incoming), strict=True)
            self._conventions["momenta"] = ", ".join(f"{leg}: {p}" for leg, p in each)

    @property
    def tasks(self) -> list[Task]:
        return list(self._tasks)

    def _read(self, diagram: Diagram) -> Iterator[tuple[sympy.Expr, Mapping[Colour, sympy.Expr], _Use]]:
        check_irreducible(diagram)
        if not diagram.loops:
            return
        model = self._amplitudes.model
        weight = times(diagram.weight, loop_factor(model, diagram.loops))
        for coupling, colour, skeleton in self._amplitudes.terms(diagram):
            if (degree := divergence_degree(skeleton, model.dimension)) >= 0:
                factor, form, legs = essence(skeleton, degree)
                if factor:
                    form, symbols = with_placeholders(form)
                    check_constant(coupling)
                    task = self._task(diagram, (form, model.dimension))
                    right_ends = frozenset(i for i, leg in enumerate(skeleton.legs) if leg.kind == "right")
                    number = times(weight, sympy.Rational(factor.numerator, factor.denominator))
                    yield times(coupling, number), colour, _Use(task, symbols, legs, right_ends)

    def _task(self, diagram: Diagram, task: Task) -> int:
        """Its number. What is out of reach is refused here, before any long work."""
        if task not in self._tasks:
            try:
                check_task(task)
            except Refusal as error:
                raise Refusal(f"diagram {diagram.id}: {error}") from None
            self._tasks[task] = len(self._tasks)
        return self._tasks[task]

    def result(self, poles: Mapping[Task, Local]) -> Evaluation:
        own = [poles[task] for task in self._tasks]
        uses = {use for _, terms in self._terms for _, _, use in terms}
        labelled = {key: list(self._labelled(own[key[0]], *key[1:])) for key in {(u.task, *u[2:]) for u in uses}}
        values = {
            use: [
                (structure, sympy.Mul(scale, *map(dict(use.symbols).__getitem__, names)), series)
                for structure, scale, names, series in labelled[use.task, use.legs, use.right_ends]
            ]
            for use in uses
        }
        shares = [
            (
                diagram,
                [
                    Share(key, structure, times(times(coupling, colour), scale), series)
                    for coupling, colours, use in terms
                    for key, colour in colours.items()
                    for structure, scale, series in values[use]
                ],
            )
            for diagram, terms in self._terms
        ]
        return assemble(self._setting, self._legs, self._loops, self._letters, shares, self._conventions)

    def _labelled(
        self, pole: Local, legs: tuple[int, ...], right_ends: frozenset[int]
    ) -> Iterator[tuple[Structure, sympy.Expr, tuple[str, ...], Series]]:
        """The pole on the diagram's legs, as (structure, scalar products, placeholders, series of numbers)."""
        local = relabelled(pole, legs, self._amplitudes.model.dimension, self._momenta, right_ends)
        for structure, series in local.items():
            pairs = structure.metrics
            products = [g(*(sympy.Symbol(self._letters[a]) for a in pair)) for pair in pairs if pair[0] >= 0]
            scale = pp ** len(products) if len(legs) == 2 else sympy.Mul(*products)
            for names, numbers in _by_placeholders(series).items():
                yield structure.with_metrics(pairs[: len(pairs) - len(products)]), scale, names, numbers


def run_pole_plans(plans: Sequence[PolePlan], runner: Runner) -> list[Evaluation]:
    """Does the work of all plans in one go, so that no core waits between them."""
    tasks = list(dict.fromkeys(task for plan in plans for task in plan.tasks))
    poles = dict(zip(tasks, runner.map(overall_pole, tasks, label="poles", costs=list(map(_cost, tasks))), strict=True))
    return [plan.result(poles) for plan in plans]


def _cost(task: Task) -> float:
    skeleton, dimension = task
    momenta = sum(map(momentum_degree, skeleton.vertices))
    return 4.0**skeleton.loops * 2.0 ** (skeleton.gauge_lines + momenta / 2 + divergence_degree(skeleton, dimension))


def _by_placeholders(series: Series) -> dict[tuple[str, ...], Series]:
    names = series.generators
    positions = [at for at, name in enumerate(names) if name.startswith("_")]
    numbers = ring(name for name in names if not name.startswith("_"))
    terms: dict[tuple[str, ...], dict] = {}
    for power, polynomial in series.terms():
        for factors, c in split(polynomial, positions) if power < 0 else ():
            terms.setdefault(tuple(names[at] for at in factors), {})[power] = c.project_to_context(numbers)
    return {key: Series(numbers, own, None) for key, own in terms.items()}
