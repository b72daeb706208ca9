"""From diagrams to their combinations of A0 and B0, at one point in pp and the parameters."""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property, partial
from typing import NamedTuple

import sympy
from flint import fmpq_mpoly

from feyngraph.amplitude.canonical import canonical
from feyngraph.amplitude.placeholders import Symbols, with_placeholders
from feyngraph.amplitude.skeleton import Skeleton, route_skeleton
from feyngraph.amplitude.structures import StructureNames
from feyngraph.amplitude.terms import Amplitudes
from feyngraph.diagram import Diagram
from feyngraph.methods.one_loop.numerator import numerator
from feyngraph.results.sums import Coefficients, loop_factor, reported, shortest
from feynrules.errors import Refusal
from feynrules.exact.polynomials import named_polynomial
from feynrules.exact.quotients import Combination, Field, Quotient, combine
from feynrules.exact.symbols import d, ep, pp
from feynrules.integrals.one_loop.averaging import VARIABLES
from feynrules.integrals.one_loop.expansion import expand
from feynrules.integrals.one_loop.reduction import Reduction

MAX_LINES = 12  # a self-energy has two, and more only with the user's own two-point vertices


class _Term(NamedTuple):
    """top/bottom × ∫ polynomial over the denominators of the loop, which is a part of the structure `name`."""

    name: str
    top: sympy.Expr
    bottom: sympy.Expr
    polynomial: fmpq_mpoly
    symbols: Symbols
    masses: tuple[tuple[sympy.Expr, ...], ...]  # of the denominators with k, and of those with k + p


class Calculation:
    """The values of `amplitudes` may hold one for pp. The renormalisation scale μ is `scale`."""

    def __init__(self, amplitudes: Amplitudes, diagrams: Sequence[Diagram], order: int, scale: sympy.Expr) -> None:
        self.amplitudes, self.diagrams, self.order, self.scale = amplitudes, diagrams, order, scale
        model, rules = amplitudes.model, [rule for diagram in diagrams for rule in diagram.rules]
        self.names = StructureNames(model, diagrams[0].legs, ["p"], rules)
        self._pp = sympy.expand(amplitudes.values.get(pp, pp))
        self._terms = [list(self._read(diagram)) for diagram in diagrams]
        expressions = {
            expression
            for terms in self._terms
            for t in terms
            for expression in (t.top, t.bottom, *(value for _, value in t.symbols), *t.masses[0], *t.masses[1])
        }
        self.field = Field([self._pp, *expressions], partial(reported, model))
        for atom in self.field.atoms.atoms:
            if atom != d and atom.has(d, ep):
                raise Refusal(f"a rule may depend on d and ep only as a rational function, not through {atom}")
        self.combinations = cache(self._combinations)

    def _read(self, diagram: Diagram) -> Iterator[_Term]:
        model = self.amplitudes.model
        if len(diagram.edges) - 2 > MAX_LINES:
            raise Refusal(f"a self-energy with masses may have at most {MAX_LINES} inner lines")
        for coupling, colours, skeleton in self.amplitudes.terms(diagram):
            number, skeleton, _ = canonical(_without_idle_gauge_terms(skeleton))
            form, symbols = with_placeholders(skeleton)
            tensor, momenta = numerator(form, tuple(name for name, _ in symbols))
            if not tensor:
                continue
            masses, outside = self._denominators(diagram, skeleton, momenta)
            common = coupling * diagram.weight * sympy.Rational(number) * loop_factor(model, 1) / outside
            for key, colour in colours.items():
                # The powers of pp go under the integral, where they may cancel an infrared singularity at pp = 0.
                parts: dict[tuple[str, sympy.Expr], fmpq_mpoly] = {}
                for structure, polynomial in tensor.items():
                    for name, factor in self.names.read(key, structure):
                        phase, power = factor.as_independent(pp, as_Add=False)
                        part = polynomial * named_polynomial(power, polynomial.context())
                        parts[name, phase] = part + parts.get((name, phase), 0)
                factor = (common * colour.xreplace(self.amplitudes.values)).xreplace({ep: (model.dimension - d) / 2})
                for (name, phase), polynomial in parts.items():
                    top, bottom = (reported(model, x.expand()) for x in (factor * phase).as_numer_denom())
                    yield _Term(name, top, bottom, polynomial, symbols, masses)

    def _denominators(
        self, diagram: Diagram, skeleton: Skeleton, momenta: Sequence[tuple[int, int]]
    ) -> tuple[tuple[tuple[sympy.Expr, ...], ...], sympy.Expr]:
        """The squared masses on the two sides of the loop, and the product of the denominators outside it."""
        sides: tuple[list[sympy.Expr], ...] = ([], [])
        outside = sympy.S.One
        for (k, p), line in zip(momenta, skeleton.lines, strict=True):
            for square in map(sympy.expand, line.propagator.denominators):
                if k:
                    sides[abs(p)].append(square)
                elif (denominator := sympy.cancel(p * p * self._pp - square)) != 0:
                    outside *= denominator
                else:
                    raise Refusal(f"in diagram {diagram.id}, a line outside the loop is on its mass shell")
        return tuple(map(tuple, sides)), outside

    def _combinations(self, lowered: int) -> list[dict[str, Combination]]:
        """For each diagram, by structure, in the A0 and B0 of `lowered` dimensions fewer."""
        field, reduction = self.field, Reduction(self.field, self._pp, lowered)
        found = []
        for diagram, terms in zip(self.diagrams, self._terms, strict=True):
            parts: dict[str, list[tuple[Quotient, Combination]]] = {}
            for term in terms:
                try:
                    integral = reduction.integrate(self._at_point(term), *term.masses)
                except Refusal as error:
                    raise Refusal(f"in diagram {diagram.id}, {error}; `poles` gives the ultraviolet pole") from None
                parts.setdefault(term.name, []).append((field.of(term.top) / field.of(term.bottom), integral))
            found.append({name: combine(own) for name, own in parts.items()})
        return found

    def _at_point(self, term: _Term) -> dict[tuple[int, int], Quotient]:
        """The coefficients of x^n w^r, with the values of pp and of the placeholders put in."""
        atoms, context = self.field.atoms, term.polynomial.context()
        images = [atoms.polynomial(x) for x in (*[sympy.S.One] * 4, self._pp, d, *(value for _, value in term.symbols))]
        x, w = VARIABLES.index("x"), VARIABLES.index("w")
        parts: dict[tuple[int, int], dict] = {}
        for exponents, number in term.polynomial.terms():
            parts.setdefault((int(exponents[x]), int(exponents[w])), {})[exponents] = number
        return {key: Quotient(context.from_dict(part).compose(*images, ctx=atoms.ring)) for key, part in parts.items()}


