"""The structures that legs and one momentum p (letter 0) can form, and how to read their coefficients off traces."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy.polys.matrices import DomainMatrix

from feynrules.algebra.network import Network
from feynrules.algebra.structure import Pair, SpinorChain, Structure
from feynrules.algebra.tensor import Space, as_scalar, monomial
from feynrules.exact.quotients import Quotient
from feynrules.exact.series import Series
from feynrules.exact.symbols import ep


def basis(kinds: tuple[str, ...], parity: int) -> tuple[Structure, ...]:
    """The structures without a projector whose number of momenta is even (`parity` 0) or odd (1)."""
    indices = sorted(-leg - 1 for leg, kind in enumerate(kinds) if kind == "vector")
    structures: list[Structure] = []
    if "left" in kinds:
        ends, letters = (kinds.index("left") + 1, kinds.index("right") + 1), [*indices, 0]
        for word in (word for length in range(len(letters) + 1) for word in combinations(letters, length)):
            rest = [index for index in indices if index not in word]
            structures += [Structure(pairs, (SpinorChain(*ends, word),)) for pairs in _pairings(rest)]
    else:
        structures = [Structure(pairs) for pairs in _pairings(indices)]
    return tuple(structure for structure in structures if momenta_in(structure) % 2 == parity)


def momenta_in(structure: Structure) -> int:
    """Count how often the structure holds p."""
    return structure.letters.count(0)


def closing(structure: Structure) -> Structure:
    """What a tensor is multiplied with to project on this structure: its chain closes the line into a trace."""
    return structure.with_chains(
        SpinorChain(chain.right, chain.left, chain.word[::-1], chain.projector) for chain in structure.chains
    )


@lru_cache(maxsize=256)  # a few kinds of legs, each to a few orders
def inverse_gram(structures: tuple[Structure, ...], dimension: int, order: int) -> list[list[Series]]:
    """At p² = 1, the coefficient of structure i is Σ_j matrix[i][j] × the projection on structure j."""
    context = fmpq_mpoly_ctx.get(("ep",), "lex")
    space = Space([[context.constant(1)]], dimension - 2 * context.gen(0))
    network = Network(space)

    def overlap(a: Structure, b: Structure) -> sympy.Expr:
        product = network.contract([monomial(space, a, space.one), monomial(space, closing(b), space.one)])
        return Series.of(as_scalar(space, product)).to_sympy()

    def series(expression: sympy.Expr) -> Series:
        top, bottom = map(polynomial, sympy.fraction(sympy.cancel(expression)))
        return Quotient(top, bottom).series(context.gen(0), order)

    def polynomial(expression: sympy.Expr) -> fmpq_mpoly:
        return context.from_dict({power: fmpq(c.p, c.q) for power, c in sympy.Poly(expression, ep).terms()})

    gram = DomainMatrix.from_Matrix(sympy.Matrix([[overlap(a, b) for a in structures] for b in structures]))
    return [list(map(series, row)) for row in gram.to_field().inv().to_Matrix().tolist()]


def _pairings(indices: list[int]) -> Iterator[tuple[Pair, ...]]:
    """Each index on a metric with another, or on p."""
    if not indices:
        yield ()
        return
    first, *rest = indices
    for partner in [*rest, 0]:
        for others in _pairings([index for index in rest if index != partner]):
            yield (first, partner), *others
