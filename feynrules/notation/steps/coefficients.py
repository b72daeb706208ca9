"""Looking into an expression."""

from feynrules.errors import InputError
from feynrules.notation.core.formula import Expression, Value, common_context, lift
from feynrules.notation.core.powers import Linear, times
from feynrules.notation.core.scalars import ONE, Scalar
from feynrules.notation.core.terms import Form, Term
from feynrules.notation.steps.chains import multiplied_out
from feynrules.syntax import excerpt


def length(x: Value) -> int:
    """The number of terms once the brackets are multiplied out. The square g[k+p,k+p] counts as one factor."""
    return sum(map(len, multiplied_out(lift(x))._terms.values()))


def coefficient(x: Value, part: Value) -> Expression:
    """What multiplies a product such as R.mu.k.p, g[p,u] g[p,v] or 1/eps, in the terms that have just those powers."""
    x, part = multiplied_out(lift(x)), lift(part)
    if len(part._terms) != 1 or part._summed or any(len(value) != 1 for value in part._terms.values()):
        raise InputError(f"a coefficient is that of one product without a repeated index, not of {excerpt(str(part))}")
    ((wanted, factor),) = part._terms.items()
    ((monomial, number),) = factor.terms()
    exponents = {Scalar.of(atom): Linear.of(power) for atom, power in monomial} | dict(wanted.powers)

    def step(form: Form, value: Scalar) -> list[Term]:
        if (wanted.chains and form.chains != wanted.chains) or (wanted.epsilons and form.epsilons != wanted.epsilons):
            return []
        own = dict(form.powers)
        for base, exponent in exponents.items():
            power = (exponent - own.pop(base, 0)).whole
            parts = value.split(base.atom) if base.atom else [value]
            if power is None or not 0 <= power < len(parts):
                return []
            value = parts[power]
        value, powers = times((value, tuple(own.items())), (ONE * (1 / number), ()))
        return [(Form(() if wanted.chains else form.chains, () if wanted.epsilons else form.epsilons, powers), value)]

    result = x._each(step)
    return Expression(result._terms, common_context([x, part]), x._free ^ part._free)
