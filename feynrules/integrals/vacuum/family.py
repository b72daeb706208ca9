"""The one family that holds every vacuum integral with L ≤ 3 loops: I(a) = ∫ Π D_e^(-a_e), D_e = q_e² + 1.

The q_e are the differences of the points 0, k_1, …, k_L, so there are as many D_e as scalar products, and any
permutation of those points is a symmetry. A sector is the set of lines with a positive power.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import combinations, permutations, product
from operator import itemgetter, mul

from flint import fmpq, fmpq_mpoly, fmpz_mat

from feynrules.errors import Refusal

MAX_LOOPS = 3  # with four, not every graph is a part of the complete graph, and the masters are not tabulated

Momentum = tuple[int, ...]
Powers = tuple[int, ...]
Sector = tuple[int, ...]


class Family:
    def __init__(self, loops: int) -> None:
        self.loops = loops
        pairs = list(combinations(range(loops + 1), 2))
        self._line_between = {pair: e for e, pair in enumerate(pairs)}
        self.momenta = [tuple((n == j) - (n == i) for n in range(1, loops + 1)) for i, j in pairs]
        self.variables = tuple(f"D{e}" for e in range(len(pairs)))
        self._line_of = {tuple(s * c for c in q): e for e, q in enumerate(self.momenta) for s in (1, -1)}
        images = {
            tuple(self._line_between[min(to[i], to[j]), max(to[i], to[j])] for i, j in pairs)
            for to in permutations(range(loops + 1))
        }
        self._symmetries = [itemgetter(*image) for image in images] if loops > 1 else []
        self._bases = [
            chosen
            for chosen in combinations(range(len(pairs)), loops)
            if fmpz_mat([self.momenta[e] for e in chosen]).det()
        ]
        self._equal_sectors: dict[Sector, list[tuple[Sector, Sector]]] = {}  # 64 sectors at most
        self._embedding = lru_cache(maxsize=4096)(self._find_embedding)  # one for each routing

    def line(self, momentum: Momentum) -> int:
        """The number of the line that carries this momentum or its opposite."""
        return self._line_of[momentum]

    def dot(self, u: Momentum, v: Momentum) -> list[fmpq]:
        """The c_e of u·v = Σ c_e q_e² = Σ c_e (D_e - 1)."""
        x, y = (-sum(u), *u), (-sum(v), *v)
        return [fmpq(-x[i] * y[j] - x[j] * y[i], 2) for i, j in self._line_between]

    def gram(self, variables: Sequence[fmpq_mpoly]) -> list[list[fmpq_mpoly]]:
        """The k_i·k_j in terms of the D_e, which are `variables`."""
        basis = self.momenta[: self.loops]
        squares = [D - 1 for D in variables]
        zero = squares[0] * 0
        return [[sum(map(mul, squares, self.dot(u, v)), zero) for v in basis] for u in basis]

    def embed(self, momenta: Sequence[Momentum]) -> list[Momentum]:
        """A graph's line momenta, among which are k_1, …, k_L, after a substitution that makes each one a ±q_e."""
        images = self._embedding(frozenset(momenta))
        return [_substituted(q, images) for q in momenta]

    def _find_embedding(self, momenta: frozenset[Momentum]) -> tuple[Momentum, ...]:
        """Return independent images of k_1, …, k_L that take each of the momenta to a line."""
        return next(
            images
            for images in product(self._line_of, repeat=self.loops)
            if all(_substituted(q, images) in self._line_of for q in momenta) and fmpz_mat(images).det()
        )

    def canonical(self, powers: Powers) -> Powers | None:
        """One representative of the integrals that are equal by symmetry, or None if the integral has no scale."""
        best = max([symmetry(powers) for symmetry in self._symmetries], default=powers)
        relabellings = self._relabellings(sector(best))
        if not relabellings:
            return None
        if min(best) < 0:
            return best
        images = []
        for target, source in relabellings:
            image = [0] * len(powers)
            for new, old in zip(target, source, strict=True):
                image[new] = best[old]
            images.append(tuple(image))
        return max(images)

    def _relabellings(self, lines: Sector) -> list[tuple[Sector, Sector]]:
        """The maps of a sector onto the first one with the same Symanzik polynomial, valid without numerators."""
        if lines not in self._equal_sectors:
            own = [basis for basis in self._bases if set(basis) <= set(lines)]
            found: list[tuple[Sector, Sector]] = []
            for target in combinations(range(len(self.momenta)), len(lines)) if own else ():
                bases = {frozenset(basis) for basis in self._bases if set(basis) <= set(target)}
                for source in permutations(lines) if len(bases) == len(own) else ():
                    new = dict(zip(source, target, strict=True))
                    if all(frozenset(new[e] for e in basis) in bases for basis in own):
                        found.append((target, source))
                if found:
                    break
            self._equal_sectors[lines] = found
        return self._equal_sectors[lines]


def _substituted(q: Momentum, images: Iterable[Momentum]) -> Momentum:
    return tuple(sum(map(int.__mul__, q, column)) for column in zip(*images, strict=True))


def sector(powers: Powers) -> Sector:
    return tuple([e for e, power in enumerate(powers) if power > 0])


@lru_cache(maxsize=MAX_LOOPS)
def family(loops: int) -> Family:
    if not 1 <= loops <= MAX_LOOPS:
        raise Refusal(f"vacuum integrals are known with 1 to {MAX_LOOPS} loops, not {loops}")
    return Family(loops)
