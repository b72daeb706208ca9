"""Integrands, and their numerators as arrays of terms."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import permutations
from math import lcm, prod

import numpy as np
from flint import fmpq, fmpq_mpoly, fmpz_mat, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_poly

from feynrules.errors import InputError, Refusal
from feynrules.exact.quotients import Quotient
from feynrules.exact.series import ring
from feynrules.integrals.ibp.arrays import Integers, distinct_rows, exponents, integers
from feynrules.integrals.ibp.family import Family, LinearForm, Parent
from feynrules.integrals.ibp.momenta import unit
from feynrules.integrals.ibp.rational import Coefficient
from feynrules.integrals.propagators.sectors import fatal_losses

MAX_POWER = 1000  # of the sum of all powers of squares, in numerator and denominator
MAX_POWER_BY_LOOPS = {2: 200, 3: 60}  # likewise, once lines have cancelled

Lines = Sequence[tuple[Sequence[int], int]]  # the momentum q and the power of each factor 1/(q²)^power


@dataclass(frozen=True)
class Integrand:
    """scale × Σ_t numbers[t] d^d_powers[t] monomials[columns[t]] I(indices[rows[t]]), in d = dimension - 2 ep.

    The monomials are in the spectators. The integrals I are those of the parent in 4 - 2 ep dimensions.
    """

    parent: Parent
    dimension: int
    scale: Coefficient
    spectators: tuple[str, ...]
    monomials: list[list[int]]
    indices: Integers
    rows: Integers
    d_powers: Integers
    columns: Integers
    numbers: np.ndarray

    @staticmethod
    def of(family: Family, lines: Lines, numerator: fmpz_mpoly | fmpq_mpoly, dimension: int = 4) -> "Integrand":
        """numerator/Π (q²)^power. The numerator's generators are the family's variables, "d", then any spectators."""
        size, names = len(family.variables), numerator.context().names()
        if names[: size + 1] != (*family.variables, "d") or "ep" in names:
            raise InputError("a numerator's generators are its family's variables, d, then spectators other than ep")
        if dimension not in (4, 6):
            raise Refusal(f"massless propagator integrals are known near 4 and 6 dimensions, not near {dimension}")
        if max(numerator.total_degree(), sum(abs(power) for _, power in lines)) > MAX_POWER:
            raise Refusal(f"the powers in an integrand may add up to {MAX_POWER} at most")
        powers, factor = _powers(family, lines, names)
        bottom = fmpz_poly([1])
        if dimension == 6:
            factor *= _gram(family.parent, names)
            bottom = prod((fmpz_poly([4 - i, -2]) for i in range(1, family.loops + 1)), start=bottom)
        (polynomial, first), (other, second) = _cleared(numerator), _cleared(factor)
        if not other.is_one():
            polynomial *= other
        for monomial in scaleless_monomials(family, lines, polynomial.context(), 2):  # the reduction drops the rest
            polynomial %= monomial
        degrees = exponents(polynomial)
        is_new = np.ones(len(degrees), bool)  # the terms of one integral stand together
        is_new[1:] = (degrees[1:, :size] != degrees[:-1, :size]).any(axis=1)
        indices = np.array(powers, np.int64) - degrees[is_new, :size]
        if np.abs(indices).sum(axis=1).max(initial=0) > (limit := MAX_POWER_BY_LOOPS.get(family.loops, MAX_POWER)):
            raise Refusal(f"at {family.loops} loops, the powers of the squares may add up to {limit} at most")
        monomials, columns = distinct_rows(degrees[:, size + 1 :])
        return Integrand(
            family.parent,
            dimension,
            Quotient(fmpz_poly([1]), bottom * first * second),
            names[size + 1 :],
            monomials,
            indices,
            np.cumsum(is_new) - 1,
            degrees[:, size],
            columns,
            integers(polynomial.coeffs()),
        )


def scaleless_monomials(family: Family, lines: Lines, context: fmpz_mpoly_ctx, most: int) -> list[fmpz_mpoly]:
    """A term of the numerator that one of these divides integrates to zero. Each cancels `most` lines or fewer."""
    powers = _denominators(family, lines)
    sector = sum(1 << i for i, power in enumerate(powers) if power)
    rest = [0] * (context.nvars() - len(powers))
    return [
        context.term(exp_vec=[power * (lost >> i & 1) for i, power in enumerate(powers)] + rest)
        for lost in fatal_losses(family.parent, sector, most)
    ]


def linear_form(form: LinearForm, names: Sequence[str]) -> fmpq_mpoly:
    """The result of `Family.dot` as a polynomial in generators that begin with the family's variables."""
    context = ring(names)
    values = zip(form, (context.constant(1), *context.gens()), strict=False)
    return sum((x * fmpq(number.numerator, number.denominator) for number, x in values if number), context.constant(0))


def _denominators(family: Family, lines: Lines) -> list[int]:
    """The power of each variable in the denominator."""
    powers = [0] * len(family.variables)
    for q, power in lines:
        if power > 0 and not any(q):
            raise Refusal("a massless line carries no momentum, so its propagator is infinite")
        if power > 0 and any(q[:-1]) and not family.is_scaleless:
            at = family.position(q)
            if at is None or at >= family.parent.propagators:
                raise InputError(f"the momentum {tuple(q)} is not a line of this family")
            powers[at] += power
    return powers


def _powers(family: Family, lines: Lines, names: tuple[str, ...]) -> tuple[list[int], fmpq_mpoly]:
    """The denominators, and the product of the other lines."""
    powers, factor = _denominators(family, lines), ring(names).constant(1)
    for q, power in lines:
        if not any(q[:-1]):
            factor *= fmpq(q[-1] ** 2) ** -power
        elif power < 0:
            factor *= linear_form(family.dot(q, q), names) ** -power
    return powers, factor


def _cleared(polynomial: fmpz_mpoly | fmpq_mpoly) -> tuple[fmpz_mpoly, int]:
    """(top, bottom), with the terms in lexicographic order."""
    context = fmpz_mpoly_ctx.get(polynomial.context().names(), "lex")
    if isinstance(polynomial, fmpz_mpoly):
        return polynomial if polynomial.context() is context else polynomial.project_to_context(context), 1
    bottom = lcm(*{int(c.q) for c in polynomial.coeffs()})
    return context.from_dict({powers: c.p for powers, c in (polynomial * bottom).terms()}), bottom


@lru_cache(maxsize=64)  # one for each parent and set of spectators
def _gram(parent: Parent, names: tuple[str, ...]) -> fmpq_mpoly:
    """2^L times the Gram determinant of (k1, ..., kL, p). With it, an integral in d dimensions becomes one in d + 2:

    ∫_(d+2) f = ∫_d f 2^L Gram/Π_{i=1..L} (d - i).
    """
    basis = [unit(parent.loops, i) for i in range(parent.loops + 1)]
    entries = [[linear_form(parent.dot(u, v), names) for v in basis] for u in basis]
    total = ring(names).constant(0)
    for order in permutations(range(len(basis))):
        sign = fmpz_mat([list(basis[i]) for i in order]).det()
        total += prod(row[i] for row, i in zip(entries, order, strict=True)) * sign
    return total * 2**parent.loops
