"""From diagrams to the few skeletons whose poles they need, and from those back to the diagrams."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import sympy

from feyngraph.amplitude.skeleton import Skeleton, divergence_degree, momentum_degree
from feyngraph.amplitude.terms import Amplitudes, times
from feyngraph.diagram import Diagram
from feyngraph.poles.forests import check_irreducible
from feyngraph.poles.local import Local, relabelled, split
from feyngraph.poles.subtraction import essence, overall_pole
from feyngraph.results.sums import Share, loop_factor
from feyngraph.run import Runner
from feynrules.algebra.tensor import Structure, Vector
from feynrules.colour.tensors import Colour
from feynrules.integrals.series import Series, ring
from feynrules.symbols import pp

Task = tuple[Skeleton, int]
Symbols = tuple[tuple[str, sympy.Expr], ...]  # what each placeholder of a task stands for


class _Use(NamedTuple):
    """How a task's pole enters a diagram."""

    task: int
    symbols: Symbols
    legs: tuple[int, ...]
    right_ends: frozenset[int]


class PolePlan:
    """The work for one-particle-irreducible diagrams with the same legs and loops.

    `momenta[i]` comes in through leg i, over any independent momenta; empty vectors set them all to zero.
    """

    def __init__(self, amplitudes: Amplitudes, diagrams: Sequence[Diagram], momenta: Sequence[Vector]) -> None:
        self._amplitudes, self._momenta = amplitudes, tuple(momenta)
        self._tasks: dict[Task, int] = {}
        self._terms = [(diagram, list(self._read(diagram))) for diagram in diagrams]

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
                    form, symbols = _with_placeholders(form)
                    task = self._tasks.setdefault((form, model.dimension), len(self._tasks))
                    right_ends = frozenset(i for i, leg in enumerate(skeleton.legs) if leg.kind == "right")
                    number = times(weight, sympy.Rational(factor.numerator, factor.denominator))
                    yield times(coupling, number), colour, _Use(task, symbols, legs, right_ends)

    def shares(self, poles: Mapping[Task, Local]) -> list[tuple[Diagram, list[Share]]]:
        """Each diagram with its part of the pole of i Γ."""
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
        return [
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

    def _labelled(
        self, pole: Local, legs: tuple[int, ...], right_ends: frozenset[int]
    ) -> Iterator[tuple[Structure, sympy.Expr, tuple[str, ...], Series]]:
        """The pole on the diagram's legs, as (structure, power of pp, product of placeholders, series of numbers)."""
        local = relabelled(pole, legs, self._amplitudes.model.dimension, self._momenta, right_ends)
        for (pairs, chains), series in local.items():
            squares = pairs.count((0, 0)) if len(legs) == 2 else 0
            for names, numbers in _by_placeholders(series).items():
                yield (pairs[: len(pairs) - squares], chains), pp**squares, names, numbers


def run_plans(plans: Sequence[PolePlan], runner: Runner) -> list[list[tuple[Diagram, list[Share]]]]:
    """Does the work of all plans in one go, so that no core waits between them."""
    tasks = list(dict.fromkeys(task for plan in plans for task in plan.tasks))
    poles = dict(zip(tasks, runner.map(overall_pole, tasks, label="poles", costs=list(map(_cost, tasks))), strict=True))
    return [plan.shares(poles) for plan in plans]


def _cost(task: Task) -> float:
    skeleton, dimension = task
    gauge_lines = sum(line.propagator.kind == "vector" and line.propagator.xi != 1 for line in skeleton.lines)
    momenta = sum(map(momentum_degree, skeleton.vertices))
    return 4.0**skeleton.loops * 2.0 ** (gauge_lines + momenta / 2 + divergence_degree(skeleton, dimension))


@lru_cache(maxsize=1 << 16)
def _with_placeholders(skeleton: Skeleton) -> tuple[Skeleton, Symbols]:
    """Masses and gauge parameters may be any expressions, so the calculation has a symbol for each distinct one."""
    placeholders: dict[tuple[str, sympy.Expr], sympy.Symbol] = {}

    def symbol(role: str, expression: sympy.Expr) -> sympy.Expr:
        if expression == 0 or (role == "xi" and expression.is_Rational):
            return expression
        return placeholders.setdefault((role, expression), sympy.Symbol(f"_{role}{len(placeholders)}"))

    lines = []
    for line in skeleton.lines:
        _, mass, mass2, xi, _ = line.propagator
        own = symbol("m", mass)
        square = own**2 if mass2 == mass**2 else symbol("mm", mass2)
        lines.append(line._replace(propagator=line.propagator._replace(mass=own, mass2=square, xi=symbol("xi", xi))))
    return skeleton._replace(lines=tuple(lines)), tuple((s.name, value) for (_, value), s in placeholders.items())


def _by_placeholders(series: Series) -> dict[tuple[str, ...], Series]:
    names = series.generators
    positions = [at for at, name in enumerate(names) if name.startswith("_")]
    numbers = ring(name for name in names if not name.startswith("_"))
    terms: dict[tuple[str, ...], dict] = {}
    for power, polynomial in series.terms():
        for factors, c in split(polynomial, positions) if power < 0 else ():
            terms.setdefault(tuple(names[at] for at in factors), {})[power] = c.project_to_context(numbers)
    return {key: Series(numbers, own, None) for key, own in terms.items()}
