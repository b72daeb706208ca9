"""One-loop self-energies with masses. The task of a skeleton is its numerator, which is the same at every point."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import sympy

from feyngraph.amplitude.canonical import canonical
from feyngraph.amplitude.placeholders import with_placeholders
from feyngraph.amplitude.skeleton import Skeleton, route_skeleton
from feyngraph.diagram import Diagram
from feyngraph.methods.method import DiagramSum, Method
from feyngraph.methods.one_loop.numerator import Numerator, numerator
from feyngraph.methods.one_loop.sums import LoopIntegrand, ReducedDiagrams
from feyngraph.results.sums import Share, loop_factor
from feynrules.algebra.structure import Structure
from feynrules.errors import Refusal
from feynrules.exact.symbols import pp

MAX_LINES = 12  # a self-energy has two, and more only with the user's own two-point vertices


class _Task(NamedTuple):
    skeleton: Skeleton
    placeholders: tuple[str, ...]


def _numerator(task: _Task) -> Numerator:
    return numerator(task.skeleton, task.placeholders)


class OneLoopMethod(Method[Skeleton, _Task, Numerator, ReducedDiagrams]):
    """This method reduces a one-loop self-energy to A0 and B0, at the value of pp that the rules are given, if any."""

    run = staticmethod(_numerator)

    def __init__(self, wanted: DiagramSum) -> None:
        super().__init__(wanted)
        self._pp = sympy.expand(wanted.amplitudes.values.get(pp, pp))

    def can_contribute(self, diagram: Diagram) -> bool:
        if len(diagram.edges) - 2 > MAX_LINES:
            raise Refusal(f"a self-energy with masses may have at most {MAX_LINES} inner lines")
        return True

    def canonical(self, skeleton: Skeleton) -> tuple[Fraction, Skeleton]:
        number, form, _ = canonical(_without_idle_gauge_terms(skeleton))
        return number, form

    def tasks(self, form: Skeleton) -> list[_Task]:
        skeleton, symbols = with_placeholders(form)
        task = _Task(skeleton, tuple(name for name, _ in symbols))
        _, outside = self._denominators(form)
        if outside == 0 and self.run(task):  # a diagram whose numerator vanishes is zero even there
            raise Refusal("a line outside the loop is on its mass shell")
        return [task]

    def shares(
        self, form: Skeleton, task: _Task, value: Numerator
    ) -> Iterator[tuple[Structure, sympy.Expr, LoopIntegrand]]:
        _, symbols = with_placeholders(form)
        masses, outside = self._denominators(form)
        for structure, polynomial in value.items():
            yield structure, loop_factor(self.model, 1) / outside, LoopIntegrand(polynomial, symbols, masses)

    def result(self, shares: Sequence[Sequence[Share]]) -> ReducedDiagrams:
        return ReducedDiagrams(self.wanted, self._pp, shares)

    def _denominators(self, skeleton: Skeleton) -> tuple[tuple[tuple[sympy.Expr, ...], ...], sympy.Expr]:
        """Return the squared masses on the two sides of the loop, and the product of the denominators outside it."""
        sides: tuple[list[sympy.Expr], ...] = ([], [])
        outside = sympy.S.One
        for (k, p), line in zip(_momenta(skeleton), skeleton.lines, strict=True):
            for square in map(sympy.expand, line.propagator.denominators):
                if k:
                    sides[abs(p)].append(square)
                else:
                    outside *= sympy.cancel(p * p * self._pp - square)
        return tuple(map(tuple, sides)), outside


def _momenta(skeleton: Skeleton) -> list[tuple[int, ...]]:
    """Return the momentum of each line, in k and p."""
    _, lines = route_skeleton(skeleton, [(1,), (-1,)])
    return lines


def _without_idle_gauge_terms(skeleton: Skeleton) -> Skeleton:
    """A vector line with no momentum, which holds a tadpole, has no term k^μ k^ν and so no second denominator."""
    lines = (
        line if any(momentum) else line._replace(propagator=line.propagator._replace(xi=sympy.S.One))
        for line, momentum in zip(skeleton.lines, _momenta(skeleton), strict=True)
    )
    return skeleton._replace(lines=tuple(lines))
