"""A sum of terms, as a map from the part of a term that is no polynomial to the polynomial that multiplies it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import product
from math import prod
from typing import NamedTuple, TypeAlias

from feynrules.errors import Refusal
from feynrules.notation.core.letters import CHIRAL, HAT, METRICS, Word, bare, epsilon_terms, hatted, mark, metric_atom
from feynrules.notation.core.powers import Powers
from feynrules.notation.core.scalars import Scalar, rounded

MAX_FORMS = 100_000  # different products of Dirac matrices, ε tensors and denominators in one expression
MAX_MATRICES = 200  # in one product


class Chain(NamedTuple):
    """A product of Dirac matrices. `ends` tells the lines apart where there are several: (1|mu.L|2)."""

    ends: tuple[str, ...]
    word: Word


class Form(NamedTuple):
    chains: tuple[Chain, ...] = ()
    epsilons: tuple[Word, ...] = ()
    powers: Powers = ()

    def letters(self) -> list[str]:
        words = (*(chain.word for chain in self.chains), *self.epsilons)
        return [letter for word in words for letter in word if letter not in CHIRAL]

    def with_word(self, at: int, word: Word) -> "Form":
        chains = (*self.chains[:at], Chain(self.chains[at].ends, word), *self.chains[at + 1 :])
        return Form(chains, self.epsilons, self.powers)


Term: TypeAlias = tuple[Form, Scalar]
Terms: TypeAlias = Mapping[Form, Scalar]
PLAIN = Form()


def check_count(count: int) -> None:
    if count > MAX_FORMS:
        raise Refusal(f"multiplied out, this has {rounded(count)} products or more; the limit is {MAX_FORMS:,}")


def collected(terms: Iterable[Term]) -> Terms:
    parts: dict[Form, list[Scalar]] = defaultdict(list)
    for form, value in terms:
        parts[form].append(value)
        check_count(len(parts))
    return {form: total for form, values in parts.items() if (total := Scalar.sum(values))}


def rewritten_terms(terms: Terms, step: Callable[[Form, Scalar], Iterable[Term]]) -> Terms:
    """Replace each term by those that `step` makes of it, and add the terms of equal form."""
    return collected(term for form, value in terms.items() for term in step(form, value))


def tidied(form: Form, value: Scalar, summed: Iterable[str] = ()) -> Iterator[Term]:
    """The term with its ε tensors in order, and with a `summed` index hatted in both of its places or in neither."""
    if hats := {bare(letter) for letter in form.letters() if mark(letter) == HAT}.intersection(summed):
        counts = Counter(map(bare, form.letters()))
        form = replaced(form, {name: hatted(name) for name in hats if counts[name] == 2})
    for choice in product(*map(epsilon_terms, form.epsilons)):
        yield form._replace(epsilons=tuple(sorted(w for _, w in choice))), value * prod(sign for sign, _ in choice)


def replaced(form: Form, letters: Mapping[str, str]) -> Form:
    """The form with letters in place of names. A hat stays."""

    def new(word: Word) -> Word:
        return tuple([hatted(letters.get(x[1:], x)) if x[0] == HAT else letters.get(x, x) for x in word])

    chains = tuple(Chain(ends, new(word)) for ends, word in form.chains)
    return Form(chains, tuple(map(new, form.epsilons)), form.powers)


def renamed(terms: Terms, names: Mapping[str, str]) -> Terms:
    """With new names for indices."""
    result: list[Term] = []
    for form, value in terms.items():
        atoms = {
            atom: metric_atom(names.get(atom.args[0], atom.args[0]), names.get(atom.args[1], atom.args[1]), atom.head)
            for atom in value.atoms
            if atom.head in METRICS and not names.keys().isdisjoint(atom.args)
        }
        result += tidied(replaced(form, names), value.renamed(atoms) if atoms else value)
    return collected(result)
