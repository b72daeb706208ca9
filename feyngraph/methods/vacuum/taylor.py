"""One order of a skeleton's Taylor expansion in its masses and its legs' momenta, integrated over the loop momenta.

Every denominator q² - m² becomes q² - m² - M², where q is the line's whole momentum, so that nothing depends on the
routing, and M = 1. With q = k + p and D = 1 - k²,

    1/(q² - m² - 1) = -Σ δ^n/D^(n + 1),   δ = 2 k·p + p² - m².

The generator t counts the order. The measure is d^dk/(iπ^(d/2) Γ(1 + ep)) per loop, which is the Euclidean one.
The skeleton's masses, squared masses and gauge parameters are polynomials in symbols, which reappear in the result.
"""

from functools import cache, lru_cache
from itertools import combinations_with_replacement, product
from math import comb

from flint import fmpq_mpoly

from feyngraph.amplitude.factors import fermion_tensor, on_legs, vector_tensor, vertex_tensor
from feyngraph.amplitude.skeleton import Skeleton, incoming_momenta, route_skeleton
from feyngraph.methods.vacuum.local import Local, independent_momenta, split
from feynrules.algebra.network import Network
from feynrules.algebra.tensor import Pair, Space, Structure, Tensor, Vector, accumulate, monomial
from feynrules.errors import Refusal
from feynrules.exact.polynomials import named_polynomial
from feynrules.exact.series import ring
from feynrules.integrals.vacuum.averaging import average
from feynrules.integrals.vacuum.family import family
from feynrules.integrals.vacuum.values import DEPTH, integrate

MAX_TAYLOR_TERMS = 6_000  # products of the k·p; a renormalisable theory needs at most 28
_SLOT = -(1 << 24)  # the indices below this one stand for loop momenta inside a chain


def taylor_term(skeleton: Skeleton, order: int, dimension: int) -> Local:
    """The terms of degree `order` in masses and momenta, to the depth in ep of the vacuum integrals.

    The part of a trace that is odd in γ5 is dropped.
    """
    return _expansion_for(skeleton, order, dimension).integrate(skeleton)


def check_gamma5(skeleton: Skeleton, order: int, dimension: int) -> None:
    """Refuses if the terms of this degree have a trace that is odd in γ5."""
    expansion = _expansion_for(skeleton, order, dimension)
    Network(expansion.space, prune=expansion.prune).contract(expansion.factors(skeleton, *expansion.route(skeleton)))


def _expansion_for(skeleton: Skeleton, order: int, dimension: int) -> "_Expansion":
    symbols = {s.name for line in skeleton.lines for x in line.propagator[1:4] for s in x.free_symbols}
    externals = max(len(skeleton.legs) - 1, 0) if order else 0
    if (size := comb(skeleton.loops * externals + order, order)) > MAX_TAYLOR_TERMS:
        raise Refusal(
            f"the expansion to order {order} in the momenta of {externals + 1} legs has {size:,} terms for "
            f"{skeleton.loops} loop momenta; the limit is {MAX_TAYLOR_TERMS:,}"
        )
    return _expansion(skeleton.loops, externals, tuple(sorted(symbols)), order, dimension)


