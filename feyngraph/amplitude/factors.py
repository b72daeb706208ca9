"""The factors of a skeleton's numerator, as tensors for a `Network`."""

from collections.abc import Callable, Mapping, Sequence

import sympy

from feyngraph.amplitude.skeleton import End, Line, Skeleton, incoming_momenta, is_leg_index, is_momentum
from feynrules.algebra.network import Network
from feynrules.algebra.tensor import OPPOSITE, Poly, Space, Tensor, Vector, accumulate, monomial, nonzero, reverse
from feynrules.errors import Refusal
from feynrules.model.rules import Lorentz

_PER_VERTEX = 256  # index numbers set aside for each vertex: its ends first, then its summed indices


def end_number(end: End) -> int:
    """The spinor index of an end; minus this is its Lorentz index."""
    return end[0] * _PER_VERTEX + end[1]


def vertex_tensor(
    space: Space, lorentz: Lorentz, vertex: int, incoming: Mapping[End, Vector], joined: Mapping[End, End] | None = None
) -> Tensor:
    """A structure with integer coefficients, as `canonical` leaves them. An end in `joined` takes another's index."""
    total: Tensor = {}
    for term in lorentz:
        if term.epsilons:
            raise Refusal("a vertex has an ε tensor, which has no unique continuation to d dimensions")
        coefficient, letters = int(term.coefficient), {}
        for slot in (slot for word in (*term.metrics, *(chain.gammas for chain in term.chains)) for slot in word):
            if is_momentum(slot):
                sign, letters[slot] = space.letter(incoming[vertex, int(slot[1:])])
                coefficient *= sign
            elif slot not in letters:
                port = int(slot[2:]) if is_leg_index(slot) else _PER_VERTEX - 1 - len(letters)
                letters[slot] = -end_number((joined or {}).get((vertex, port), (vertex, port)))
        if not coefficient:
            continue
        pairs = [(letters[a], letters[b]) for a, b in term.metrics]
        chains = [
            (end_number((vertex, left)), end_number((vertex, right)), tuple(letters[slot] for slot in gammas), side)
            for left, right, gammas, side in term.chains
        ]
        for structure, value in monomial(space, pairs, chains, space.one * coefficient).items():
            accumulate(total, structure, value)
    return _merge_momenta(space, nonzero(total))


def fermion_tensor(space: Space, line: Line, momentum: Vector, mass: Poly) -> Tensor:
    """P (k̸ + mass)."""
    ends, side = (end_number(line.head), end_number(line.tail)), line.propagator.chirality
    sign, letter = space.letter(momentum)
    slash = monomial(space, (), [(*ends, (letter,), OPPOSITE[side])], space.one * sign)
    return nonzero(slash | monomial(space, (), [(*ends, (), side)], mass))


def vector_tensor(space: Space, line: Line, momentum: Vector, metric: Poly, longitudinal: Poly) -> Tensor:
    """metric × g^μν + longitudinal × k^μ k^ν."""
    mu, nu = -end_number(line.tail), -end_number(line.head)
    sign, letter = space.letter(momentum)
    along = monomial(space, [(mu, letter), (nu, letter)], (), longitudinal * (sign * sign))
    return nonzero(monomial(space, [(mu, nu)], (), metric) | along)


def numerator_factors(
    space: Space,
    skeleton: Skeleton,
    legs: list[Vector],
    lines: list[Vector],
    polynomial: Callable[[sympy.Expr], Poly],
) -> list[Tensor]:
    """The numerator over Π (k² - mass2), and over (k² - xi mass2) too for each vector line that has xi ≠ 1.

    `polynomial` turns a mass or 1 - xi into an element of the ring.
    """
    incoming = incoming_momenta(skeleton, legs, lines)
    # A propagator that is only a metric needs no tensor: its two ends share one index.
    joined = {head: tail for tail, head, p in skeleton.lines if p.kind == "vector" and p.xi == 1 and head[0] != tail[0]}
    factors = [vertex_tensor(space, lorentz, at, incoming, joined) for at, lorentz in enumerate(skeleton.vertices)]
    for line, momentum in zip(skeleton.lines, lines, strict=True):
        kind, mass, mass2, xi, _ = line.propagator
        if kind == "fermion":
            factors.append(fermion_tensor(space, line, momentum, polynomial(mass)))
        elif kind == "vector" and line.head not in joined:
            metric = space.one if xi == 1 else space.product(momentum, momentum) - polynomial(xi * mass2)
            factors.append(vector_tensor(space, line, momentum, metric, -polynomial(1 - xi)))
    return factors


def _merge_momenta(space: Space, tensor: Tensor) -> Tensor:
    """g^μν p^ρ - g^μν q^ρ becomes g^μν (p - q)^ρ: one structure, with one letter for the difference."""
    result: Tensor = {}
    sums: dict[tuple[tuple[tuple[int, int], ...], int], Vector] = {}
    for (pairs, chains), value in tensor.items():
        carriers = [pair for pair in pairs if pair[1] >= 0]
        if chains or len(carriers) != 1 or not value.is_constant():
            result[pairs, chains] = value
            continue
        (index, letter), number = carriers[0], int(value.leading_coefficient())
        key = (tuple(pair for pair in pairs if pair[1] < 0), index)
        old = sums.get(key, (0,) * space.size)
        sums[key] = tuple(x + number * y for x, y in zip(old, space.vectors[letter], strict=True))
    for (metrics, index), vector in sums.items():
        sign, letter = space.letter(vector)
        accumulate(result, (tuple(sorted([*metrics, (index, letter)])), ()), space.one * sign)
    return nonzero(result)


def on_legs(network: Network, skeleton: Skeleton, tensor: Tensor, numbers: Sequence[int] | None = None) -> Tensor:
    """A contracted tensor in the labels of a result (see `structures`), where leg i becomes leg `numbers[i]`."""
    ends = [end_number(leg.end) for leg in skeleton.legs]
    label = dict(zip(ends, range(len(ends)) if numbers is None else numbers, strict=True))
    left_ends = {end for end, leg in zip(ends, skeleton.legs, strict=True) if leg.kind == "left"}

    def rename(letter: int) -> int:
        return -label[-letter] - 1 if -letter in label else letter

    result: Tensor = {}
    for (pairs, chains), value in tensor.items():
        turned = []
        for chain in chains:
            if chain[0] not in left_ends:
                sign, chain = reverse(chain)
                value = value * sign
            turned.append((label[chain[0]] + 1, label[chain[1]] + 1, tuple(map(rename, chain[2])), chain[3]))
        metrics = sorted((min(pair), max(pair)) for pair in ((rename(a), rename(b)) for a, b in pairs))
        accumulate(result, (tuple(metrics), tuple(sorted(turned))), value)
    return network.order_words(result)
