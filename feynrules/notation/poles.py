"""Laurent series of massless propagator integrals. Each loop has the measure mu^eps d^nk/(2π)^n.

The engine's integral is Euclidean with p² = 1. Here each scalar product gains g[p,p], and each loop
i g[p,p]^2 exp(-eps elog/2)/(16 π²).
"""

from collections.abc import Iterator, Sequence
from functools import partial

from flint import fmpq

from feynrules.errors import InputError, Refusal
from feynrules.integrals.massless import Family, Integrand, Table
from feynrules.integrals.series import ring
from feynrules.notation.arguments import Letter, need_momentum, with_letters
from feynrules.notation.canonical import canonical
from feynrules.notation.expansion import expanded, exponential, from_series, pole_order, with_plain_poles
from feynrules.notation.expression import Expression, Value, linear
from feynrules.notation.integrands import integrand, momenta_in
from feynrules.notation.letters import components, metric_atom, square_of, unfolded
from feynrules.notation.objects import elog_of, i, pi
from feynrules.notation.one_loop import one_loop
from feynrules.notation.ordering import ordered
from feynrules.notation.powers import Linear, raised, times
from feynrules.notation.projection import projected
from feynrules.notation.scalars import EPS, ONE, Atom, Scalar
from feynrules.notation.terms import Form, Term

MAX_ORDER = 12


def poleform(x: Value, p: Letter, *loops: Letter) -> Expression:
    """The pole part in eps of x, or of its integral if momenta other than p stand in its denominators."""
    return series(x, p, -1, loops, "poleform")


def laurent(x: Value, p: Letter, order: Value = 0, *loops: Letter) -> Expression:
    """As `poleform`, but through eps^order. The loop momenta may be named; all others are then external."""
    whole = linear(order, "the order in laurent").whole
    if whole is None or abs(whole) > MAX_ORDER:
        raise InputError(f"the order in laurent must be a whole number from -{MAX_ORDER} to {MAX_ORDER}")
    return series(x, p, whole, loops, "laurent")


def series(value: Value, p: Letter, order: int, named: Sequence[Letter], what: str) -> Expression:
    x, (outer, *loops) = with_letters(value, (p, *named), what)
    for name in (outer, *loops):
        need_momentum(x, name, what, single=True)
    if len({outer, *loops}) <= len(loops):
        raise InputError(f"{what} names one momentum twice")
    below = {name for form in x._terms for base, _ in form.powers for name in momenta_in(base)}
    loops = loops or sorted(below & x._context.names - {outer})
    if len(loops) == 1:
        x = one_loop(x, loops[0])
    elif loops:
        x = integrand(x, loops)
        x = with_plain_poles(x._each(partial(_scalar_terms, x, loops, outer)))
        x = x._each(partial(_integrated, Table(), loops, outer, order)) * (i / (16 * pi**2)) ** len(loops)
    # The matrices are contracted first, since that gives more factors of n.
    return canonical(expanded(ordered(x), outer, order), schouten=False)


def _scalar_terms(x: Expression, loops: list[str], p: str, form: Form, value: Scalar) -> Iterator[Term]:
    for quotient in projected(unfolded(value), loops, p, x._context):
        result, powers = times(quotient, (ONE, form.powers))
        yield form._replace(powers=powers), result


def _integrated(table: Table, loops: list[str], p: str, order: int, form: Form, value: Scalar) -> Iterator[Term]:
    names = [*loops, p]
    unit = {name: [int(name == other) for other in names] for name in names}
    lines, constant = [], []
    for base, exponent in form.powers:
        if momenta_in(base).isdisjoint(loops):
            constant.append((base, exponent))
        elif exponent.whole is None or not momenta_in(base) <= set(names):
            raise Refusal(
                f"several loops are integrated at once only with whole powers and the one external momentum {p}; "
                f"use inttensor for the loop through {square_of(base)}"
            )
        else:
            vector = dict(components(square_of(base) or ""))
            lines.append(([vector.get(name, 0) for name in names], -exponent.whole))
    if not lines:
        return
    family, square = Family.of(q for q, _ in lines), Scalar.of(metric_atom(p, p))
    variables = [Atom("D", (at,)) for at in range(len(family.variables))]

    def product(a: str, b: str) -> Scalar:
        terms = zip((1, *variables), family.dot(unit[a], unit[b]), strict=True)
        return square * Scalar.sum(Scalar.of(x) * fmpq(c.numerator, c.denominator) for x, c in terms)

    value = value.substituted({metric_atom(a, b): product(a, b) for a in loops for b in names})
    spectators = {f"s{at}": atom for at, atom in enumerate(value.atoms) if atom not in variables}
    places = {atom: at for at, atom in enumerate([*variables, None, *spectators.values()])}
    context = ring([*family.variables, "d", *spectators])
    mapping = {value.ring.position[atom]: places[atom] for atom in value.atoms}
    depth = order + pole_order(form)
    if depth + len(loops) < 0:
        return
    series = table.integrate(Integrand.of(family, lines, value.poly.project_to_context(context, mapping)), depth)
    poles = max(-series.valuation, 0)
    logarithms = exponential(Scalar.of(elog_of(p)) * fmpq(-len(loops), 2), depth + poles)
    result = from_series(series.shift(poles), fmpq(1, 2), spectators) * logarithms, tuple(constant)
    result = times(result, raised(Scalar.of(EPS) * fmpq(1, 2), Linear.of(-poles)))
    result = times(result, raised(square, Linear.of(2 * len(loops) - sum(power for _, power in lines))))
    yield form._replace(powers=result[1]), result[0]