class _Expansion:
    """A ring for skeletons of one size, with the traces and averages already done in it."""

    def __init__(self, loops: int, externals: int, symbols: tuple[str, ...], order: int, dimension: int) -> None:
        self.family, self.order, self.dimension = family(loops), order, dimension
        self.loops, self.externals = loops, externals
        outer = range(loops, loops + externals)
        # Generator i + 1 is the scalar product of the basis vectors products[i].
        self.products = [*product(range(loops), outer), *combinations_with_replacement(outer, 2)]
        names = ["t", *(f"q{a}q{b}" for a, b in self.products), *self.family.variables, "ep", *symbols]
        self.ring = ring(names)
        self.generators = dict(zip(names, self.ring.gens(), strict=True))
        self.t, self.ep = self.generators["t"], self.generators["ep"]
        self.inverse_propagators = [self.generators[name] for name in self.family.variables]
        self.too_high = self.t ** (order + 1)

        euclidean = self.family.gram(self.inverse_propagators)
        dots = {(a, b): -euclidean[a][b] for a, b in combinations_with_replacement(range(loops), 2)}
        dots |= {(a, b): self.generators[f"q{a}q{b}"] * self.t ** (1 + (a >= loops)) for a, b in self.products}
        size = range(loops + externals)
        self.space = Space([[dots[min(a, b), max(a, b)] for b in size] for a in size], dimension - 2 * self.ep)
        self.prune = (lambda value: value % self.too_high) if order else None
        self.network = Network(self.space, drop_gamma5=True, prune=self.prune)
        self._polynomial = cache(lambda expression: named_polynomial(expression, self.ring))
        self._averages: dict[tuple[Structure, tuple[int, ...]], Tensor] = {}

    def integrate(self, skeleton: Skeleton) -> Local:
        legs, lines = self.route(skeleton)
        numerator = on_legs(self.network, skeleton, self.network.contract(self.factors(skeleton, legs, lines)))
        if not numerator:
            return {}
        powers, by_order = self._denominators(skeleton, lines)
        scalars: Tensor = {}
        for structure, value in numerator.items():
            words = (*structure[0], *(chain[2] for chain in structure[1]))
            wanted = self.order - sum(letter >= self.loops for word in words for letter in word)
            terms = (c * by_order[wanted - len(ts)] for ts, c in split(value, [0]) if len(ts) <= wanted)
            for factors, c in split(sum(terms, self.space.zero), range(1, len(self.products) + 1)):
                for image, weight in self._average(structure, factors).items():
                    accumulate(scalars, image, c * weight)
        cut = self.ep**DEPTH
        return {key: integrate(self.family, powers, value % cut, self.dimension) for key, value in scalars.items()}

    def route(self, skeleton: Skeleton) -> tuple[list[Vector], list[Vector]]:
        """The momenta of the legs and of the lines, each line's loop momentum being one of the family's."""
        legs, flow = route_skeleton(skeleton, [p[: self.externals] for p in independent_momenta(len(skeleton.legs))])
        inner = self.family.embed([q[: self.loops] for q in flow])
        return legs, [k + q[self.loops :] for k, q in zip(inner, flow, strict=True)]

    def factors(self, skeleton: Skeleton, legs: list[Vector], lines: list[Vector]) -> list[Tensor]:
        space, incoming = self.space, incoming_momenta(skeleton, legs, lines)
        factors = [vertex_tensor(space, lorentz, vertex, incoming) for vertex, lorentz in enumerate(skeleton.vertices)]
        for line, q in zip(skeleton.lines, lines, strict=True):
            kind, mass, mass2, xi, _ = line.propagator
            if kind == "fermion":
                factors.append(fermion_tensor(space, line, q, self.t * self._polynomial(mass)))
            elif kind == "vector":
                gauge = self._polynomial(xi)
                metric = space.one if xi == 1 else space.product(q, q) - gauge * self.t**2 * self._polynomial(mass2) - 1
                factors.append(vector_tensor(space, line, q, metric, gauge - 1))
        return factors

    def _denominators(self, skeleton: Skeleton, lines: list[Vector]) -> tuple[tuple[int, ...], list[fmpq_mpoly]]:
        """The product of the denominators is Σ_n t^n by_order[n] / Π D^powers. Returns (powers, by_order)."""
        powers, zero = [0] * len(self.inverse_propagators), self.space.zero
        by_order = [self.space.one, *[zero] * self.order]
        for line, q in zip(skeleton.lines, lines, strict=True):
            kind, _, mass2, xi, _ = line.propagator
            e = self.family.line(q[: self.loops])
            D, squares = self.inverse_propagators[e], [self.t**2 * self._polynomial(mass2)]
            if kind == "vector" and xi != 1:
                squares.append(squares[0] * self._polynomial(xi))
            for square in squares:
                # Long division by δ - D, where δ = t × first + t² × second.
                second, first = divmod((self.space.product(q, q) - square + D - 1) / self.t, self.t)
                power = 1 + (self.order if first else self.order // 2 if second else 0)
                quotient = [zero, zero]
                for term in by_order:
                    quotient.append((first * quotient[-1] + second * quotient[-2]) / D - term * D ** (power - 1))
                by_order = quotient[2:]
                powers[e] += power
        return tuple(powers), by_order

    def _average(self, structure: Structure, factors: tuple[int, ...]) -> Tensor:
        """A structure times scalar products, averaged over the loop momenta, in the labels of a local term."""
        if (structure, factors) not in self._averages:
            pairs = [*structure[0], *(self.products[at - 1] for at in factors)]
            result: Tensor = {}
            for (metrics, chains), value in self._without_loop_momenta(pairs, structure).items():
                chains = tuple((a, b, tuple(map(self._label, word)), side) for a, b, word, side in chains)
                for positions, c in split(value, range(len(self.products) + 1)):
                    every = [*metrics, *(self.products[at - 1] for at in positions if at)]
                    accumulate(result, (tuple(sorted((self._label(a), self._label(b)) for a, b in every)), chains), c)
            self._averages[structure, factors] = result
        return self._averages[structure, factors]

    def _without_loop_momenta(self, pairs: list[Pair], structure: Structure) -> Tensor:
        slots: list[Pair] = []  # (loop momentum, what it is contracted with)
        kept = []
        for a, b in pairs:
            if 0 <= a < self.loops or 0 <= b < self.loops:
                slots.append((a, b) if a >= 0 else (b, a))
            else:
                kept.append((a, b))

        def opened(letter: int) -> int:
            if not 0 <= letter < self.loops:
                return letter
            slots.append((letter, _SLOT - len(slots)))
            return slots[-1][1]

        chains = [(left, right, tuple(map(opened, word)), side) for left, right, word, side in structure[1]]
        slots.sort()
        total: Tensor = {}
        for coefficient, pairings in average(self.family, tuple(loop for loop, _ in slots), self.dimension):
            # Each Minkowski product k·k is minus the Euclidean one.
            value = coefficient.project_to_context(self.ring) * (-1) ** (len(slots) // 2)
            for pairing in pairings:
                metrics = [(slots[i][1], slots[j][1]) for i, j in pairing]
                for image, c in monomial(self.space, kept + metrics, chains, value).items():
                    accumulate(total, image, c)
        return self.network.contract([total])

    def _label(self, letter: int) -> int:
        return letter - self.loops if letter >= 0 else letter


_expansion = lru_cache(maxsize=64)(_Expansion)
