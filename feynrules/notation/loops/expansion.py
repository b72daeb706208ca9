"""Expansion in eps = 4 - n. Logarithms of g[p,p] are written with elog = egam - log[4 pi mu^2/(-g[p,p])].

A series here is a `Scalar` cut off at a power of eps, and no `Series`, whose coefficients are plain polynomials over Q.
A `Scalar` also keeps i² = -1 and refuses a product that is too large. And `Series` inverts only what begins with a
number, while a denominator here may begin with a polynomial, such as M[a]^2 - g[p,p], which must stay a denominator.
The expansion of Γ itself comes from exact/series.py.
"""

import re
from collections.abc import Iterator, Mapping
from math import factorial

from flint import fmpq

from feynrules.errors import Refusal
from feynrules.exact.series import Series, gamma_series
from feynrules.notation.core.formula import Formula
from feynrules.notation.core.letters import metric_atom
from feynrules.notation.core.objects import elog_of, eps
from feynrules.notation.core.powers import Linear, PowerProduct, Powers, raised, times
from feynrules.notation.core.scalars import EGAM, EPS, MU, ONE, PI, Atom, N, Places, Scalar, ring_of
from feynrules.notation.core.terms import Form, Term
from feynrules.notation.steps.logarithms import log_atom, logarithm
from feynrules.notation.steps.substitution import with_standard_gammas, with_values

MAX_DEPTH = 24  # orders from the highest pole
_EPS = Scalar.of(EPS)


def with_plain_poles(x: Formula) -> Formula:
    """The same value, in which only the powers of eps in the denominators are singular."""
    return with_values(with_standard_gammas(x), {N: 4 - eps})


def pole_order(form: Form) -> int:
    return -next((exponent.floor for base, exponent in form.powers if base == _EPS), 0)


def expanded(x: Formula, p: str, order: int) -> Formula:
    """Through eps^order."""

    def step(form: Form, value: Scalar) -> Iterator[Term]:
        depth = order + pole_order(form)
        if depth > MAX_DEPTH:
            raise Refusal(f"an expansion by {depth} orders in eps is above the limit of {MAX_DEPTH}")
        if depth >= 0:
            factor, powers = _factors(form.powers, p, depth)
            series = Scalar.sum(
                truncated(_gammas(monomial, depth) * truncated(rest, depth), depth)
                for monomial, rest in value.grouped(lambda atom: atom.head == "gam").items()
            )
            value, powers = times((truncated(series * factor, depth), powers), (ONE, ()))
            yield form._replace(powers=powers), value

    return with_plain_poles(x).rewritten(step)


def from_series(series: Series, scale: fmpq, atoms: Mapping[str, Atom] | None = None) -> Scalar:
    """With ep = scale × eps. The series has no poles."""
    meanings = [(atoms or {}).get(name) or _constant(name) for name in series.generators]
    ring = ring_of(frozenset([EPS, *meanings]))
    places: Places = {at: ring.position[atom] for at, atom in enumerate(meanings)}
    total = ring.context.constant(0)
    for power, poly in series.terms():
        moved = poly.leading_coefficient() if poly.is_constant() else poly.project_to_context(ring.context, places)
        total += moved * (ring.generator(EPS) * scale) ** power
    return Scalar(ring, total)


def _constant(name: str) -> Atom:
    match = re.fullmatch(r"zeta(\d+)", name)
    return Atom("zeta", (int(match[1]),)) if match else {"pi": PI, "EulerGamma": EGAM}[name]


def truncated(value: Scalar, depth: int) -> Scalar:
    return value % _EPS ** (depth + 1) if EPS in value.atoms else value


def exponential(slope: Scalar, depth: int) -> Scalar:
    return Scalar.sum((slope * _EPS) ** k * fmpq(1, factorial(k)) for k in range(depth + 1))


def _gammas(monomial: tuple[tuple[Atom, int], ...], depth: int) -> Scalar:
    value, slope = ONE, fmpq(0)
    for atom, power in monomial:
        (argument,) = atom.args
        if argument.constant != 1:
            raise Refusal(f"gam can be expanded near whole and half numbers, not near {argument.constant}")
        value = truncated(value * from_series(gamma_series(1, 1, depth) ** power, argument.slope), depth)
        slope += argument.slope * power
    return truncated(value * exponential(Scalar.of(EGAM) * -slope, depth), depth)


def _factors(powers: Powers, p: str, depth: int) -> PowerProduct:
    """The powers, as a truncated series over the denominators that remain."""
    result: PowerProduct = ONE, ()
    gammas: list[tuple[Atom, int]] = []
    poles: list[tuple[Atom, int]] = []
    for base, exponent in powers:
        varies = EPS in base.atoms or any(atom.head == "gam" for atom in base.atoms)
        if not varies:
            constant = Linear.of(exponent.constant)
            factor = raised(base, constant) if constant.whole is not None else (ONE, ((base, constant),))
        elif exponent.whole is None or (base.atom is None and any(atom.head == "gam" for atom in base.atoms)):
            raise Refusal("eps in the base of a power that is not whole, or gam in a sum below, cannot be expanded")
        elif base.atom:
            (poles if base == _EPS else gammas).append((base.atom, exponent.whole))
            continue
        else:  # 1/(a - δ) = Σ δ^k/a^(k+1)
            start = base % _EPS
            top = Scalar.sum(truncated((start - base) ** k, depth) * start ** (depth - k) for k in range(depth + 1))
            factor = times((top**-exponent.floor, ()), raised(start, exponent * (depth + 1)))
        value, rest = times(result, factor)
        result = truncated(value, depth), rest
    log_square = (
        Scalar.of(elog_of(p))
        - Scalar.of(EGAM)
        + Scalar.sum(Scalar.of(log_atom(Scalar.of(base))) * n for base, n in ((2, 2), (PI, 1), (MU, 2)))
    )
    slope = logarithm(powers).substituted({log_atom(-Scalar.of(metric_atom(p, p))): log_square})
    series = truncated(_gammas(tuple(gammas), depth) * exponential(slope, depth), depth)
    return truncated(result[0] * series, depth), result[1] + tuple((_EPS, Linear.of(n)) for _, n in poles)
