"""Looking into an expression."""

from feynrules.errors import InputError
from feynrules.notation.core.formula import Formula, FormulaLike, common_context, lift
from feynrules.notation.core.powers import Linear, times
from feynrules.notation.core.scalars import ONE, Scalar
from feynrules.notation.core.terms import Form, Term
from feynrules.notation.steps.chains import multiplied_out
from feynrules.text.syntax import excerpt


def length(x: FormulaLike) -> int:
    """Count the terms, with the sums of momenta in products of matrices multiplied out."""
    return sum(map(len, multiplied_out(lift(x)).terms.values()))


def coefficient(x: FormulaLike, part: FormulaLike) -> Formula:
    """Divide by the product `part` those terms that have just its powers, and drop the others."""
    x, part = multiplied_out(lift(x)), lift(part)
    if len(part.terms) != 1 or part.summed or any(len(value) != 1 for value in part.terms.values()):
        raise InputError(f"a coefficient is that of one product without a repeated index, not of {excerpt(str(part))}")
    ((wanted, factor),) = part.terms.items()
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

    result = x.rewritten(step)
    return Formula(result.terms, common_context([x, part]), x.free ^ part.free)
