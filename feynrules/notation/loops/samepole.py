"""The paper's short cut for the two-loop self-energy of a gauge boson.

Every pole part over its five propagators is A (1 - eps elog)/eps² + B/eps. So two numerators, whose A and B are
calculated here, can stand in for any other.
"""

from functools import lru_cache
from math import prod

from feynrules.errors import InputError, Refusal
from feynrules.notation.core.context import Context
from feynrules.notation.core.formula import Formula, FormulaLike, from_power_product, lift
from feynrules.notation.core.letters import metric_atom, packed
from feynrules.notation.core.objects import elog_of, eps
from feynrules.notation.core.scalars import EPS, ZERO, Scalar
from feynrules.notation.loops.poles import series
from feynrules.notation.steps.arguments import need_momentum, with_letters
from feynrules.notation.steps.canonical import canonical, equal

Pole = tuple[Formula, Formula, Formula]  # the pole part, its A and its B


def samepole(x: FormulaLike, p: FormulaLike, *loops: FormulaLike) -> Formula:
    """Return the combination of the two standard numerators that has the pole part of x."""
    x, (outer, *named) = with_letters(x, (p, *loops), "samepole")
    for name in (outer, *named):
        need_momentum(x, name, "samepole", single=True)
    others = x.context.names - {outer}
    choices = [set(named)] if named else [set(others), {"k", "q"} & others, set(x.names & others)]
    if not (pair := next((sorted(names) for names in choices if len(names - {outer}) == len(names) == 2), None)):
        raise InputError(f"samepole needs two loop momenta beside {outer}; declare them, as in momenta = {{k,p,q}}")
    k, q = pair
    first, second, *_ = _squares(k, q, outer)
    (one, a, b), (two, c, d) = _standard_poles(k, q, outer)
    wanted, u, v = _pole(x, k, q, outer)
    weights = [canonical(top / (a * d - b * c), schouten=False) for top in (u * d - v * c, v * a - u * b)]
    has_same_pole = equal(weights[0] * one + weights[1] * two, wanted)
    if not has_same_pole or any(EPS in weight.atoms for weight in weights):
        raise Refusal("samepole takes a numerator without poles in eps; `poleform` takes any")
    return weights[0] * first + weights[1] * second


def _squares(k: str, q: str, p: str) -> list[Formula]:
    lines = (packed(vector)[1] for vector in ({q: 1, p: 1}, {k: 1, q: -1}, {q: 1}, {k: 1}, {k: 1, p: 1}))
    return [from_power_product((Scalar.of(metric_atom(line, line)), ()), Context((k, q, p))) for line in lines]


@lru_cache(maxsize=16)
def _standard_poles(k: str, q: str, p: str) -> list[Pole]:
    return [_pole(square, k, q, p) for square in _squares(k, q, p)[:2]]


def _pole(numerator: Formula, k: str, q: str, p: str) -> Pole:
    propagators = prod((1 / square for square in _squares(k, q, p)), start=lift(1))
    value = series(numerator * propagators, p, -1, [k, q], "samepole")
    parts = {form: [*scalar.split(elog_of(p))[0].split(EPS), ZERO] for form, scalar in (value * eps**2).terms.items()}
    double_pole = value.with_terms((form, by_order[0]) for form, by_order in parts.items())
    single_pole = value.with_terms((form, by_order[1]) for form, by_order in parts.items())
    return value, double_pole, single_pole
