"""A diagram as Σ factor × the integral of a skeleton, and the way from projections back to named structures."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import sympy

from feyngraph.amplitude.canonical import canonical
from feyngraph.amplitude.gamma5 import gamma5_drops_out
from feyngraph.amplitude.skeleton import Skeleton, divergence_degree
from feyngraph.amplitude.structures import StructureNames
from feyngraph.amplitude.terms import Amplitudes
from feyngraph.diagram import Diagram
from feyngraph.formats.form.integrals import is_scaleless
from feyngraph.methods.propagators.infrared import infrared_safe
from feyngraph.methods.propagators.projectors import basis, inverse_gram, momenta_in
from feyngraph.results.sums import loop_factor, reported
from feynrules.algebra.structure import Structure
from feynrules.errors import Refusal
from feynrules.exact.symbols import pp
from feynrules.groups.tensors import Colour


class Shares:
    """`flow` is each leg's incoming momentum, in units of p. A symbol in `colours` stands for an open colour tensor."""

    def __init__(self, amplitudes: Amplitudes, diagrams: Sequence[Diagram], flow: Sequence[int]) -> None:
        self._amplitudes, self._flow = amplitudes, flow
        rules = {id(rule): rule for diagram in diagrams for rule in diagram.rules}
        self._names = StructureNames(amplitudes.model, diagrams[0].legs if diagrams else (), ["p"], [*rules.values()])
        self.colours: dict[Colour, sympy.Symbol] = defaultdict(sympy.Dummy)
        self.factors = [self._factors(diagram) for diagram in diagrams]

    def _factors(self, diagram: Diagram) -> dict[Skeleton, sympy.Expr]:
        """Each holds the weight, the couplings, the colour factor, and the powers of i, π and p²."""
        model = self._amplitudes.model
        factors: dict[Skeleton, sympy.Expr] = defaultdict(sympy.Add)
        for coupling, colour, skeleton in self._amplitudes.terms(diagram):
            mirror = len(self._flow) == 2 and skeleton.legs[0].kind == skeleton.legs[1].kind
            number, skeleton, _ = canonical(skeleton, (0, 0) if mirror else None)
            if number and self._contributes(diagram, skeleton):
                factor = diagram.weight * sympy.Rational(number) * coupling * loop_factor(model, diagram.loops)
                factor *= pp ** (divergence_degree(skeleton, 4) // 2)
                factor *= sympy.Add(*(value * self.colours[key] for key, value in colour.items()))
                factors[skeleton] += reported(model, sympy.expand(factor))
        return factors

    def _contributes(self, diagram: Diagram, skeleton: Skeleton) -> bool:
        carriers = {leg.end[0] for leg, sign in zip(skeleton.legs, self._flow, strict=True) if sign}
        if not infrared_safe(skeleton, carriers, 4):
            raise Refusal(f"diagram {diagram.id} is infrared divergent without masses at these momenta")
        kinds = tuple(leg.kind for leg in skeleton.legs)
        if is_scaleless(skeleton, carriers) or not basis(kinds, divergence_degree(skeleton, 4) % 2):
            return False
        if not gamma5_drops_out(skeleton, 1):
            raise Refusal(f"diagram {diagram.id} has a trace with one γ5 that may contribute, which is ambiguous")
        return True

    def readings(
        self, colour: Colour, structures: tuple[Structure, ...], side: str, depth: int
    ) -> Iterator[Mapping[str, sympy.Expr]]:
        """For the projection on each structure, its factor in each named structure, as a series through ep^depth."""
        inverse = inverse_gram(structures, 4, depth)
        for column in range(len(structures)):
            factors: dict[str, sympy.Expr] = defaultdict(sympy.Add)
            for structure, row in zip(structures, inverse, strict=True):
                named = structure.with_projector(side)
                for name, factor in self._names.read(colour, named):
                    factors[name] += factor * row[column].to_sympy() / pp ** (momenta_in(named) // 2)
            yield factors
