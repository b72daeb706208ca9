"""The expressions of the notation, and their operators: + - * / ** and @ for the product of Dirac matrices."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property
from itertools import count, islice
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypeAlias

from flint import fmpq

from feynrules.errors import InputError
from feynrules.notation.core.context import Context, merged
from feynrules.notation.core.letters import METRICS, bare, components
from feynrules.notation.core.powers import Quotient
from feynrules.notation.core.scalars import ONE, Atom, Scalar
from feynrules.notation.core.terms import PLAIN, Chain, Form, Term, Terms, collected

if TYPE_CHECKING:
    import sympy

Value: TypeAlias = "Expression | Fraction | int"
IDENTITY = (Chain((), ()),)


class Expression:
    """An immutable sum of products of scalars, tensors and Dirac matrices, which knows its list of momenta.

    Brackets are multiplied out, but nothing is contracted or reordered until a function is asked to. Two expressions
    compare equal if their values are equal.
    """

    def __init__(
        self, terms: Terms, context: Context, free: Iterable[str] = (), typed: frozenset[str] = frozenset()
    ) -> None:
        self._terms, self._context = terms, context
        self._free = frozenset(free if terms else ())
        self._typed = typed  # indices written twice in the product at hand, where a third use is a mistake

    def _with(self, terms: Iterable[Term]) -> "Expression":
        """Other terms with the same free indices."""
        return Expression(collected(terms), self._context, self._free)

    def _each(self, step: Callable[[Form, Scalar], Iterable[Term]]) -> "Expression":
        return self._with(term for form, value in self._terms.items() for term in step(form, value))

    @property
    def momenta(self) -> tuple[str, ...]:
        return self._context.momenta

    @property
    def free_indices(self) -> tuple[str, ...]:
        return tuple(sorted(self._free))

    @cached_property
    def _atoms(self) -> frozenset[Atom]:
        bases = {base for form in self._terms for base, _ in form.powers}
        return frozenset(atom for value in (*self._terms.values(), *bases) for atom in value.atoms)

    @cached_property
    def _names(self) -> frozenset[str]:
        """The indices and momenta that occur."""
        letters = {letter for form in self._terms for letter in form.letters()}
        letters.update(letter for atom in self._atoms if atom.head in METRICS for letter in atom.args)
        return frozenset(name for letter in letters for name, _ in components(letter))

    @cached_property
    def _indices(self) -> frozenset[str]:
        return frozenset(filter(self._context.is_index, self._names))

    @property
    def _summed(self) -> frozenset[str]:
        return self._indices - self._free

    @property
    def _ends(self) -> tuple[tuple[str, ...], ...]:
        return tuple(chain.ends for chain in next(iter(self._terms), PLAIN).chains)

    def __add__(self, other: Value) -> "Expression":
        return add([self, lift(other)])

    __radd__ = __add__

    def __neg__(self) -> "Expression":
        return Expression({form: -value for form, value in self._terms.items()}, self._context, self._free, self._typed)

    def __pos__(self) -> "Expression":
        return self

    def __sub__(self, other: Value) -> "Expression":
        return self + -lift(other)

    def __rsub__(self, other: Value) -> "Expression":
        return lift(other) - self

    def __mul__(self, other: Value) -> "Expression":
        from feynrules.notation.core.products import multiply

        return multiply(self, lift(other), ordered=False)

    __rmul__ = __mul__

    def __matmul__(self, other: Value) -> "Expression":
        from feynrules.notation.core.products import multiply, with_packed_momenta

        return multiply(with_packed_momenta(self), with_packed_momenta(lift(other)), ordered=True)

    def __rmatmul__(self, other: Value) -> "Expression":
        return lift(other) @ self

    def __truediv__(self, other: Value) -> "Expression":
        return self * lift(other) ** -1

    def __rtruediv__(self, other: Value) -> "Expression":
        return lift(other) * self**-1

    def __pow__(self, other: Value) -> "Expression":
        from feynrules.notation.core.exponents import linear, power

        return power(self, linear(other, "a power"))

    def __rpow__(self, other: Value) -> "Expression":
        return lift(other) ** self

    def __eq__(self, other: object) -> bool:
        from feynrules.notation.steps.canonical import equal

        return equal(self, lift(other)) if isinstance(other, Expression | Integral | Fraction) else NotImplemented

    __hash__ = None  # type: ignore[assignment]

    def __bool__(self) -> bool:
        return self != 0

    def __repr__(self) -> str:
        from feynrules.notation.core.printing import Text

        return Text(self).sum()

    def __reduce__(self) -> tuple[Any, ...]:
        from feynrules.notation.reading import read_expression

        return read_expression, (repr(self), self._context)

    def to_latex(self) -> str:
        """For math mode, with amsmath."""
        from feynrules.notation.latex import Latex

        return Latex(self).sum()

    def _repr_latex_(self) -> str:
        return f"${self.to_latex()}$"

    def to_sympy(self) -> "sympy.Expr":
        """With g(a, b), e(a, b, c, d), M(s), scalar(x), gamma(x), and dirac(a, b, L) for a product of matrices."""
        from feynrules.notation.steps.conversion import to_sympy

        return to_sympy(self)


def lift(value: Any) -> Expression:
    if isinstance(value, Expression):
        return value
    if isinstance(value, Scalar | Atom | fmpq):
        return from_quotient((Scalar.of(value), ()))
    if isinstance(getattr(value, "numerator", None), Integral):
        return lift(fmpq(int(value.numerator), int(value.denominator)))
    hint = {float: "; write fractions exactly, as in x/2", str: "; `calc` reads text", tuple: ""}.get(type(value), "")
    raise InputError(
        f"expected an expression, not a {'list' if isinstance(value, tuple) else type(value).__name__}{hint}"
    )


def from_quotient(quotient: Quotient, context: Context | None = None) -> Expression:
    value, powers = quotient
    return Expression({Form(powers=powers): value} if value else {}, context or Context())


def from_word(word: tuple[str, ...], context: Context) -> Expression:
    """A product of matrices in which no index repeats."""
    form = Form((Chain((), word),))
    return Expression({form: ONE}, context, filter(context.is_index, map(bare, form.letters())))


def fresh(stem: str, taken: Iterable[str], number: int = 1) -> list[str]:
    used = set(taken)
    return list(islice((name for n in count(1) if (name := f"{stem}{n}") not in used), number))


def common_context(parts: Iterable[Expression]) -> Context:
    first, *others = parts = list(parts)
    context = first._context
    for part in others:
        if part._context is not context and part._context != context:
            context = merged(context, part._context)
    for part in parts:
        if len(part._context.names) < len(context.names) and (both := part._indices & context.names):
            raise InputError(f"{min(both)} is used as an index, so it cannot be a momentum too")
    return context


def add(parts: list[Expression]) -> Expression:
    context = common_context(parts)
    typed = frozenset().union(*(part._typed for part in parts))
    parts = [part for part in parts if part._terms]
    for part in parts:
        if differing := part._free ^ parts[0]._free:
            name = min(differing)
            raise InputError(
                f"the terms of a sum have different free indices: {name} is in one and not in another "
                f"(if {name} is a momentum, declare it; a scalar is written scalar[{name}] and a mass M[{name}])"
            )
    if len({tuple(sorted(end for ends in part._ends for end in ends)) for part in parts}) > 1:
        raise InputError("the terms of a sum have different fermion lines")
    chains = IDENTITY if any(part._ends for part in parts) else ()  # a scalar beside a matrix multiplies J
    terms = (
        (f if f.chains else f._replace(chains=chains), value) for part in parts for f, value in part._terms.items()
    )
    return Expression(collected(terms), context, parts[0]._free if parts else (), typed)


def vector_of(x: Expression) -> dict[str, fmpq]:
    """The terms that are a number times a slashed momentum."""
    vector: dict[str, fmpq] = {}
    for form, value in x._terms.items():
        if is_slash(form, value, x._context):
            number = value.poly.leading_coefficient()
            for name, size in components(form.chains[0].word[0]):
                vector[name] = vector.get(name, 0) + number * size
    return {name: size for name, size in vector.items() if size}


def is_vector(x: Expression) -> bool:
    return all(is_slash(form, value, x._context) for form, value in x._terms.items())


def is_slash(form: Form, value: Scalar, context: Context) -> bool:
    word = form.chains[0].word if form.chains and not form.chains[0].ends else ()
    plain = len(word) == 1 and word[0] == bare(word[0]) and not form.epsilons and not form.powers
    return plain and components(word[0])[0][0] in context.names and value.number is not None
