"""The numerator of a tree or of a one-loop skeleton, structure by structure, after Feynman's trick.

Each vector leg is contracted with a vector e of its own, so that the work is done inside polynomials. The result is
linear in each e, which at the end becomes an open index again. On the mass shell e·p = 0, and spinors obey
Dirac's equation.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations_with_replacement
from typing import NamedTuple

from flint import fmpq_mpoly

from feyngraph.amplitude.factors import end_number, numerator_factors, on_legs
from feyngraph.amplitude.gamma5 import gamma5_drops_out
from feyngraph.amplitude.propagator import uniform_conversion
from feyngraph.amplitude.skeleton import Skeleton, momentum_degree, route_skeleton
from feynrules.algebra.chiral import ChiralNetwork
from feynrules.algebra.network import Network
from feynrules.algebra.spinors import Spinor, between_spinors
from feynrules.algebra.structure import Pair, Structure
from feynrules.algebra.tensor import Space, Tensor, Vector, times_metric
from feynrules.exact.polynomials import named_polynomial
from feynrules.exact.series import ring
from feynrules.integrals.one_loop.averaging import Average
from feynrules.integrals.one_loop.simplex import Powers

AMBIGUOUS = "_gamma5"  # marks the terms that depend on how γ5 is continued to d dimensions

Moment = tuple[Powers, int]  # the powers of the Feynman parameters, and that of w
Numerator = dict[Structure, dict[Moment, fmpq_mpoly]]  # of polynomials in d, I, AMBIGUOUS and a task's `symbols`


class LegState(NamedTuple):
    momentum: Vector  # incoming
    on_shell: bool = False
    chirality: str = ""
    reference: Vector = ()  # a second vector to which the polarisation is orthogonal


class Task(NamedTuple):
    """`symbols` names the skeleton's placeholders, and each `mass_name` and `product_name` that is not zero."""

    skeleton: Skeleton
    states: tuple[LegState, ...]
    symbols: tuple[str, ...]


def mass_name(leg: int) -> str:
    return f"_leg{leg}"


def product_name(first: int, second: int) -> str:
    return f"_p{min(first, second)}p{max(first, second)}"


def loop_offsets(lines: list[Vector]) -> list[Vector | None]:
    """Return the q of each line whose momentum is ±(k + q), and None for the others."""
    return [tuple(c * k for c in rest) if k else None for k, *rest in lines]


def distinct_offsets(lines: list[Vector]) -> list[Vector]:
    """List the q that each Feynman parameter belongs to. The first is zero."""
    return sorted({q for q in loop_offsets(lines) if q is not None}, key=lambda q: (any(q), q))


@lru_cache(maxsize=1 << 12)
def numerator(task: Task) -> Numerator:
    """Do the algebra of one task."""
    return _Contraction(task).numerator()


