"""The product of two expressions, in which the summed indices of one never meet those of the other."""

from collections.abc import Iterator

from feynrules.errors import InputError, Refusal
from feynrules.notation.core.context import Context
from feynrules.notation.core.formula import Expression, common_context, fresh, is_slash, vector_of
from feynrules.notation.core.letters import METRICS, metric, packed, partner
from feynrules.notation.core.metrics import summed_product
from feynrules.notation.core.powers import MAX_POWER, times
from feynrules.notation.core.scalars import ONE, Atom, Scalar
from feynrules.notation.core.terms import MAX_MATRICES, Chain, Form, Term, Terms, check_count, collected, renamed

CONTRACTED_AT_ONCE = 2000  # terms; nobody follows a longer product by hand


def with_packed_momenta(x: Expression) -> Expression:
    """With its momenta added into one letter, so that a product of many sums stays short."""
    if len(x._terms) < 2 or not (vector := vector_of(x)):
        return x
    size, letter = packed(vector)
    rest = {form: value for form, value in x._terms.items() if not is_slash(form, value, x._context)}
    return Expression({Form((Chain((), (letter,)),)): Scalar.of(size)} | rest, x._context, x._free, x._typed)


def multiply(a: Expression, b: Expression, ordered: bool) -> Expression:
    context = common_context([a, b])
    if thrice := a._typed & b._free | b._typed & a._free:
        name = min(thrice)
        raise InputError(f"the index {name} is used three times in one product (if it is a momentum, declare it)")
    check_count(len(a._terms) * len(b._terms))
    taken = a._names | b._names | context.names
    first, taken = _apart(a, a._summed & b._free, taken)
    second, _ = _apart(b, b._summed & a._indices, taken)
    shared = a._free & b._free

    def products() -> Iterator[Term]:
        for x, u in first.items():
            for y, v in second.items():
                is_long = len(u) * len(v) > CONTRACTED_AT_ONCE
                value = summed_product(u, v, shared, context) if is_long else u * v
                for atom in set(u.atoms).intersection(v.atoms, value.atoms) if shared else ():
                    value = _without_square(value, atom, context)
                value, powers = times((value, x.powers), (ONE, y.powers))
                yield Form(_chains(x, y, ordered), tuple(sorted(x.epsilons + y.epsilons)), powers), value

    terms = collected(products())
    if any(len(value) < 1000 and value.poly.total_degree() > 10 * MAX_POWER for value in terms.values()):
        raise Refusal(f"a product has a degree above the limit of {10 * MAX_POWER:,}")
    return Expression(terms, context, a._free ^ b._free, a._typed | b._typed | shared)


def _apart(x: Expression, clashes: frozenset[str], taken: frozenset[str]) -> tuple[Terms, frozenset[str]]:
    names = {}
    for name in sorted(clashes):
        (names[name],) = fresh(name.rstrip("0123456789"), taken)
        taken |= {names[name]}
    return renamed(x._terms, names) if names else x._terms, taken


def _without_square(value: Scalar, atom: Atom, context: Context) -> Scalar:
    """g[a,b]^2 is n and g[a,k]^2 is g[k,k]."""
    if atom.head not in METRICS or not (indices := list(filter(context.is_index, atom.args))):
        return value
    other = partner(atom, indices[0])
    quotient, remainder = divmod(value, Scalar.of(atom) ** 2)
    return quotient * metric(other, other, context) + remainder


def _chains(x: Form, y: Form, ordered: bool) -> tuple[Chain, ...]:
    if not x.chains or not y.chains:
        return x.chains or y.chains
    (ends, left), (other_ends, right) = x.chains[0], y.chains[0]
    if not ends and not other_ends:
        if left and right and not ordered:
            raise InputError("two Dirac matrices stand side by side; their product is a.b (a @ b in Python)")
        if len(left + right) > MAX_MATRICES:
            raise Refusal(f"a product has more than the limit of {MAX_MATRICES} matrices")
        return (Chain((), left + right),)
    labels = [end for chain in x.chains + y.chains for end in chain.ends]
    if ordered or not ends or not other_ends or len(set(labels)) < len(labels):
        raise InputError("fermion lines stand side by side, each with its own ends, as in (1|mu.L|2) (3|mu.L|4)")
    return tuple(sorted(x.chains + y.chains))
