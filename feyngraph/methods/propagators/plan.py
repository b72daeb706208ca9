"""From massless diagrams to the few scalar projections that they need, and from those back to the diagrams."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice, zip_longest

import sympy

from feyngraph.amplitude.canonical import canonical
from feyngraph.amplitude.skeleton import Skeleton, divergence_degree, has_projector
from feyngraph.amplitude.terms import Amplitudes, check_constant, times
from feyngraph.diagram import Diagram
from feyngraph.methods.propagators.infrared import infrared_safe
from feyngraph.methods.propagators.projection import Projection, cost, project
from feyngraph.methods.propagators.projectors import basis, momenta_in
from feyngraph.results.evaluation import Evaluation, Setting, assemble
from feyngraph.results.sums import Share, loop_factor
from feyngraph.workers.runner import Runner
from feynrules.algebra.structure import Structure
from feynrules.errors import Refusal
from feynrules.exact.series import Series
from feynrules.exact.symbols import pp


class MasslessPlan:
    """The work for one set of diagrams. With `linear`, fermion masses are kept to first order."""

    def __init__(
        self,
        amplitudes: Amplitudes,
        legs: tuple[str, ...],
        loops: int,
        diagrams: Sequence[Diagram],
        order: int,
        zero_leg: int,
        conventions: dict[str, str],
        linear: bool = False,
    ) -> None:
        self._legs, self._loops, self._conventions, self._linear = legs, loops, dict(conventions), linear
        self._model, self._depth = amplitudes.model, max(order, 0)
        self._scale = loop_factor(self._model, loops) * (-1) ** (loops * self._model.dimension // 2)
        self._flow = (1, -1) if len(legs) == 2 else (*(1, -1)[:zero_leg], 0, *(1, -1)[zero_leg:])
        external = tuple({1: "p", -1: "-p", 0: "0"}[sign] for sign in self._flow)
        self._conventions["momenta"] = ", ".join(f"{leg}: {p}" for leg, p in zip(legs, external, strict=True))
        self._setting = Setting("evaluate", amplitudes, order, external)
        self._diagrams = diagrams
        self._projections: list[Projection] = []
        self._places: dict[Skeleton, range] = {}  # where the projections of each skeleton stand in that list
        self._terms: list[tuple[Diagram, list[tuple[sympy.Expr, dict, range]]]] = []

    @property
    def size(self) -> tuple[int, int]:
        """Orders plans by how much work a diagram brings."""
        return self._loops, sum(self._model.particle(leg).kind == "vector" for leg in self._legs)

    def projections(self) -> list[Projection]:
        """Reads the diagrams, the first time."""
        for diagram in self._diagrams[len(self._terms) :]:
            self._terms.append((diagram, list(self._read(diagram))))
        return self._projections

    def _read(self, diagram: Diagram) -> Iterator[tuple[sympy.Expr, dict, range]]:
        for coupling, colour, skeleton in self._setting.amplitudes.terms(diagram):
            check_constant(coupling)
            # The structures of a bosonic self-energy are even in p and symmetric, so a mirror image has its value.
            mirror = len(self._legs) == 2 and skeleton.legs[0].kind == skeleton.legs[1].kind
            factor, skeleton, _ = canonical(skeleton, (0, 0) if mirror else None)
            if (places := self._places.get(skeleton)) is None:
                carriers = {leg.end[0] for leg, sign in zip(skeleton.legs, self._flow, strict=True) if sign}
                if not infrared_safe(skeleton, carriers, self._model.dimension):
                    raise Refusal(
                        f"diagram {diagram.id} is infrared divergent without masses at the momenta "
                        f"({self._conventions['momenta']}), so its poles would not be ultraviolet ones; "
                        "`poles` gives those for any diagram"
                    )
                first = len(self._projections)
                self._projections += self._plan(skeleton)
                places = self._places[skeleton] = range(first, len(self._projections))
            yield times(coupling, times(diagram.weight, sympy.Rational(factor))), dict(colour), places

    def _plan(self, skeleton: Skeleton) -> Iterator[Projection]:
        kinds = tuple(leg.kind for leg in skeleton.legs)
        sides = ("L", "R") if "left" in kinds and has_projector(skeleton) else ("",)
        massive = self._linear and len(kinds) == 2 and "left" in kinds
        for masses in range(1 + massive):
            dimension = divergence_degree(skeleton, self._model.dimension) - masses
            for side in sides if (structures := basis(kinds, dimension % 2)) else ():
                yield Projection(skeleton, self._flow, structures, side, masses, self._model.dimension, self._depth)

    def result(self, values: Sequence[tuple[Series, ...]]) -> Evaluation:
        """From the value of each of `projections`."""
        parts = [list(self._restore(task, value)) for task, value in zip(self.projections(), values, strict=True)]
        shares = [
            (
                diagram,
                [
                    Share(key, structure, times(times(coupling, colour), scale), series)
                    for coupling, colours, places in terms
                    for key, colour in colours.items()
                    for place in places
                    for structure, scale, series in parts[place]
                ],
            )
            for diagram, terms in self._terms
        ]
        return assemble(self._setting, self._legs, self._loops, ["p"], shares, self._conventions)

    def _restore(self, task: Projection, value: tuple[Series, ...]) -> Iterator[tuple[Structure, sympy.Expr, Series]]:
        """Undoes p² = 1 and the Wick rotation: each loop gives (-p²)^(d/2), and all else is homogeneous in p²."""
        degree = divergence_degree(task.skeleton, task.dimension) - task.masses
        for structure, series in zip(task.structures, value, strict=True):
            if series:
                named = structure.with_projector(task.side)
                yield named, times(self._scale, pp ** ((degree - momenta_in(structure)) // 2)), series


def run_plans(
    plans: Sequence[MasslessPlan], runner: Runner, prepare: Callable[[Evaluation], object] = id
) -> list[Evaluation]:
    """Reading three-loop diagrams takes long, so it is done in stages, each while the other cores do the one before.

    The lower orders go first, and bring any refusal early. The plan with the most work hides the reading of the rest.
    During the last stage, `prepare` gets the earlier results, for work that would leave cores idle at the end.
    """
    ordered = sorted(plans, key=lambda plan: plan.size, reverse=True)
    deep = [plan for plan in ordered if plan.size[0] >= 3]
    stages = [stage for stage in (ordered[len(deep) :], deep[:1], deep[1:]) if stage]
    results: dict[MasslessPlan, Evaluation] = {}

    def prepare_all() -> list[object]:
        return list(map(prepare, results.values()))

    for stage, following in zip_longest(stages, stages[1:]):
        tasks = _projections(stage)
        meanwhile = partial(_projections, following) if following else prepare_all if results else None
        values = iter(runner.map(project, tasks, label="diagrams", costs=list(map(cost, tasks)), meanwhile=meanwhile))
        results |= {plan: plan.result(list(islice(values, len(plan.projections())))) for plan in stage}
    return [results[plan] for plan in plans]


def _projections(plans: Sequence[MasslessPlan]) -> list[Projection]:
    return [task for plan in plans for task in plan.projections()]
