"""The results of `evaluate` and `poles`. A value maps each structure, such as "transverse", to its coefficient."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import sympy

from feyngraph.amplitude.integrand import integrand
from feyngraph.amplitude.structures import StructureNames
from feyngraph.amplitude.terms import Amplitudes
from feyngraph.diagram import Diagram
from feyngraph.graph.routing import RoutedGraph, Routing
from feyngraph.results.base import BaseResult
from feyngraph.results.mappings import ByStructure, Formulas, ReadOnlyDict
from feyngraph.results.sums import Coefficients, Expansion, Share, Shares, Terms
from feynrules.algebra.structure import Structure
from feynrules.errors import Refusal
from feynrules.exact.symbols import ep
from feynrules.groups.tensors import Colour
from feynrules.model.model import Model


@dataclass(frozen=True)
class Setting:
    """What all diagrams of one calculation share."""

    command: str  # "evaluate" or "poles"
    amplitudes: Amplitudes
    order: int  # the last power of ep in a value
    external: tuple[str, ...] | None = None  # the momenta of the legs, if not those that `route` gives


@dataclass(frozen=True, eq=False, repr=False)
class _Expanded(BaseResult):
    _setting: Setting
    _expansion: Expansion

    @cached_property
    def _coefficients(self) -> Coefficients:
        return self._expansion.coefficients()

    @cached_property
    def _terms(self) -> Coefficients:
        return {label: {n: value * ep**n for n, value in terms.items()} for label, terms in self._coefficients.items()}

    def _through(self, order: int) -> ByStructure:
        sums = {label: sympy.Add(*(x for n, x in terms.items() if n <= order)) for label, terms in self._terms.items()}
        return ByStructure.of(sums)

    @property
    def pole_part(self) -> ByStructure:
        return self._through(-1)

    @property
    def finite_part(self) -> ByStructure:
        """The coefficient of ep^0."""
        if self._setting.command == "poles":
            raise Refusal("`poles` gives no finite part; `evaluate` does")
        return ByStructure.of({label: terms.get(0, sympy.S.Zero) for label, terms in self._coefficients.items()})

    @property
    def exact(self) -> ByStructure | None:
        """The value in A0 and B0, not expanded in ep, for a one-loop self-energy with masses; else None."""
        exact = getattr(self._expansion, "exact", None)
        return None if exact is None else ByStructure.of(exact)


@dataclass(frozen=True, eq=False, repr=False)
class DiagramResult(_Expanded):
    """One diagram's share of the sum: its weight, colour factor and couplings are part of its value."""

    diagram: Diagram

    @property
    def id(self) -> str:
        return self.diagram.id

    @property
    def weight(self) -> sympy.Expr:
        return self.diagram.weight

    @property
    def value(self) -> ByStructure:
        return self._through(self._setting.order)

    @cached_property
    def routed_graph(self) -> RoutedGraph:
        return RoutedGraph(self.diagram, self._setting.external)

    @property
    def routing(self) -> Routing:
        return self.routed_graph.routing

    @cached_property
    def colour(self) -> sympy.Expr:
        """The colour and flavour factor. Where a vertex has several colour structures, the factor that all share."""
        names = StructureNames(self.diagram.model, self.diagram.legs, ())
        terms = self._setting.amplitudes.terms(self.diagram)
        factors = (sympy.Add(*(value * names.colour(key) for key, value in term.colour.items())) for term in terms)
        return _common_factor(frozenset(factors))

    @cached_property
    def integrand(self) -> sympy.Expr:
        """What is integrated with d^dk/(2π)^d per loop to give this diagram's part of i Γ."""
        return integrand(self.diagram, self._setting.amplitudes, self.routing)

    def __repr__(self) -> str:
        return f"<DiagramResult {self.id}: {self.value}>"

    def _formulas(self) -> tuple[Formulas, Model]:
        return self.value.by_label, self.diagram.model


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation(_Expanded):
    """A set of diagrams with the same legs, and their sum."""

    model: Model
    legs: tuple[str, ...]
    loops: int
    diagrams: tuple[DiagramResult, ...]
    conventions: ReadOnlyDict[str]

    @property
    def command(self) -> str:
        return self._setting.command

    @property
    def order(self) -> int:
        return self._setting.order

    @property
    def sum(self) -> ByStructure:
        return self._through(self._setting.order)

    def __repr__(self) -> str:
        return f"<Evaluation of {' '.join(self.legs)}, loops {self.loops}, count {len(self.diagrams)}: {self.sum}>"

    def _formulas(self) -> tuple[Formulas, Model]:
        if not self.sum:
            return {"sum": sympy.S.Zero}, self.model
        return self.sum.by_label, self.model


@lru_cache(maxsize=4096)
def _common_factor(factors: frozenset[sympy.Expr]) -> sympy.Expr:
    if len(factors) <= 1:
        return sympy.factor(sympy.Add(*factors))
    return sympy.factor(sympy.gcd_list([sympy.factor(factor).as_content_primitive()[1] for factor in factors]))


def assemble(
    setting: Setting,
    legs: tuple[str, ...],
    loops: int,
    momenta: Sequence[str],
    diagrams: Sequence[Diagram],
    shares: Sequence[Sequence[Share]],
    conventions: Mapping[str, str],
) -> Evaluation:
    """Return the result of diagrams whose shares hold series. `momenta` names the letters of the structures."""
    model = setting.amplitudes.model
    names = StructureNames(model, legs, momenta, diagrams)
    each = zip(diagrams, shares, strict=True)
    results = tuple(DiagramResult(setting, Shares(model, names, own), diagram) for diagram, own in each)
    total = Shares(model, names, [share for own in shares for share in own])
    return Evaluation(setting, total, model, legs, loops, results, ReadOnlyDict(conventions))


def tensor_of(evaluation: Evaluation) -> dict[tuple[Colour, Structure], dict[int, Terms]]:
    """The sum i Γ of an assembled result, structure by structure, in the symbols of the model's rules."""
    assert isinstance(evaluation._expansion, Shares)
    return evaluation._expansion.tensor
