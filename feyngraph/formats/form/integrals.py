"""The part of a program that builds the integrands and hands them to the package."""

from collections import Counter
from collections.abc import Iterator, Sequence

import networkx as nx
import sympy

from feyngraph.amplitude.skeleton import (
    Skeleton,
    divergence_degree,
    has_projector,
    incoming_momenta,
    route_skeleton,
)
from feyngraph.formats.form.momenta import Momenta, Named
from feyngraph.formats.form.numerator import Numerator, products_of_chains
from feyngraph.formats.form.packages import Package
from feyngraph.formats.form.text import comment, power, statement
from feyngraph.methods.propagators.projectors import basis
from feynrules.algebra.structure import Structure

_PER_SORT = 6  # substitutions; with more, too many terms are made before any are added
_LEGEND = "The integrands. proj1, proj2, ... mark their projections, and gauge1, ... stand for 1 - xi"


def is_scaleless(skeleton: Skeleton, carriers: set[int]) -> bool:
    """Whether a part of the graph hangs on one vertex, so that the external momentum does not flow through it."""
    edges = [(line.tail[0], line.head[0]) for line in skeleton.lines]
    if len(carriers) < 2 or any(u == v for u, v in edges):
        return True
    return not nx.is_biconnected(nx.Graph([*edges, tuple(carriers)]))


class Integrals:
    """Collects integrands. Each holds all its projections, told apart by the symbols proj1, proj2, ..."""

    def __init__(self, package: Package, flow: Sequence[int]) -> None:
        self._package, self._flow = package, flow
        self.gauges: dict[sympy.Expr, str] = {}  # the symbol for each 1 - xi
        self.projections: dict[tuple[tuple[Structure, ...], str], list[str]] = {}  # by structures and chirality
        self._procedures: dict[tuple, tuple[Momenta, str]] = {}
        self._definitions: dict[tuple[str, ...], str] = {}
        self._integrands: list[str] = []
        self._batches: dict[tuple[str, str], list[str]] = {}  # by topology, and by name where one is alone

    @property
    def symbols(self) -> list[str]:
        return [*self.gauges.values(), *(symbol for symbols in self.projections.values() for symbol in symbols)]

    def add(self, skeleton: Skeleton, mark: str, *, shared: bool) -> None:
        """`mark` multiplies the integrand. If others have a `shared` one, terms add up before they are integrated."""
        legs, lines = route_skeleton(skeleton, [(sign,) for sign in self._flow])
        placement = self._package.place(skeleton, legs, lines)
        momenta, simplify = self._momenta(placement.lines, placement.products)
        incoming = {end: momenta.name(q) for end, q in incoming_momenta(skeleton, legs, lines).items()}
        longitudinal = [self._gauge(line.propagator.longitudinal) for line in skeleton.lines]
        powers = Counter(momenta.name(q)[1] for q in lines)
        denominators = "".join(f"/{power(f'{name}.{name}', n)}" for name, n in sorted(powers.items()))
        alone = not shared and sum(map(bool, longitudinal)) >= self._package.large
        for part in products_of_chains(skeleton):
            name = f"Integrand{sum(map(len, self._batches.values())) + 1}"
            self._batches.setdefault((placement.batch, name if alone else ""), []).append(name)
            self._integrands += [
                f"\nLocal {name} = 1;",
                *Numerator(part, incoming, longitudinal).steps(self._projectors(skeleton), simplify),
                statement(f"Multiply {' * '.join(filter(None, [f'({mark}){denominators}', placement.factor]))}"),
                f".sort\nHide {name};\n.sort",
            ]

    def text(self, loops: int, order: int) -> Iterator[str]:
        """Leaves the sum of all integrals, as series through ep^order, in the expression Integrals."""
        for statements, name in self._definitions.items():
            yield from (f"\n#procedure {name}", *statements, "#endprocedure")
        yield from ("", comment(_LEGEND), "PolyRatFun;", *self._integrands)
        batches = [f"Batch{number}" for number in range(1, len(self._batches) + 1)]
        for batch, ((topology, _), names) in zip(batches, self._batches.items(), strict=True):
            yield f"\n{self._package.rational}"
            yield from (statement(f"Drop {', '.join(names)}"), statement(f"Local {batch} = {' + '.join(names)}"))
            yield from ("id D = rat(4-2*ep,1);", ".sort", *self._package.integrate(topology, loops, order))
            yield f".sort\nHide {batch};\n.sort"
        yield from ("", *(f"Drop {batch};" for batch in batches))
        yield statement(f"Local Integrals = {' + '.join(batches) or 0}")
        yield from self._package.expand(loops, order)

    def _gauge(self, value: sympy.Expr) -> str:
        if value.is_Rational:
            return f"({value})" if value else ""
        return self.gauges.setdefault(value, f"gauge{len(self.gauges) + 1}")

    def _projectors(self, skeleton: Skeleton) -> dict[str, list[tuple[str, Structure]]]:
        kinds = tuple(leg.kind for leg in skeleton.legs)
        structures = basis(kinds, divergence_degree(skeleton, 4) % 2)
        projectors = {}
        for side in ("L", "R") if "left" in kinds and has_projector(skeleton) else ("",):
            first = sum(map(len, self.projections.values())) + 1
            symbols = [f"proj{first + i}" for i in range(len(structures))]
            symbols = self.projections.setdefault((structures, side), symbols)
            projectors[side] = list(zip(symbols, structures, strict=True))
        return projectors

    def _momenta(self, lines: Named, products: str) -> tuple[Momenta, str]:
        """The momenta, and the call of a procedure that applies their identities."""
        if (key := (lines, products)) not in self._procedures:
            momenta = Momenta(lines, products)
            statements = []
            for number, text in enumerate(momenta.products(), 1):
                statements += [statement(text), ".sort"][: 1 + (number % _PER_SORT == 0)]
            statements += [*map(statement, momenta.vectors()), ".sort"]
            name = self._definitions.setdefault(tuple(statements), f"momenta{len(self._definitions) + 1}")
            self._procedures[key] = momenta, f"#call {name}"
        return self._procedures[key]
