"""The normal form of tensors in four dimensions, where any five letters antisymmetrise to zero.

Take t metrics g[a1,b1] … g[at,bt] whose a's and b's both increase. They lead the minor (a1…at|b1…bt), which vanishes
for t = 5. For t < 5, beside e[c1,c2,c3,c4] with at < ct, Schouten's identity in a1…at, ct…c4 gives that minor in terms
of earlier ε tensors. These relations are a Gröbner basis (the straightening law of SO(4)), so the remainder is unique.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from feynrules.errors import Refusal
from feynrules.exact.permutations import parity
from feynrules.notation.core.context import Context
from feynrules.notation.core.contraction import minor
from feynrules.notation.core.formula import Formula
from feynrules.notation.core.letters import Word, epsilon_terms
from feynrules.notation.core.scalars import ZERO, Monomial, Scalar
from feynrules.notation.core.terms import Form, Term

MAX_SCHOUTEN_TERMS = 3000


def reduced(x: Formula) -> Formula:
    """Of an expression that has one ε tensor in a term at most, and no repeated index in a metric."""
    if len(x.names) < 5:
        return x
    groups: dict[Form, dict[Word, Scalar]] = defaultdict(dict)
    for form, value in x.terms.items():
        groups[form._replace(epsilons=())][form.epsilons[0] if form.epsilons else ()] = value
    return x.with_terms(term for form, parts in groups.items() for term in _straightened(form, parts, x.context))


def _straightened(form: Form, parts: dict[Word, Scalar], context: Context) -> Iterator[Term]:
    size = sum(map(len, parts.values()))
    while parts:
        epsilon = max(parts)
        value = parts.pop(epsilon)
        while faults := {fault for monomial, _ in value.terms() if (fault := _fault(monomial, epsilon))}:
            if size > MAX_SCHOUTEN_TERMS and len({letter for atom in value.atoms for letter in atom.args}) > 8 - len(
                epsilon
            ):
                raise Refusal(
                    f"Schouten's identity would be applied to {size:,} terms; the limit is {MAX_SCHOUTEN_TERMS:,}"
                )
            for rows, columns in sorted(faults):
                quotient, value = divmod(value, minor(rows, columns, context))
                for earlier, factor in (
                    _exchanged(rows, columns, epsilon, context) if quotient and len(rows) < 5 else ()
                ):
                    parts[earlier] = parts.get(earlier, ZERO) - quotient * factor
        yield form._replace(epsilons=(epsilon,) if epsilon else ()), value


def _fault(monomial: Monomial, epsilon: Word) -> tuple[Word, Word] | None:
    """The rows and columns of a minor that can be removed, and whose leading term divides the monomial."""
    # By patience sorting: best[t] is the increasing run of t + 1 metrics that ends at the earliest column.
    pairs = sorted((atom.args for atom, _ in monomial if atom.head == "g"), key=lambda pair: pair[1], reverse=True)
    best: list[tuple[Word, Word]] = []
    for row, column in sorted(pairs, key=lambda pair: pair[0]):
        length = bisect_left(best, column, key=lambda run: run[1][-1])
        rows, columns = best[length - 1] if length else ((), ())
        best[length : length + 1] = [((*rows, row), (*columns, column))]
        if length == 4 or (epsilon and row < epsilon[length]):
            return best[length]
    return None


def _exchanged(rows: Word, columns: Word, epsilon: Word, context: Context) -> Iterator[tuple[Word, Scalar]]:
    """The other terms of the identity whose first term is the minor times ε."""
    kept, five = epsilon[: len(rows) - 1], rows + epsilon[len(rows) - 1 :]
    for chosen in combinations(five, len(rows)):
        others = tuple(letter for letter in five if letter not in chosen)
        for sign, names in epsilon_terms(kept + others) if chosen != rows else ():
            yield names, minor(chosen, columns, context) * (sign * parity(chosen + others))
