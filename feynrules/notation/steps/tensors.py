"""The paper's steps for Lorentz tensors, and products of ε tensors.

Two ε tensors give minus the determinant of the metrics between them: that of four dimensions in the BMHV scheme, and
otherwise that of n dimensions.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import combinations, permutations
from math import prod
from typing import TypeVar

from flint import fmpq

from feynrules.errors import InputError, Refusal
from feynrules.notation.core.context import Context
from feynrules.notation.core.formula import Expression, Value, lift
from feynrules.notation.core.letters import (
    BAR,
    Word,
    bare,
    dimension,
    is_sum,
    metric,
    metric_atom,
    metrics_with,
    packed,
    parity,
    partner,
)
from feynrules.notation.core.metrics import closed_ring, summed_over
from feynrules.notation.core.scalars import ONE, Scalar
from feynrules.notation.core.terms import Form, Term, replaced, tidied
from feynrules.notation.steps.arguments import Letter, listed, need_index, need_momentum, with_letters

MAX_SYMBOLS = 300

T = TypeVar("T")


def cc(x: Value, a: Letter, b: Letter, s: Letter) -> Expression:
    """Replaces g[a,s] g[s,b] by g[a,b]."""
    x, (first, second, index) = with_letters(x, (a, b, s), "cc")
    need_index(x, index, "the last argument of cc")
    if index in (first, second):
        raise InputError(f"in cc the index {index} joins two other letters")
    pattern = Scalar.of(metric_atom(first, index)) * Scalar.of(metric_atom(index, second))
    parts = ((form, *divmod(value, pattern)) for form, value in x._terms.items())
    return x._with((form, found * metric(first, second, x._context) + rest) for form, found, rest in parts)


def ll(symbols: Sequence[T]) -> tuple[tuple[T, T], ...]:
    """All pairs of the symbols in a list."""
    listed(symbols, "the argument of ll")
    if len(symbols) > MAX_SYMBOLS or any(isinstance(symbol, tuple) for symbol in symbols):
        raise Refusal(f"the argument of ll may have {MAX_SYMBOLS} symbols at most, and no lists")
    return tuple(combinations(symbols, 2))


def contract(x: Value, other: Sequence[Letter] | Letter, s: Letter | None = None) -> Expression:
    """Sums the repeated index s wherever it stands in a g, or in two ε tensors. The list `other` may be left out."""
    return contractall(x, [other]) if s is None else contractall(x, [s], other)  # type: ignore[list-item, arg-type]


def contractall(x: Value, repeated: Sequence[Letter] | None = None, other: Sequence[Letter] = ()) -> Expression:
    """`contract` for each index of the list `repeated`; without a list, for all, and for every pair of ε tensors."""
    if repeated is None:
        return _contracted(lift(x), None)
    x, _ = with_letters(x, listed(other, "`other`"), "contract")
    x, indices = with_letters(x, listed(repeated, "`repeated`"), "contract")
    for index in indices:
        need_index(x, index, "contract")
        if index in x._free:
            raise InputError(f"{index} is a free index, so it cannot be contracted")
    return _contracted(x, frozenset(indices))


def _contracted(x: Expression, chosen: frozenset[str] | None) -> Expression:
    x = x._each(lambda form, value: tidied(form, value, x._summed))
    long = [value for value in x._terms.values() if len(value) > 100 and any(metrics_with(value, s) for s in x._summed)]
    if long and (ring := closed_ring(x._terms.values(), x._names)):  # so that none is moved again for each index
        x = x._each(lambda form, value: [(form, Scalar(ring, value.within(ring)) if len(value) > 100 else value)])
    while True:
        for index in sorted(x._summed if chosen is None else chosen):
            if any(metrics_with(value, index) for value in x._terms.values()):
                x = x._each(partial(_summed, x, index))
        if not any(_epsilon_pair(form, chosen, x._context) for form in x._terms):
            return x
        x = x._each(partial(_determinant, x._context, chosen))


def _summed(x: Expression, index: str, form: Form, value: Scalar) -> Iterator[Term]:
    metrics = metrics_with(value, index)
    if metrics and index in map(bare, form.letters()):
        for atom in metrics:
            yield from tidied(replaced(form, {index: partner(atom, index)}), value.derivative(atom), x._summed)
        return
    yield form, summed_over(value, index, x._context)


def _epsilon_pair(form: Form, chosen: frozenset[str] | None, context: Context) -> tuple[int, int] | None:
    def shared(pair: tuple[int, int]) -> set[str]:
        return set(form.epsilons[pair[0]]).intersection(form.epsilons[pair[1]])

    pairs = [pair for pair in combinations(range(len(form.epsilons)), 2) if chosen is None or shared(pair) & chosen]
    if pairs and len(form.epsilons) > 2 and context.dimension != 4 and context.scheme != "bmhv":
        raise Refusal(
            "in n dimensions a product of three or more ε tensors depends on how they are paired; "
            "contract one pair first, or use --dimension 4 or --gamma5 bmhv"
        )
    return max(pairs, key=lambda pair: len(shared(pair)), default=None)


def _determinant(context: Context, chosen: frozenset[str] | None, form: Form, value: Scalar) -> Iterator[Term]:
    if pair := _epsilon_pair(form, chosen, context):
        rows, columns = (form.epsilons[at] for at in pair)
        rest = tuple(word for at, word in enumerate(form.epsilons) if at not in pair)
        form, value = form._replace(epsilons=rest), value * _epsilon_product(rows, columns, context)
    yield form, value


@lru_cache(maxsize=1 << 14)
def _epsilon_product(rows: Word, columns: Word, context: Context) -> Scalar:
    """Each index that the two share leaves a minor of the rest, times the number of dimensions that are still free."""
    shared = [name for name in rows if name in columns and context.is_index(name)]
    size = dimension(context) if context.scheme != "bmhv" else Scalar.of(4)
    value, others = -ONE, []
    for word in (rows, columns):
        others.append(tuple(name for name in word if name not in shared))
        value *= parity(map(word.index, (*shared, *others[-1])))
    return prod((size - k for k in range(4 - len(shared), 4)), start=value) * minor(others[0], others[1], context)


@lru_cache(maxsize=1 << 14)
def minor(rows: Word, columns: Word, context: Context) -> Scalar:
    """The determinant of the metrics that an ε tensor sees."""
    bar = BAR if context.scheme == "bmhv" else ""
    context = Context((*rows, *columns))  # nothing is summed here
    entries = [[metric(bar + a, b, context) for b in columns] for a in rows]
    atoms = {atom for row in entries for entry in row for atom in entry.atoms}
    entries = [[entry.widened(atoms) for entry in row] for row in entries]
    orders = permutations(range(len(rows)))
    return Scalar.sum(prod((row[j] for row, j in zip(entries, o, strict=True)), start=ONE) * parity(o) for o in orders)


def slash(x: Value, a: Letter, b: Letter) -> Expression:
    """Replaces the matrix a, times g[a,b], by the matrix b."""
    x, (index, other) = with_letters(x, (a, b), "slash")
    need_index(x, index, "the second argument of slash")
    if is_sum(other):
        raise InputError(f"g[{index},{other}] is multiplied out, so slash takes the momenta of {other} one by one")
    pattern = Scalar.of(metric_atom(index, other))

    def step(form: Form, value: Scalar) -> Iterator[Term]:
        if any(index in map(bare, chain.word) for chain in form.chains):
            found, value = divmod(value, pattern)
            yield from tidied(replaced(form, {index: other}), found, x._summed)
        yield form, value

    return x._each(step)


def preps(x: Value, k: Letter, p: Letter) -> Expression:
    """Replaces g[k,p] by (g[k+p,k+p] - g[k,k] - g[p,p])/2."""
    return _by_squares(x, k, p, 1, "preps")


def prepd(x: Value, k: Letter, p: Letter) -> Expression:
    """Replaces g[k,p] by (g[p,p] + g[k,k] - g[k-p,k-p])/2."""
    return _by_squares(x, k, p, -1, "prepd")


def _by_squares(value: Value, k: Letter, p: Letter, sign: int, what: str) -> Expression:
    x, (a, b) = with_letters(value, (k, p), what)
    for name in (a, b):
        need_momentum(x, name, what, single=True)
    if a == b:
        raise InputError(f"{what} needs two different momenta")
    both, first, second = (Scalar.of(metric_atom(v, v)) for v in (packed({a: 1, b: sign})[1], a, b))
    values = {metric_atom(a, b): (both - first - second) * fmpq(sign, 2)}
    return x._with((form, scalar.substituted(values)) for form, scalar in x._terms.items())
