"""γ5 and the projectors L = (1 - γ5)/2 and R = (1 + γ5)/2 in each scheme, with γ5 = iγ⁰γ¹γ²γ³.

anticommuting   γ5 a = -a γ5
bmhv            γ5 a = (-a + 2 hat[a]) γ5
larin           γ5 = -i/24 e[a,b,c,d] a.b.c.d, with an ε tensor of n dimensions
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from math import prod

from flint import fmpq

from feynrules.errors import Refusal
from feynrules.notation.core.formula import Formula, FormulaLike, fresh, lift
from feynrules.notation.core.letters import CHIRAL, MIRROR, Word, hatted, mark
from feynrules.notation.core.scalars import IMAGINARY, Scalar
from feynrules.notation.core.terms import Form, Term, check_count, tidied

_HALF = fmpq(1, 2)
PARTS = {"L": (_HALF, -_HALF), "R": (_HALF, _HALF), "g5": (fmpq(0), fmpq(1))}  # as multiples of 1 and γ5


def is_chiral(word: Word) -> bool:
    return any(letter in word for letter in CHIRAL)


def moved(word: Word, scheme: str) -> dict[tuple[bool, Word], fmpq]:
    """The word as a sum of words without γ5 (False), and of words with one γ5 to their left (True)."""
    terms: dict[tuple[bool, Word], fmpq] = {(False, ()): fmpq(1)}
    for letter in reversed(word):
        longer: dict[tuple[bool, Word], fmpq] = defaultdict(fmpq)
        for (odd, rest), number in terms.items():
            if letter in CHIRAL:
                longer[odd, rest] += number * PARTS[letter][0]
                longer[not odd, rest] += number * PARTS[letter][1]
            elif odd and scheme == "bmhv":
                longer[odd, (letter if mark(letter) else MIRROR + letter, *rest)] += number
            else:
                longer[odd, (letter, *rest)] += -number if odd else number
        terms = {key: number for key, number in longer.items() if number}
        check_count(len(terms))
    return terms


def unmirrored(word: Word) -> Iterator[tuple[int, Word]]:
    check_count(2 ** sum(mark(letter) == MIRROR for letter in word))
    choices = [[(-1, x[1:]), (2, hatted(x))] if mark(x) == MIRROR else [(1, x)] for x in word]
    return ((prod(c for c, _ in choice), tuple(x for _, x in choice)) for choice in product(*choices))


def without_projectors(word: Word) -> Iterator[tuple[fmpq, Word]]:
    """With each projector written in 1 and γ5."""
    check_count(2 ** (word.count("L") + word.count("R")))
    choices = [zip(PARTS[x], [(), ("g5",)], strict=True) if x in ("L", "R") else [(fmpq(1), (x,))] for x in word]
    return (
        (prod((c for c, _ in choice), start=fmpq(1)), sum((x for _, x in choice), ())) for choice in product(*choices)
    )


def larin_form(x: Formula, form: Form, value: Scalar, at: int, keep: int = 0) -> Iterator[Term]:
    """The term with γ5 written out in chain number `at`, except for the last `keep` of them."""
    for number, word in without_projectors(form.chains[at].word):
        result, factor = form, value * number
        while word.count("g5") > keep:
            names = tuple(fresh("s", {*x.names, *x.context.names, *word, *result.letters()}, 4))
            place = word.index("g5")
            word = (*word[:place], *names, *word[place + 1 :])
            result, factor = result._replace(epsilons=(*result.epsilons, names)), factor * IMAGINARY * fmpq(-1, 24)
        yield from tidied(result.with_word(at, word), factor)


def movel(x: FormulaLike) -> Formula:
    """Gather γ5 and the projectors at the left end of each product."""
    return _move(lift(x), 1)


def mover(x: FormulaLike) -> Formula:
    """Gather γ5 and the projectors at the right end of each product."""
    return _move(lift(x), -1)


def _move(x: Formula, direction: int) -> Formula:
    def step(form: Form, value: Scalar) -> Iterator[Term]:
        lines = [list(_at_left(word[::direction], x.context.scheme)) for _, word in form.chains]
        for choice in product(*lines):
            for at, (_, word) in enumerate(choice):
                form = form.with_word(at, word[::direction])
            yield from tidied(form, value * prod(number for number, _ in choice), x.summed)

    return x.rewritten(step)


def _at_left(word: Word, scheme: str) -> Iterator[tuple[fmpq | int, Word]]:
    if not is_chiral(word):
        yield 1, word
        return
    if scheme == "larin":
        raise Refusal("γ5 cannot be moved in Larin's scheme; `simplify` writes it out as ε γγγγ")
    parts: dict[Word, list[fmpq]] = defaultdict(lambda: [fmpq(0), fmpq(0)])
    for (odd, mirrored), number in moved(word, scheme).items():
        for sign, rest in unmirrored(mirrored):
            parts[rest][odd] += number * sign
    for rest, (one, five) in parts.items():
        sides = [(one - five, ("L",)), (one + five, ("R",))] if one and five else [(one, ()), (five, ("g5",))]
        yield from ((number, side + rest) for number, side in sides if number)
