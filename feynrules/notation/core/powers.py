"""Denominators, and powers that depend on eps.

Momenta are continued from spacelike ones with k² + i0, so (-g[k,k])^x = (-1)^x g[k,k]^x with (-1)^x = exp(-iπx).
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from flint import fmpq

from feynrules.errors import InputError, Refusal
from feynrules.notation.core.letters import METRICS, folded, square_of, unfolded
from feynrules.notation.core.scalars import EPS, IMAGINARY, MINUS_ONE, MU, ONE, PI, UNIT, N, Scalar

MAX_POWER = 1000
MAX_DENOMINATOR_TERMS = 2000
MAX_DENOMINATOR_DEGREE = 200  # of a sum, which has to be factorised


@dataclass(frozen=True, order=True)
class Linear:
    """constant + slope × eps: an exponent, or the argument of a Γ function."""

    constant: fmpq
    slope: fmpq

    @staticmethod
    def of(constant: "Linear | fmpq | int", slope: fmpq | int = 0) -> "Linear":
        return constant if isinstance(constant, Linear) else Linear(fmpq(constant), fmpq(slope))

    @property
    def whole(self) -> int | None:
        """The value, if it is a whole number."""
        return int(self.constant.p) if not self.slope and self.constant.q == 1 else None

    @property
    def floor(self) -> int:
        return int(self.constant.floor())

    @property
    def scalar(self) -> Scalar:
        return Scalar.of(EPS) * self.slope + self.constant

    def __add__(self, other: "Linear | int") -> "Linear":
        other = Linear.of(other)
        return Linear(self.constant + other.constant, self.slope + other.slope)

    def __mul__(self, number: fmpq | int) -> "Linear":
        return Linear(self.constant * number, self.slope * number)

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other: "Linear | int") -> "Linear":
        return self + Linear.of(other) * -1

    def __bool__(self) -> bool:
        return bool(self.constant or self.slope)


Powers: TypeAlias = tuple[tuple[Scalar, Linear], ...]  # sorted; no exponent is a whole number from 0
PowerProduct: TypeAlias = tuple[Scalar, Powers]  # a polynomial times the powers


def in_eps(value: Scalar) -> Scalar:
    return value.substituted({N: Linear.of(4, -1).scalar})


def raised(value: Scalar, exponent: Linear) -> PowerProduct:
    """value^exponent. A denominator is split into irreducible factors, with each square of a momentum folded."""
    if max(abs(exponent.constant), abs(exponent.slope)) > MAX_POWER:
        raise Refusal(f"a power is above the limit of {MAX_POWER:,}")
    whole = exponent.whole
    if whole is not None and whole >= 0:
        return value**whole, ()
    value = unfolded(in_eps(value) if EPS in value.atoms else value)
    if not value:
        raise InputError("the formula divides by zero" if exponent.constant < 0 else "zero has no such power")
    if whole is not None and UNIT in value.atoms:
        conjugate = value.substituted({UNIT: -IMAGINARY})
        factor, powers = raised(value * conjugate, exponent)
        return factor * conjugate**-whole, powers
    number, factors = _factorised(value)
    if whole is not None:
        return times((Scalar.of(1 / number) ** -whole, ()), (ONE, tuple((base, exponent * n) for base, n in factors)))
    # Only factors of a known sign may be taken out of a power that is not whole.
    known = [(base, n) for base, n in factors if _is_positive(base) or (exponent.slope and square_of(base))]
    rest = MINUS_ONE if number < 0 else ONE
    for base, n in factors:
        rest = rest if (base, n) in known else rest * base**n
    if rest == MINUS_ONE and not exponent.slope:
        raise InputError("a root of a negative number is ambiguous; write it with i")
    if number.height_bits() > 64:
        raise Refusal("a number under a root, or under a power that depends on eps, may have 64 bits at most")
    known += [
        (Scalar.of(fmpq(p)), int(n) * sign) for part, sign in ((number.p, 1), (number.q, -1)) for p, n in part.factor()
    ]
    return times((ONE, () if rest == ONE else ((rest, exponent),)), (ONE, tuple((b, exponent * n) for b, n in known)))


def _is_positive(base: Scalar) -> bool:
    return base.atom is not None and (base.atom in (PI, MU) or base.atom.head == "M")


def _factorised(value: Scalar) -> tuple[fmpq, list[tuple[Scalar, int]]]:
    degree = (value.poly / value.poly.term_content()).total_degree()
    if len(value) > MAX_DENOMINATOR_TERMS or degree > MAX_DENOMINATOR_DEGREE:
        raise Refusal(
            f"a denominator may have {MAX_DENOMINATOR_TERMS:,} terms and the degree {MAX_DENOMINATOR_DEGREE} at most"
        )
    value = value.renamed({})  # FLINT factorises more slowly in a ring with idle generators
    number, factors = value.poly.factor()
    result = []
    for poly, n in factors:
        base = folded(Scalar(value.ring, poly))
        products = [atom for atom in base.atoms if atom.head == "g"]
        size = (base.derivative(products[0]) if products else base).poly.leading_coefficient()
        size = size if len(base) == 1 else size / abs(size)  # a propagator reads g[k,k] - M[x]^2
        base, number = base * (1 / size), number * size**n
        result.append((base, int(n)))
    return fmpq(number), result


def times(a: PowerProduct, b: PowerProduct) -> PowerProduct:
    """The product. Propagators are not cancelled, so that an integrand still shows its loop momenta."""
    value = a[0] * b[0]
    if not a[1] and not b[1]:
        return value, ()
    exponents: dict[Scalar, Linear] = {}
    for base, exponent in a[1] + b[1]:
        exponents[base] = exponents[base] + exponent if base in exponents else exponent
    for base, exponent in exponents.items():
        if base.number is not None or (exponent.whole or 0) > 0:
            value *= base**exponent.floor if exponent.floor >= 0 else base.poly.leading_coefficient() ** exponent.floor
            exponents[base] = exponent - exponent.floor
        elif exponent.whole and not any(atom.head in METRICS for atom in base.atoms):
            value, left = _cancelled(value, base, -exponent.whole)
            exponents[base] = Linear.of(-left)
    return value, _sorted(exponents)


def _sorted(exponents: Mapping[Scalar, Linear]) -> Powers:
    return tuple(sorted((base, exponent) for base, exponent in exponents.items() if exponent))


def _cancelled(value: Scalar, base: Scalar, power: int) -> tuple[Scalar, int]:
    while power and set(base.atoms) <= set(value.atoms):
        quotient, remainder = divmod(value, base)
        if remainder:
            break
        value, power = quotient, power - 1
    return value, power


def together(terms: Iterable[PowerProduct]) -> list[PowerProduct]:
    """The sum, as one fraction in lowest terms for each product of powers that are not whole."""
    groups: dict[Powers, list[tuple[Scalar, dict[Scalar, int]]]] = defaultdict(list)
    for value, powers in terms:
        whole: PowerProduct = unfolded(value), ()
        for base, exponent in powers:
            if exponent.whole is not None and len(base) == 1 and base.atom:
                whole = times(whole, (ONE, ((base, exponent),)))
            elif exponent.floor:
                whole = times(whole, raised(base, Linear.of(exponent.floor)))
        roots = _sorted({base: exponent - exponent.floor for base, exponent in powers})
        groups[roots].append((unfolded(whole[0]), {base: -exponent.floor for base, exponent in whole[1]}))
    result = []
    for roots, fractions in groups.items():
        below = {base: max(own.get(base, 0) for _, own in fractions) for _, each in fractions for base in each}
        tops = []
        for value, own in fractions:
            for base, power in below.items():
                value *= unfolded(base) ** (power - own.get(base, 0))
            tops.append(value)
        if total := Scalar.sum(tops):
            exponents = dict(roots)
            for base, power in below.items():
                total, left = _cancelled(total, unfolded(base), power)
                exponents[base] = exponents.get(base, Linear.of(0)) - left
            result.append((total, _sorted(exponents)))
    return result
