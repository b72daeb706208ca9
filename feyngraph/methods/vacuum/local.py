"""Local terms: polynomials in the legs' momenta, with the legs' open indices, and Laurent series as coefficients.

A structure has the labels of `feyngraph.amplitude.structures`: leg i has the Lorentz index -(i + 1) and the spinor
index i + 1, and letter i is the momentum that comes in through leg i. The last leg's follows from conservation.
A pair of two letters is their scalar product.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import combinations_with_replacement

from flint import fmpq_mpoly

from feyngraph.amplitude.structures import index_name
from feynrules.algebra.epsilon import without_epsilons
from feynrules.algebra.network import LINK, Network
from feynrules.algebra.structure import Pair, Structure
from feynrules.algebra.tensor import Space, Tensor, Vector, monomial
from feynrules.exact.series import Series, ring
from feynrules.model.rules import Chain, Lorentz, Monomial
from feynrules.model.slots import Slot

Local = dict[Structure, Series]

_RIGHT_END = 1 << 16  # added to a spinor index, this puts it at the right of its chain
MAX_REMEMBERED = 100_000  # entries in the tables of a ring that is kept between tasks; three loops need hundreds


def add(total: Local, structure: Structure, series: Series) -> None:
    total[structure] = total[structure] + series if structure in total else series


def momentum_count(structure: Structure) -> int:
    return sum(letter >= 0 for letter in structure.letters)


def link_count(structure: Structure) -> int:
    """The number of Lorentz indices that are summed among open chains and ε tensors."""
    return sum(letter < LINK // 2 for letter in structure.letters) // 2


@lru_cache(maxsize=64)
def independent_momenta(legs: int) -> tuple[Vector, ...]:
    """Each leg's incoming momentum, in terms of all but the last."""
    return tuple(tuple((a == leg) - (leg == legs - 1) for a in range(legs - 1)) for leg in range(legs))


def split(polynomial: fmpq_mpoly, positions: Iterable[int]) -> list[tuple[tuple[int, ...], fmpq_mpoly]]:
    """Each product of the generators at these positions, as the positions of its factors, with its coefficient."""
    degrees = polynomial.degrees()
    parts: list[tuple[tuple[int, ...], fmpq_mpoly]] = [((), polynomial)] if polynomial else []
    for at in positions:
        if degrees[at] > 0:
            generator = polynomial.context().gen(at)
            parts = [(key + (at,) * n, c) for key, part in parts for n, c in _by_power(part, generator)]
    return parts


def _by_power(polynomial: fmpq_mpoly, generator: fmpq_mpoly) -> Iterator[tuple[int, fmpq_mpoly]]:
    power = 0
    while polynomial:
        polynomial, coefficient = divmod(polynomial, generator)
        if coefficient:
            yield power, coefficient
        power += 1


def as_vertex(structure: Structure) -> Lorentz:
    """The structure as that of a Feynman rule."""

    def slot(letter: int) -> str:
        return Slot.momentum_of(letter + 1).text if letter >= 0 else index_name(letter)

    metrics = tuple((slot(a), slot(b)) for a, b in structure.metrics)
    chains = tuple(
        Chain(chain.left, chain.right, tuple(map(slot, chain.word)), chain.projector) for chain in structure.chains
    )
    epsilons = tuple((slot(a), slot(b), slot(c), slot(d)) for a, b, c, d in structure.epsilons)
    return (Monomial(1, metrics, chains, epsilons),)


def relabelled(
    local: Local,
    legs: tuple[int, ...],
    dimension: int,
    momenta: tuple[Vector, ...] | None = None,
    right_ends: frozenset[int] = frozenset(),
) -> Local:
    """The terms when leg i is called `legs[i]`, and the newly numbered legs carry `momenta`.

    Chains end on the legs `right_ends`, or else on the leg with the higher number.
    """
    if momenta is None and not right_ends and legs == tuple(range(len(legs))):
        return local
    momenta = independent_momenta(len(legs)) if momenta is None else momenta
    result: Local = {}
    for structure, series in local.items():
        for image, factor in _relabelled(structure, legs, dimension, momenta, right_ends):
            add(result, image, series * factor)
    return result


@lru_cache(maxsize=1 << 16)
def _relabelled(
    structure: Structure, legs: tuple[int, ...], dimension: int, momenta: tuple[Vector, ...], right_ends: frozenset[int]
) -> list[tuple[Structure, Series]]:
    network, products = _network(len(momenta[0]) if momenta else 0, dimension)
    if network.remembered > MAX_REMEMBERED:
        _network.cache_clear()
    space, sign = network.space, 1

    def letter(old: int) -> int:
        nonlocal sign
        if old < 0:
            return old if old < LINK // 2 else -legs[-old - 1] - 1
        own_sign, new = space.letter(momenta[legs[old]])
        sign *= own_sign
        return new

    def end(old: int) -> int:
        return legs[old - 1] + 1 + _RIGHT_END * (legs[old - 1] in right_ends)

    parity, moved = structure.relabelled(letter, end)
    return _as_terms(network.contract([monomial(space, moved, space.one * (sign * parity))]), products)


@lru_cache(maxsize=1 << 12)
def in_four_dimensions(structure: Structure, legs: int) -> list[tuple[Structure, Series]]:
    """Write a structure with ε ε, or with ε and a chain, in structures without them."""
    network, products = _network(max(legs - 1, 0), 4)
    reduced = without_epsilons(network, monomial(network.space, structure, network.space.one))
    return [(image, Series.of(series.coefficient(0))) for image, series in _as_terms(reduced, products)]


def _as_terms(tensor: Tensor[fmpq_mpoly], products: list[Pair]) -> list[tuple[Structure, Series]]:
    """Move the scalar products from the coefficients into the structures."""
    images = []
    for term, value in tensor.items():
        term = term.with_chains(chain._replace(right=chain.right % _RIGHT_END) for chain in term.chains)
        for factors, c in split(value, range(len(products))):
            image = term.with_metrics([*term.metrics, *(products[at] for at in factors)])
            images.append((image, Series.of(c.project_to_context(ring(["ep"])))))
    return images


@lru_cache(maxsize=64)  # one for each number of legs and dimension
def _network(size: int, dimension: int) -> tuple[Network[fmpq_mpoly], list[Pair]]:
    products = list(combinations_with_replacement(range(size), 2))
    *generators, ep = ring([*(f"p{a}p{b}" for a, b in products), "ep"]).gens()
    dots = dict(zip(products, generators, strict=True))
    gram = [[dots[min(a, b), max(a, b)] for b in range(size)] for a in range(size)]
    return Network(Space(gram, dimension - 2 * ep)), products
