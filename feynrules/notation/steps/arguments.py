"""The arguments of the paper's functions. From Python, a letter may also be given as text."""

from collections.abc import Iterable
from typing import TypeAlias

from feynrules.errors import InputError
from feynrules.notation.core.formula import Expression, Value, common_context, lift
from feynrules.notation.core.letters import bare, is_sum
from feynrules.notation.core.objects import letter_of

Letter: TypeAlias = Expression | str


def with_letters(value: Value, letters: Iterable[Letter], what: str) -> tuple[Expression, list[str]]:
    """The expression, in a context that knows these letters, and the letters up to their signs."""
    from feynrules.notation.reading import read_expression

    x = lift(value)
    given = [read_expression(letter, x._context) if isinstance(letter, str) else lift(letter) for letter in letters]
    found = [letter_of(letter, what) for letter in given]
    if any(abs(size) != 1 for size, _ in found):
        raise InputError(f"{what} takes indices, momenta and sums of momenta, not multiples of them")
    return Expression(x._terms, common_context([x, *given]), x._free), [letter for _, letter in found]


def listed(values: object, what: str) -> list[Letter]:
    if not isinstance(values, list | tuple | set | frozenset):
        raise InputError(f"{what} must be a list, such as {{a,b}}")
    return list(values)


def need_index(x: Expression, letter: str, what: str) -> None:
    if not x._context.is_index(letter):
        raise InputError(f"{what} needs an index, but {letter} is a momentum")


def need_momentum(x: Expression, letter: str, what: str, *, single: bool = False) -> None:
    if x._context.is_index(bare(letter)):
        raise InputError(f"{what} needs a momentum, but {bare(letter)} is not in the list of momenta; declare it")
    if letter != bare(letter) or (single and is_sum(letter)):
        raise InputError(f"{what} needs the name of one momentum, not {letter}")
