"""From the integrands of diagrams to their combinations of A0 and B0, at one point in pp and the parameters."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

import sympy
from flint import fmpq_mpoly

from feyngraph.amplitude.placeholders import Symbols
from feyngraph.amplitude.structures import Label, StructureNames
from feyngraph.methods.method import DiagramSum
from feyngraph.results.sums import Share, reported
from feynrules.errors import Refusal
from feynrules.exact.polynomials import named_polynomial
from feynrules.exact.quotients import Quotient
from feynrules.exact.symbols import d, ep, pp
from feynrules.integrals.one_loop.averaging import VARIABLES
from feynrules.integrals.one_loop.coefficients import Combination, Field, combine
from feynrules.integrals.one_loop.reduction import Reduction


class LoopIntegrand(NamedTuple):
    """∫ polynomial over the denominators of the loop. The polynomial's placeholders stand for `symbols`."""

    polynomial: fmpq_mpoly
    symbols: Symbols
    masses: tuple[tuple[sympy.Expr, ...], ...]  # of the denominators with k, and of those with k + p


class _Term(NamedTuple):
    """top/bottom × integrand is a part of the value under `label`."""

    label: Label
    top: sympy.Expr
    bottom: sympy.Expr
    integrand: LoopIntegrand


class ReducedDiagrams:
    """The integrals of each diagram, in one field of rational functions. `momentum_squared` is the value of pp."""

    def __init__(self, wanted: DiagramSum, momentum_squared: sympy.Expr, shares: Sequence[Sequence[Share]]) -> None:
        self._amplitudes, self._diagrams, self._pp = wanted.amplitudes, wanted.diagrams, momentum_squared
        model = wanted.amplitudes.model
        self._names = StructureNames(model, wanted.legs, ["p"], wanted.diagrams)
        self._terms = [list(self._named_terms(own)) for own in shares]
        self._reduced: dict[int, list[dict[Label, Combination]]] = {}

        expressions: set[sympy.Expr] = set()
        for _, top, bottom, (_, symbols, masses) in chain.from_iterable(self._terms):
            expressions.update([top, bottom], dict(symbols).values(), *masses)
        self.field = Field([self._pp, *expressions], partial(reported, model))
        for atom in self.field.atoms.atoms:
            if atom != d and atom.has(d, ep):
                raise Refusal(f"a rule may depend on d and ep only as a rational function, not through {atom}")

    def _named_terms(self, shares: Sequence[Share]) -> Iterator[_Term]:
        """Add the integrands that feed one named structure with one coefficient.

        The powers of pp go under the integral, where they may cancel an infrared singularity at pp = 0.
        """
        numerators: dict[tuple, fmpq_mpoly] = {}
        for colour, structure, coefficient, (polynomial, symbols, masses) in shares:
            for label, factor in self._names.read(colour, structure):
                phase, power = factor.as_independent(pp, as_Add=False)
                key = label, coefficient, phase, symbols, masses
                numerators[key] = polynomial * named_polynomial(power, polynomial.context()) + numerators.get(key, 0)

        # Colour factors still lack their values. The couplings have theirs, so a symbol that one of those brought in,
        # as in a = e^2/(4 pi), must not be replaced a second time.
        model, given = self._amplitudes.model, self._amplitudes.values
        brought_in = {symbol for value in given.values() for symbol in value.free_symbols}
        values = {symbol: value for symbol, value in given.items() if symbol not in brought_in}
        for (label, coefficient, phase, symbols, masses), polynomial in numerators.items():
            factor = coefficient.xreplace(values).xreplace({ep: (model.dimension - d) / 2}) * phase
            top, bottom = (reported(model, part.expand()) for part in factor.as_numer_denom())
            yield _Term(label, top, bottom, LoopIntegrand(polynomial, symbols, masses))

    def combinations(self, lowered: int) -> list[dict[Label, Combination]]:
        """Return each diagram, structure by structure, in the A0 and B0 of `lowered` dimensions fewer."""
        if lowered not in self._reduced:
            self._reduced[lowered] = self._combinations(lowered)
        return self._reduced[lowered]

    def added(self, positions: Sequence[int], lowered: int) -> dict[Label, Combination]:
        """Return the sum of the `combinations` of the diagrams at these positions."""
        each = [self.combinations(lowered)[at] for at in positions]
        labels = dict.fromkeys([*self._names.expected(), *(label for own in each for label in own)])
        return {label: combine((1, own.get(label, {})) for own in each) for label in labels}

    def _combinations(self, lowered: int) -> list[dict[Label, Combination]]:
        field, reduction = self.field, Reduction(self.field, self._pp, lowered)
        found = []
        for diagram, terms in zip(self._diagrams, self._terms, strict=True):
            parts: dict[Label, list[tuple[Quotient, Combination]]] = {}
            for term in terms:
                try:
                    integral = reduction.integrate(self._at_point(term.integrand), *term.integrand.masses)
                except Refusal as error:
                    raise Refusal(f"in diagram {diagram.id}, {error}; `poles` gives the ultraviolet pole") from None
                parts.setdefault(term.label, []).append((field.of(term.top) / field.of(term.bottom), integral))
            found.append({label: combine(own) for label, own in parts.items()})
        return found

    def _at_point(self, term: LoopIntegrand) -> dict[tuple[int, int], Quotient]:
        """The coefficients of x^n w^r, with the values of pp and of the placeholders put in."""
        atoms, context = self.field.atoms, term.polynomial.context()
        images = [atoms.polynomial(x) for x in (*[sympy.S.One] * 4, self._pp, d, *(value for _, value in term.symbols))]
        x, w = VARIABLES.index("x"), VARIABLES.index("w")
        parts: dict[tuple[int, int], dict] = {}
        for exponents, number in term.polynomial.terms():
            parts.setdefault((int(exponents[x]), int(exponents[w])), {})[exponents] = number
        return {key: Quotient(context.from_dict(part).compose(*images, ctx=atoms.ring)) for key, part in parts.items()}