class Sum:
    """Some of a calculation's diagrams, by their positions."""

    def __init__(self, calculation: Calculation, positions: Sequence[int]) -> None:
        self.calculation, self._positions = calculation, positions

    @cached_property
    def exact(self) -> dict[str, sympy.Expr]:
        field = self.calculation.field
        return {
            name: sympy.Add(*(field.factored(c) * field.written(function) for function, c in combination.items()))
            for name, combination in self._added(0).items()
        }

    def coefficients(self) -> Coefficients:
        own = self.calculation
        model = own.amplitudes.model
        # Values that the user has put in need not keep to the model's relations.
        related = not any(side.has(*own.amplitudes.values) for relation in model.relations for side in relation)
        coefficients = {}
        for name, combination in self._added(model.dimension - 4).items():
            terms = expand(own.field, combination, model.dimension, max(own.order, 0), own.scale)
            pole = {power: terms.pop(power) for power in list(terms) if power < 0}
            coefficients[name] = (shortest(model, pole) if related else pole) | terms
        return coefficients

    def _added(self, lowered: int) -> dict[str, Combination]:
        each = [self.calculation.combinations(lowered)[at] for at in self._positions]
        names = dict.fromkeys([*self.calculation.names.expected(), *(name for own in each for name in own)])
        return {name: combine((1, own.get(name, {})) for own in each) for name in names}


def _without_idle_gauge_terms(skeleton: Skeleton) -> Skeleton:
    """A vector line with no momentum, which holds a tadpole, has no term k^μ k^ν and so no second denominator."""
    lines = (
        line if any(momentum) else line._replace(propagator=line.propagator._replace(xi=sympy.S.One))
        for line, momentum in zip(skeleton.lines, route_skeleton(skeleton, [(1,), (-1,)])[1], strict=True)
    )
    return skeleton._replace(lines=tuple(lines))
