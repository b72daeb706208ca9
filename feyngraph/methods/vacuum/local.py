"""Local terms: polynomials in the legs' momenta, with the legs' open indices, and Laurent series as coefficients.

A structure has the labels of `feyngraph.amplitude.structures`: leg i has the Lorentz index -(i + 1) and the spinor
index i + 1, and letter i is the momentum that comes in through leg i. The last leg's follows from conservation.
A pair of two letters is their scalar product.
"""

from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from itertools import combinations_with_replacement

from flint import fmpq_mpoly

from feynrules.algebra.network import LINK, Network
from feynrules.algebra.tensor import Pair, Space, Structure, Vector, monomial
from feynrules.exact.series import Series, ring
from feynrules.model.rules import Chain, Lorentz, Monomial

Local = dict[Structure, Series]

_RIGHT_END = 1 << 16  # added to a spinor index, this puts it at the right of its chain


def add(total: Local, structure: Structure, series: Series) -> None:
    total[structure] = total[structure] + series if structure in total else series


def momentum_count(structure: Structure) -> int:
    pairs, chains = structure
    return sum(letter >= 0 for word in (*pairs, *(chain[2] for chain in chains)) for letter in word)


def link_count(structure: Structure) -> int:
    """The number of Lorentz indices that are summed between two open chains."""
    return sum(letter < LINK // 2 for chain in structure[1] for letter in chain[2]) // 2


@cache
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
        return f"p{letter + 1}" if letter >= 0 else f"mu{-letter}" if letter > LINK // 2 else f"nu{letter - LINK}"

    pairs, chains = structure
    metrics = tuple((slot(a), slot(b)) for a, b in pairs)
    return (Monomial(1, metrics, tuple(Chain(a, b, tuple(map(slot, word)), side) for a, b, word, side in chains)),)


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

    pairs = [(letter(a), letter(b)) for a, b in structure[0]]
    chains = [(end(left), end(right), tuple(map(letter, word)), side) for left, right, word, side in structure[1]]
    images = []
    tensor = network.contract([monomial(space, pairs, chains, space.one * sign)]) if sign else {}
    for (metrics, lines), value in tensor.items():
        lines = tuple((left, right % _RIGHT_END, word, side) for left, right, word, side in lines)
        for factors, c in split(value, range(len(products))):
            image = (tuple(sorted([*metrics, *(products[at] for at in factors)])), lines)
            images.append((image, Series.of(c.project_to_context(ring(["ep"])))))
    return images


@cache
def _network(size: int, dimension: int) -> tuple[Network, list[Pair]]:
    products = list(combinations_with_replacement(range(size), 2))
    *generators, ep = ring([*(f"p{a}p{b}" for a, b in products), "ep"]).gens()
    dots = dict(zip(products, generators, strict=True))
    gram = [[dots[min(a, b), max(a, b)] for b in range(size)] for a in range(size)]
    return Network(Space(gram, dimension - 2 * ep)), products
