"""The check that a sum of one-loop diagrams does not depend on how γ5 and ε are continued to d dimensions.

The sum itself is the mean over the reading points. What a point's symbol would multiply is integrated apart, and has
to vanish through the order that is wanted. It is of order ep times a pole, so masses do not keep it from cancelling.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import sympy

from feyngraph.methods.amplitudes.sums import Integrands, Term
from feyngraph.results.ambiguity import READING_CHECK, ambiguous_sum
from feyngraph.results.base import Check
from feyngraph.results.sums import shortest
from feynrules.exact.polynomials import expanded
from feynrules.integrals.one_loop.coefficients import Combination, Field
from feynrules.integrals.one_loop.expansion import laurent_series
from feynrules.integrals.one_loop.scalar_series import as_expression

Integrate = Callable[[Sequence[Term]], Mapping[Any, Combination]]  # gives the sum of some terms, by its structures


class OneLoopReadings:
    """This tests the sums of some integrands through ep^order."""

    def __init__(self, integrands: Integrands, field: Field, integrate: Integrate, order: int) -> None:
        self._integrands, self._field, self._integrate, self._order = integrands, field, integrate, order

    def checks(self, advice: str, *, names_structures: bool = True) -> tuple[Check, ...]:
        """Return the check if any diagram has a symbol, or refuse the sum with this advice."""
        diagrams = self._integrands.wanted.diagrams
        by_symbol = self._by_symbol(range(len(diagrams)))
        faulty = {name: left for name, terms in by_symbol.items() if (left := self._left(terms))}
        if not faulty:
            return (READING_CHECK,) if by_symbol else ()
        concerned = [
            diagram
            for at, diagram in enumerate(diagrams)
            if any(name in faulty and self._left(terms) for name, terms in self._by_symbol([at]).items())
        ]
        structures = [structure for left in faulty.values() for structure in left] if names_structures else []
        raise ambiguous_sum(concerned, structures, advice)

    def is_ambiguous(self, position: int) -> bool:
        """Tell whether the value of one diagram depends on a symbol."""
        return any(map(self._left, self._by_symbol([position]).values()))

    def _by_symbol(self, positions: Iterable[int]) -> dict[str, list[Term]]:
        terms: dict[str, list[Term]] = {}
        for position in positions:
            for colours, integrand in self._integrands.terms[position]:
                for name, own in integrand.readings:
                    terms.setdefault(name, []).append(Term(colours, own))
        return terms

    def _left(self, terms: Sequence[Term]) -> list[Any]:
        """List the structures in which some terms do not cancel."""
        return [structure for structure, value in self._integrate(terms).items() if not self._vanishes(value)]

    def _vanishes(self, value: Combination) -> bool:
        model, field = self._integrands.wanted.amplitudes.model, self._field
        series = laurent_series(field, value, model.dimension, self._order, sympy.S.One, closed_bubbles=True)
        left = [expression for part in series.values() if (expression := as_expression(field, part)) != 0]
        return not left or (bool(model.relations) and not any(shortest(model, {0: expanded(own)}) for own in left))
