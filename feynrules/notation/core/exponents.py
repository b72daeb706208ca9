"""Powers of expressions, division among them. A matrix or a tensor has whole positive powers only."""

from feynrules.errors import InputError, Refusal
from feynrules.notation.core.formula import IDENTITY, Expression, Value, from_quotient, is_vector, lift, vector_of
from feynrules.notation.core.letters import packed
from feynrules.notation.core.powers import MAX_POWER, Linear, Quotient, in_eps, raised, times, together
from feynrules.notation.core.scalars import EPS, ONE, Atom, Scalar
from feynrules.notation.core.terms import PLAIN


def quotient_of(x: Expression, what: str) -> Quotient:
    """A scalar as one fraction."""
    from feynrules.notation.steps.tensors import contractall

    if x._free:
        name = min(x._free)
        raise InputError(
            f"{what} must be a scalar, but {name} is a free index in it "
            f"(if {name} is a momentum, declare it; a scalar is written scalar[{name}])"
        )
    terms = contractall(x)._terms
    if any(form.epsilons or form.chains not in ((), IDENTITY) for form in terms):
        raise InputError(f"{what} must be a scalar, without Dirac matrices or an ε tensor")
    quotients = [(value, form.powers) for form, value in terms.items()]
    if len(quotients) > 1 and len(quotients := together(quotients)) > 1:
        raise Refusal(f"{what} cannot be a sum of different powers that are not whole")
    return quotients[0] if quotients else (Scalar.of(0), ())


def linear(value: Value, what: str) -> Linear:
    x = lift(value)
    scalar, powers = quotient_of(x, what)
    numbers = [part.number for part in in_eps(scalar).split(EPS)]
    if powers or len(numbers) > 2 or None in numbers:
        raise InputError(f"{what} must be a + b eps, with rational numbers a and b")
    return Linear.of(*numbers[: 1 if x._context.dimension == 4 else 2])


def power(x: Expression, exponent: Linear) -> Expression:
    whole = exponent.whole
    if whole and not whole % 2 and is_vector(x) and (vector := vector_of(x)):
        size, letter = packed(vector)
        square = Scalar.of(Atom("g", (letter, letter))) * size**2
        return from_quotient(raised(square, Linear.of(whole // 2)), x._context)
    if whole is not None and 0 < whole <= MAX_POWER and (x._indices or list(x._terms) != [PLAIN]):
        result = x
        for _ in range(whole - 1):
            result = result @ x if x._ends == ((),) else result * x
        return result
    value, powers = quotient_of(x, "a denominator" if exponent.constant < 0 else "the base of this power")
    if whole is not None:
        return from_quotient(
            times(raised(value, exponent), (ONE, tuple((b, e * whole) for b, e in powers))), x._context
        )
    quotient = raised(value, exponent)
    for base, own in powers:
        if own.slope and exponent.slope:
            raise InputError("a power must be a + b eps, with rational numbers a and b")
        quotient = times(quotient, raised(base, own * exponent.constant if own.slope else exponent * own.constant))
    return from_quotient(quotient, x._context)
