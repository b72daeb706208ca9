"""Products of Dirac matrices as sums of increasing words, with γ5 in front: a basis in n dimensions."""

from collections.abc import Iterator
from functools import partial

from feynrules.notation.core.formula import Formula, fresh
from feynrules.notation.core.letters import HAT, Word, bare, mark
from feynrules.notation.core.scalars import ONE, Scalar
from feynrules.notation.core.terms import Form, Term, renamed
from feynrules.notation.steps.alphabet import Alphabet
from feynrules.notation.steps.chains import each_word, multiplied_out
from feynrules.notation.steps.chirality import larin_form, moved, unmirrored
from feynrules.notation.steps.sizes import check_slashed_powers
from feynrules.notation.steps.tensors import contractall


def ordered(x: Formula) -> Formula:
    x = contractall(x)
    if not x.ends:
        return x
    check_slashed_powers(x)
    scheme = x.context.scheme

    def gamma5_first(word: Word) -> Iterator[tuple[Word, Scalar]]:
        for (odd, mirrored), number in moved(word, scheme).items():
            yield from ((("g5",) * odd + rest, ONE * (number * sign)) for sign, rest in unmirrored(mirrored))

    if scheme == "larin":
        for at in range(len(x.ends)):
            x = x.rewritten(partial(larin_form, x, at=at))
    else:
        x = each_word(x, gamma5_first)
    # Ordering first keeps the words short when their sums of momenta are written out.
    return sorted_words(multiplied_out(sorted_words(x)))


def sorted_words(x: Formula) -> Formula:
    def key(letter: str) -> tuple[bool, bool, str]:
        """Indices come before momenta, and hatted letters last."""
        return mark(letter) == HAT, not x.context.is_index(bare(letter)), letter

    while True:
        x = contractall(x)
        x = x.rewritten(partial(_with_standard_links, x))
        words = {without_gamma5(word) for form in x.terms for _, word in form.chains}
        alphabet = Alphabet(words, x.context, key)
        unsorted = {word for word in words if list(word) != sorted(set(word), key=key)}
        if not unsorted:
            return x
        new = {word: list(alphabet.ordered(word)) if word in unsorted else [(word, ONE)] for word in words}
        new |= {("g5", *word): [(("g5", *w), factor) for w, factor in terms] for word, terms in new.items()}
        x = each_word(x, new.__getitem__)


def without_gamma5(word: Word) -> Word:
    return word["g5" in word :]


def _with_standard_links(x: Formula, form: Form, value: Scalar) -> Iterator[Term]:
    """The summed indices named by the two products that they join, and then in the order in which they appear."""
    owners: dict[str, list[int]] = {}
    for at, word in enumerate((*(chain.word for chain in form.chains), *form.epsilons)):
        for name in filter(x.summed.__contains__, map(bare, word)):
            owners.setdefault(name, []).append(at)
    links = sorted(owners, key=owners.__getitem__)
    names = sorted(fresh("s", x.free | x.context.names, len(links)))
    if links == names:
        yield form, value
    else:
        yield from renamed({form: value}, dict(zip(links, names, strict=True))).items()
