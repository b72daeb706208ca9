"""The colour and flavour factors of a contracted generic diagram, reduced one index space at a time."""

from itertools import product

import sympy
from flint import fmpq_mpoly

from feyngraph.amplitude.terms import times
from feyngraph.methods.fields.contraction import FIRST_SPACE, Contraction
from feyngraph.methods.fields.generic import GenericDiagram
from feyngraph.methods.fields.vertices import Numbers, with_indices
from feynrules.exact.polynomials import monomials
from feynrules.groups.reduction import reduce
from feynrules.groups.tensors import Colour

_SUMMED_PER_VERTEX = 1000

# A term of a colour factor is a basis tensor times a product of invariants, such as N or CA CF.
ColourTerm = tuple[Colour, sympy.Expr]
Factor = list[tuple[int, fmpq_mpoly]]  # the number of each term, and its coefficient, which is rational or imaginary


class ColourFactors:
    """This reduces products of tensors for one model. Its terms are known by their numbers in `terms`."""

    def __init__(self, contraction: Contraction) -> None:
        self.contraction = contraction
        self.terms: Numbers[ColourTerm] = Numbers()
        self.one: Factor = [(self.terms.of(((), sympy.S.One)), contraction.tensors.i**0)]
        self._factors: dict[sympy.Expr, list[tuple[sympy.Expr, fmpq_mpoly]]] = {}
        self._products: dict[tuple[int, int], int] = {}

    def reduced(self, tensors: Colour) -> Factor:
        """Return a product of tensors in the basis."""
        reduced = reduce(tensors, self.contraction.tensors.model.groups)
        return [
            (self.terms.of((key, invariants)), number)
            for key, coefficient in reduced.items()
            for invariants, number in self._split(coefficient)
        ]

    def times(self, first: Factor, second: Factor) -> Factor:
        """Multiply the factors of two different index spaces."""
        return [(self._product(a, b), x * y) for (a, x), (b, y) in product(first, second)]

    def _product(self, first: int, second: int) -> int:
        if (first, second) not in self._products:
            (left, x), (right, y) = self.terms.values[first], self.terms.values[second]
            self._products[first, second] = self.terms.of((left + right, times(x, y)))
        return self._products[first, second]

    def _split(self, coefficient: sympy.Expr) -> list[tuple[sympy.Expr, fmpq_mpoly]]:
        """Separate the invariants from the numbers. These include i, so that it can cancel against the couplings'."""
        if coefficient not in self._factors:
            i = self.contraction.tensors.i
            self._factors[coefficient] = [
                (rest / sympy.I, i * number) if sympy.I in sympy.Mul.make_args(rest) else (rest, i**0 * number)
                for number, rest in monomials(coefficient)
            ]
        return self._factors[coefficient]


class DiagramColour:
    """This gives the colour factor of each history of one generic diagram. Leg i has the index i + 1."""

    def __init__(self, factors: ColourFactors, diagram: GenericDiagram) -> None:
        self._factors, self._diagram = factors, diagram
        self._contraction = contraction = factors.contraction
        places = range(FIRST_SPACE, FIRST_SPACE + len(contraction.spaces))
        self._masks = [(place, contraction.mask(place, len(diagram.vertices))) for place in places]
        self._whole_mask = sum(mask for _, mask in self._masks)
        self._whole: dict[int, Factor] = {}
        self._by_space: dict[tuple[int, int], Factor] = {}
        self._placed: dict[tuple[int, int], Colour] = {}

    def of(self, history: int) -> Factor:
        history &= self._whole_mask
        if history not in self._whole:
            total = self._factors.one
            for place, mask in self._masks:
                if total:
                    total = self._factors.times(total, self._in_space(place, history & mask))
            self._whole[history] = total
        return self._whole[history]

    def _in_space(self, place: int, history: int) -> Factor:
        if (place, history) not in self._by_space:
            tensors: Colour = ()
            for vertex, number in enumerate(self._contraction.digits(history, place, len(self._diagram.vertices))):
                if (vertex, number) not in self._placed:
                    self._placed[vertex, number] = self._at_vertex(vertex, self._contraction.colours.values[number])
                tensors += self._placed[vertex, number]
            self._by_space[place, history] = self._factors.reduced(tensors)
        return self._by_space[place, history]

    def _at_vertex(self, vertex: int, colour: Colour) -> Colour:
        """Give a vertex's tensors the indices of its edges, and summed indices that no other vertex has."""
        new = {i: i - _SUMMED_PER_VERTEX * (vertex + 1) for tensor in colour for i in tensor.indices if i < 0}
        for end, edge in enumerate(self._diagram.vertices[vertex].ends, 1):
            new[end] = edge + 1 if edge < self._diagram.legs else -edge - 1
        return with_indices(colour, new)
