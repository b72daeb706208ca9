"""Integrands, and their numerators as arrays of terms."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain, permutations
from math import lcm, prod

import numpy as np
from flint import fmpq, fmpq_mpoly, fmpz_mat

from feynrules.errors import InputError, Refusal
from feynrules.integrals.massless.family import Family, LinearForm, Parent
from feynrules.integrals.massless.momenta import Momentum, is_scaleless, unit
from feynrules.integrals.massless.space import Integers, distinct_rows
from feynrules.integrals.series import ring


@dataclass(frozen=True)
class Integrand:
    """A sum of terms numbers[t]/denominator d^d_powers[t] monomials[columns[t]] I(indices[t]), in d = dimension - 2 ep.

    The monomials are in the spectators. The integrals I are those of the parent in 4 - 2 ep dimensions.
    An integrand is small and quick to pickle.
    """

    parent: Parent
    dimension: int
    spectators: tuple[str, ...]
    monomials: list[list[int]]
    denominator: int
    indices: np.ndarray
    d_powers: np.ndarray
    columns: np.ndarray
    numbers: np.ndarray

    @staticmethod
    def of(
        family: Family, lines: Sequence[tuple[Sequence[int], int]], numerator: fmpq_mpoly, dimension: int = 4
    ) -> "Integrand":
        """numerator/Π (q²)^power. The numerator's generators are the family's variables, "d", then any spectators."""
        size, names = len(family.variables), numerator.context().names()
        if names[: size + 1] != (*family.variables, "d") or "ep" in names:
            raise InputError(
                "the generators of a numerator are its family's variables, d, then spectators other than ep"
            )
        if dimension not in (4, 6):
            raise Refusal(f"massless propagator integrals are known near 4 and 6 dimensions, not near {dimension}")
        powers, numerator = _powers(family, lines, numerator)
        if dimension == 6:
            numerator *= _gram(family.parent, names)
        exponents = _exponents(numerator)
        coefficients = numerator.coeffs()
        denominator = lcm(*{int(c.q) for c in coefficients})
        numbers = list(map(int, (numerator * denominator).coeffs() if denominator > 1 else coefficients))
        monomials, columns = distinct_rows(exponents[:, size + 1 :])
        return Integrand(
            family.parent,
            dimension,
            names[size + 1 :],
            monomials,
            denominator,
            (np.array(powers, np.int64) - exponents[:, :size]).astype(np.int16),
            exponents[:, size].astype(np.int16),
            columns.astype(np.int32),
            np.array(numbers, object if max(map(abs, numbers), default=0) >> 62 else np.int64),
        )


MAX_POWER = 1000


def linear_form(form: LinearForm, names: Sequence[str]) -> fmpq_mpoly:
    """The result of `Family.dot` as a polynomial in generators that begin with the family's variables."""
    context = ring(names)
    values = zip(form, (context.constant(1), *context.gens()), strict=False)
    return sum((x * fmpq(number.numerator, number.denominator) for number, x in values), context.constant(0))


def _powers(
    family: Family, lines: Sequence[tuple[Sequence[int], int]], numerator: fmpq_mpoly
) -> tuple[list[int], fmpq_mpoly]:
    """The power of each variable in the denominator, and the numerator times the lines that are not variables."""
    names = numerator.context().names()
    numerator = numerator.project_to_context(ring(names)) if numerator.context() is not ring(names) else numerator
    powers = [0] * len(family.variables)
    if max(numerator.total_degree(), sum(abs(power) for _, power in lines)) > MAX_POWER:
        raise Refusal(f"the powers in an integrand may add up to {MAX_POWER} at most")
    denominators: list[Momentum] = [tuple(q) for q, power in lines if power > 0]
    if not all(map(any, denominators)):
        raise Refusal("a massless line carries no momentum, so its propagator is infinite")
    if family.loops and is_scaleless(denominators, family.loops):
        return powers, numerator * 0
    for q, power in lines:
        at = family.position(q)
        if not any(q[:-1]):
            numerator *= fmpq(q[-1] ** 2) ** -power
        elif power <= 0:
            numerator *= linear_form(family.dot(q, q), names) ** -power
        elif at is not None and at < family.parent.propagators:
            powers[at] += power
        else:
            raise InputError(f"the momentum {tuple(q)} is not a line of this family")
    if sum(power > 0 for power in powers) >= 3 * family.loops > 0:
        raise Refusal("these denominators are not the lines of a propagator graph with external momentum p")
    return powers, numerator


def _exponents(polynomial: fmpq_mpoly) -> Integers:
    """The exponents of the terms as rows. FLINT hands over one packed exponent much faster than a tuple of them."""
    radices = [max(int(degree), 0) + 1 for degree in polynomial.degrees()]
    if prod(radices) >> 62:
        return np.array(polynomial.monoms(), np.int64)
    strides = [prod(radices[i + 1 :]) for i in range(len(radices))]
    packed = polynomial.inflate(strides).project_to_context(ring(["x"]), dict.fromkeys(range(len(strides)), 0))
    keys = np.fromiter(chain.from_iterable(packed.monoms()), np.int64, len(packed))
    return keys[:, None] // np.array(strides) % np.array(radices)


@cache
def _gram(parent: Parent, names: tuple[str, ...]) -> fmpq_mpoly:
    """The Gram determinant of (k1, ..., kL, p). With it, an integral in d dimensions becomes one in d + 2:

    ∫_(d+2) f = ∫_d f Gram/Π_{i=1..L} ((d - i)/2).
    """
    basis = [unit(parent.loops, i) for i in range(parent.loops + 1)]
    entries = [[linear_form(parent.dot(u, v), names) for v in basis] for u in basis]
    total = ring(names).constant(0)
    for order in permutations(range(len(basis))):
        sign = fmpz_mat([list(basis[i]) for i in order]).det()
        total += prod(row[i] for row, i in zip(entries, order, strict=True)) * sign
    return total
