"""From massless diagrams to the few scalar projections that they need, and from those back to the diagrams."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import sympy

from feyngraph.amplitude.canonical import canonical
from feyngraph.amplitude.skeleton import Skeleton, divergence_degree, has_projector
from feyngraph.amplitude.terms import Amplitudes, times
from feyngraph.diagram import Diagram
from feyngraph.evaluate.infrared import infrared_safe
from feyngraph.evaluate.projection import Projection, cost, project
from feyngraph.evaluate.projectors import basis, inverse_gram, momenta_in
from feyngraph.results.evaluation import Evaluation, Setting, assemble
from feyngraph.results.sums import Share, loop_factor
from feyngraph.run import Runner
from feynrules.algebra.tensor import Structure
from feynrules.errors import Refusal
from feynrules.integrals.series import Series, ring
from feynrules.symbols import pp


class _Block(NamedTuple):
    """Structures whose coefficients follow from their projections, one projection for each."""

    structures: tuple[Structure, ...]
    projections: tuple[Projection, ...]
    dimension: int  # of the sum of the structures with their coefficients, in powers of p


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
        self._flow = (1, -1) if len(legs) == 2 else (*(1, -1)[:zero_leg], 0, *(1, -1)[zero_leg:])
        external = tuple({1: "p", -1: "-p", 0: "0"}[sign] for sign in self._flow)
        self._conventions["momenta"] = ", ".join(f"{leg}: {p}" for leg, p in zip(legs, external, strict=True))
        self._setting = Setting("evaluate", amplitudes, order, external)
        self._blocks: dict[Skeleton, list[_Block]] = {}
        self._terms = [(diagram, list(self._read(diagram))) for diagram in diagrams]

    @property
    def projections(self) -> list[Projection]:
        return [projection for blocks in self._blocks.values() for block in blocks for projection in block.projections]

    def _read(self, diagram: Diagram) -> Iterator[tuple[sympy.Expr, dict, list[_Block]]]:
        for coupling, colour, skeleton in self._setting.amplitudes.terms(diagram):
            # The structures of a bosonic self-energy are even in p and symmetric, so a mirror image has its value.
            mirror = len(self._legs) == 2 and skeleton.legs[0].kind == skeleton.legs[1].kind
            factor, skeleton, _ = canonical(skeleton, (0, 0) if mirror else None)
            if skeleton not in self._blocks:
                carriers = {leg.end[0] for leg, sign in zip(skeleton.legs, self._flow, strict=True) if sign}
                if not infrared_safe(skeleton, carriers, self._model.dimension):
                    raise Refusal(
                        f"diagram {diagram.id} is infrared divergent without masses at the momenta "
                        f"({self._conventions['momenta']}), so its poles would not be ultraviolet ones; "
                        "`poles` gives those for any diagram"
                    )
                self._blocks[skeleton] = list(self._plan(skeleton))
            yield times(coupling, times(diagram.weight, sympy.Rational(factor))), dict(colour), self._blocks[skeleton]

    def _plan(self, skeleton: Skeleton) -> Iterator[_Block]:
        kinds = tuple(leg.kind for leg in skeleton.legs)
        sides = ("L", "R") if "left" in kinds and has_projector(skeleton) else ("",)
        massive = self._linear and len(kinds) == 2 and "left" in kinds
        for masses in range(1 + massive):
            dimension = divergence_degree(skeleton, self._model.dimension) - masses
            for side in sides if (structures := basis(kinds, dimension % 2)) else ():
                projections = tuple(
                    Projection(skeleton, self._flow, structure, side, masses, self._model.dimension, self._depth)
                    for structure in structures
                )
                yield _Block(structures, projections, dimension)

    def result(self, values: dict[Projection, Series]) -> Evaluation:
        solved = {id(blocks): list(self._solve(blocks, values)) for blocks in self._blocks.values()}
        shares = [
            (
                diagram,
                [
                    Share(key, structure, times(times(coupling, colour), scale), series)
                    for coupling, colours, blocks in terms
                    for key, colour in colours.items()
                    for structure, scale, series in solved[id(blocks)]
                ],
            )
            for diagram, terms in self._terms
        ]
        return assemble(self._setting, self._legs, self._loops, ["p"], shares, self._conventions)

    def _solve(
        self, blocks: list[_Block], values: dict[Projection, Series]
    ) -> Iterator[tuple[Structure, sympy.Expr, Series]]:
        """Undoes p² = 1 and the Wick rotation: each loop gives (-p²)^(d/2), and all else is homogeneous in p²."""
        model, loops = self._model, self._loops
        scale = loop_factor(model, loops) * (-1) ** (loops * model.dimension // 2)
        for structures, projections, dimension in blocks:
            inverse = inverse_gram(structures, model.dimension, self._depth + loops)
            for structure, row in zip(structures, inverse, strict=True):
                total = sum((entry * values[p] for entry, p in zip(row, projections, strict=True)), Series.of(0))
                if series := (total * _logarithms(loops, self._depth + loops)).truncate(self._depth):
                    pairs, chains = structure
                    named = pairs, tuple((*chain[:3], projections[0].side) for chain in chains)
                    yield named, times(scale, pp ** ((dimension - momenta_in(structure)) // 2)), series


def run_plans(plans: Sequence[MasslessPlan], runner: Runner) -> list[Evaluation]:
    """Does the work of all plans in one go, so that no core waits between them."""
    tasks = list(dict.fromkeys(projection for plan in plans for projection in plan.projections))
    values = dict(zip(tasks, runner.map(project, tasks, label="diagrams", costs=list(map(cost, tasks))), strict=True))
    return [plan.result(values) for plan in plans]


@cache
def _logarithms(loops: int, order: int) -> Series:
    """(-p²/μ²)^(-loops ep)."""
    return (Series.of(ring(["logp"]).gen(0) * -loops).shift(1) + Series.of(0, max(order, 1))).exp()
