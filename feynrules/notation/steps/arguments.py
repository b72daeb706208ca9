"""These checks turn the arguments of the paper's functions into letters."""

from collections.abc import Iterable

from feynrules.errors import InputError
from feynrules.notation.core.formula import Formula, FormulaLike, common_context, lift
from feynrules.notation.core.letters import bare, is_sum
from feynrules.notation.core.objects import letter_of

LISTS = (list, tuple, set, frozenset)  # what may stand for {a,b} in Python


def with_letters(value: FormulaLike, letters: Iterable[FormulaLike], what: str) -> tuple[Formula, list[str]]:
    """Return the formula in a context that knows these letters, and the letters up to their signs."""
    x = lift(value)
    given = [lift(letter) for letter in letters]
    found = [letter_of(letter, what) for letter in given]
    if any(abs(size) != 1 for size, _ in found):
        raise InputError(f"{what} takes indices, momenta and sums of momenta, not multiples of them")
    return Formula(x.terms, common_context([x, *given]), x.free), [letter for _, letter in found]


def listed(values: object, what: str) -> list[FormulaLike]:
    """Return the items of an argument that must be a list."""
    if not isinstance(values, LISTS):
        raise InputError(f"{what} must be a list, such as {{a,b}}")
    return list(values)


def need_index(x: Formula, letter: str, what: str) -> None:
    """Raise an error unless the letter is a Lorentz index."""
    if not x.context.is_index(letter):
        raise InputError(f"{what} needs an index, but {letter} is a momentum")


def need_momentum(x: Formula, letter: str, what: str, *, single: bool = False) -> None:
    """Raise an error unless the letter is a momentum, or a sum of momenta where `single` is not set."""
    if x.context.is_index(bare(letter)):
        raise InputError(f"{what} needs a momentum, but {bare(letter)} is not in the list of momenta; declare it")
    if letter != bare(letter) or (single and is_sum(letter)):
        raise InputError(f"{what} needs the name of one momentum, not {letter}")