class _Contraction:
    """The letters are the vectors e, then the independent momenta, and last the loop momentum."""

    def __init__(self, task: Task) -> None:
        self.skeleton, self.states, symbols = task
        skeleton = self.skeleton
        self.legs, self.lines = route_skeleton(skeleton, [state.momentum for state in self.states])
        self.offsets = distinct_offsets(self.lines) if skeleton.loops else []
        # In this order, words that are sorted by their letters stay sorted when each e becomes an index.
        self.vector_legs = [at for at, leg in enumerate(skeleton.legs) if leg.kind == "vector"][::-1]
        self.first_momentum = len(self.vector_legs)
        self.external = self.first_momentum + len(self.states[0].momentum)
        size = self.external + skeleton.loops

        pairs = [pair for pair in combinations_with_replacement(range(size), 2) if not self._are_momenta(*pair)]
        feynman = [f"_x{a}" for a in range(len(self.offsets))]
        self.result_ring = ring(["d", "I", AMBIGUOUS, *symbols])
        self.ring = ring([*(f"_{a}_{b}" for a, b in pairs), *feynman, "_w", *self.result_ring.names()])
        self.named = dict(zip(self.ring.names(), self.ring.gens(), strict=True))
        self.position = {pair: at for at, pair in enumerate(pairs)}
        self.parameters = [self.named[name] for name in (*feynman, "_w")]
        self.space = Space(self._gram(size), self.named["d"])

    def numerator(self) -> Numerator:
        skeleton, space = self.skeleton, self.space
        network = self._network()
        convert = uniform_conversion(lambda value: named_polynomial(value, self.ring))
        legs, lines = ([self._in_space(vector) for vector in own] for own in (self.legs, self.lines))
        factors = numerator_factors(space, skeleton, legs, lines, convert)
        for letter, leg in enumerate(self.vector_legs):
            end = skeleton.legs[leg].end
            factors[end[0]] = times_metric(space, factors[end[0]], -end_number(end), letter)
        tensor = on_legs(network, skeleton, network.contract(factors))
        if skeleton.loops:
            tensor = network.order_words(Average(space, self._shift(), self.named["_w"])(tensor))
        if spinors := self._spinors():
            tensor = between_spinors(network, tensor, spinors)
        return self._split(tensor)

    def _are_momenta(self, first: int, second: int) -> bool:
        return self.first_momentum <= first and second < self.external

    def _in_space(self, vector: Vector) -> Vector:
        loops = self.skeleton.loops
        return (0,) * self.first_momentum + vector[loops:] + vector[:loops]

    def _gram(self, size: int) -> list[list[fmpq_mpoly]]:
        zero, generators, first = self.ring.constant(0), self.ring.gens(), self.first_momentum
        entries = {pair: generators[at] for pair, at in self.position.items()}
        momenta = range(first, self.external)
        for a, b in combinations_with_replacement(momenta, 2):
            entries[a, b] = self.named.get(product_name(a - first, b - first), zero)
        for e, leg in enumerate(self.vector_legs):
            entries[e, e] = zero  # which never occurs
            state = self.states[leg]
            for normal in filter(None, (state.momentum, state.reference)) if state.on_shell else ():
                # Each condition e·normal = 0 removes the last product that it holds.
                condition = sum((entries[e, a] * c for a, c in zip(momenta, normal, strict=True)), zero)
                if held := [self.position[e, a] for a in momenta if condition.derivative(self.position[e, a])]:
                    for a in momenta:
                        entries[e, a] -= entries[e, a].derivative(held[-1]) * condition / condition.derivative(held[-1])
        return [[entries[min(a, b), max(a, b)] for b in range(size)] for a in range(size)]

    def _network(self) -> Network[fmpq_mpoly]:
        """Keep the ε tensor of a closed fermion line wherever it can reach the result."""
        skeleton, i = self.skeleton, self.named["I"]
        if not skeleton.loops:
            return Network(self.space)
        ring_lines = [line for line, (k, *_) in zip(skeleton.lines, self.lines, strict=True) if k]
        is_closed = all(line.propagator.kind == "fermion" for line in ring_lines)
        if not is_closed or gamma5_drops_out(skeleton, len(self.states[0].momentum)):
            return Network(self.space, drop_gamma5=True)
        # Schemes differ by the -2 ep extra dimensions of k², times the pole of a divergent integral. With N lines that
        # takes 2N - 4 factors of k, beside the four matrices that make ε.
        vertices = [skeleton.vertices[at] for at in {end[0] for line in ring_lines for end in (line.tail, line.head)}]
        matrices = sum(max(sum(len(chain.gammas) for chain in term.chains) for term in own) for own in vertices)
        is_safe = matrices + sum(map(momentum_degree, vertices)) < len(ring_lines)
        return ChiralNetwork(self.space, i if is_safe else i * self.named[AMBIGUOUS])

    def _shift(self) -> list[fmpq_mpoly]:
        """Return the components of -Σ x q."""
        zero = self.space.zero
        along = zip(*self.offsets, strict=True)
        shift = [-sum((x * c for x, c in zip(self.parameters, own, strict=False)), zero) for own in along]
        return [zero] * self.first_momentum + shift

    def _spinors(self) -> dict[int, Spinor[fmpq_mpoly]]:
        return {
            at + 1: Spinor(self._in_space(vector), self.named.get(mass_name(at), self.space.zero), state.chirality)
            for at, (leg, state, vector) in enumerate(zip(self.skeleton.legs, self.states, self.legs, strict=True))
            if state.on_shell and leg.kind in ("left", "right")
        }

    def _split(self, tensor: Tensor[fmpq_mpoly]) -> Numerator:
        first = self.first_momentum
        result: Numerator = {}

        def final(letter: int) -> int:
            return letter if letter < 0 else letter - first if letter >= first else -self.vector_legs[letter] - 1

        for structure, value in tensor.items():
            open_vectors = tuple(e for e in range(first) if e not in structure.letters)
            for metrics, part in self._by_metrics(value, open_vectors):
                sign, whole = structure.with_metrics(metrics).relabelled(final)
                result[whole] = {
                    (powers[:-1], powers[-1]): polynomial.project_to_context(self.result_ring) * sign
                    for powers, polynomial in _by_powers(part, self.parameters)
                }
        return result

    def _by_metrics(self, value: fmpq_mpoly, vectors: tuple[int, ...]) -> Iterator[tuple[list[Pair], fmpq_mpoly]]:
        """Split a polynomial that is linear in each of these vectors by the products in which they occur."""
        if not vectors:
            yield [], value
            return
        e, *others = vectors
        for partner in (*others, *range(self.first_momentum, self.external)):
            if part := value.derivative(self.position[e, partner]):
                for metrics, rest in self._by_metrics(part, tuple(other for other in others if other != partner)):
                    yield [(e, partner), *metrics], rest


def _by_powers(value: fmpq_mpoly, variables: list[fmpq_mpoly]) -> Iterator[tuple[Powers, fmpq_mpoly]]:
    if not variables:
        yield (), value
        return
    power = 0
    while value:
        value, part = divmod(value, variables[0])
        for powers, rest in _by_powers(part, variables[1:]) if part else ():
            yield (power, *powers), rest
        power += 1
