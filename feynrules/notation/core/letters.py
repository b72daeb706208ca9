"""Letters, which stand in the slots of g, e and a product of Dirac matrices, and the metric between two of them.

A letter is text: the name of an index or a momentum, or a sum of momenta such as "k-2q". In the BMHV scheme a mark in
front selects a part of it: HAT the n - 4 extra dimensions, BAR the first four, and MIRROR their difference, γ5 a γ5.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import product
from math import gcd, lcm, prod

from flint import fmpq

from feynrules.exact.permutations import parity
from feynrules.notation.core.context import Context
from feynrules.notation.core.scalars import Atom, N, Scalar

HAT, BAR, MIRROR = "^", "=", "~"
CHIRAL = ("L", "R", "g5")
METRICS = ("g", "ghat")
Word = tuple[str, ...]

_PARTS = {"": (1, 0), HAT: (0, 1), BAR: (1, -1), MIRROR: (-1, 2)}  # as multiples of g and of ghat
_SUMMAND = re.compile(r"([+-]?)([0-9]*)([^-+0-9][^-+]*)")


def bare(letter: str) -> str:
    return letter.lstrip(HAT + BAR + MIRROR)


def mark(letter: str) -> str:
    return letter[0] if letter[0] in _PARTS else ""


def hatted(letter: str) -> str:
    return HAT + bare(letter)


@lru_cache(maxsize=4096)
def components(letter: str) -> tuple[tuple[str, int], ...]:
    """The names in a letter, each with its coefficient."""
    return tuple((name, int(sign + (size or "1"))) for sign, size, name in _SUMMAND.findall(bare(letter)))


def is_sum(letter: str) -> bool:
    return len(components(letter)) > 1


def packed(vector: Mapping[str, fmpq | int]) -> tuple[fmpq, str]:
    """(number, letter) whose product is the vector, which is not zero."""
    entries = [(name, fmpq(size)) for name, size in sorted(vector.items()) if size]
    scale = fmpq(gcd(*(int(c.p) for _, c in entries)), lcm(*(int(c.q) for _, c in entries)))
    scale = scale if entries[0][1] > 0 else -scale
    sizes = [(name, c / scale) for name, c in entries]
    text = "".join(f"{'+' if c > 0 else '-'}{'' if abs(c) == 1 else abs(c)}{name}" for name, c in sizes)
    return scale, text[1:]


def written_out(word: Word, keep: Iterable[str] = ()) -> Iterator[tuple[int, Word]]:
    """The words that multiplying out the sums gives, each with its coefficient."""
    choices = [[(x, 1)] if x in keep else [(mark(x) + name, c) for name, c in components(x)] for x in word]
    for choice in product(*choices):
        yield prod(c for _, c in choice), tuple(letter for letter, _ in choice)


@lru_cache(maxsize=1 << 14)
def epsilon_terms(word: Word) -> list[tuple[int, Word]]:
    """ε of four letters, as multiples of ε of increasing names. It lives in four dimensions wherever marks exist."""
    sign = prod(_PARTS[mark(letter)][0] for letter in word)
    terms = written_out(tuple(map(bare, word))) if sign else ()
    return [(sign * number * parity(names), tuple(sorted(names))) for number, names in terms if len(set(names)) == 4]


def metric_atom(a: str, b: str, head: str = "g") -> Atom:
    return Atom(head, (a, b) if a < b else (b, a))


def dimension(context: Context) -> Scalar:
    return Scalar.of(4 if context.dimension == 4 else N)


@lru_cache(maxsize=1 << 14)
def metric(a: str, b: str, context: Context) -> Scalar:
    """g[a,b] in terms of names. The same index twice is summed."""
    (whole_a, hat_a), (whole_b, hat_b) = _PARTS[mark(a)], _PARTS[mark(b)]
    whole, hat = whole_a * whole_b, whole_a * hat_b + hat_a * whole_b + hat_a * hat_b
    if bare(a) == bare(b) and context.is_index(bare(a)):
        return dimension(context) * (whole + hat) - 4 * hat
    return Scalar.sum(
        Scalar.of(metric_atom(x, y, head)) * (c * d * weight)
        for (x, c), (y, d) in product(components(a), components(b))
        for head, weight in zip(METRICS, (whole, hat), strict=True)
        if weight
    )


def partner(atom: Atom, name: str) -> str:
    """The letter that a metric joins to `name`."""
    other = atom.args[1] if atom.args[0] == name else atom.args[0]
    return hatted(other) if atom.head == "ghat" else other


def metrics_with(value: Scalar, name: str) -> list[Atom]:
    return [atom for atom in value.atoms if atom.head in METRICS and name in atom.args]


def square_of(value: Scalar) -> str | None:
    """The letter v if the value is just g[v,v]."""
    atom = value.atom
    return atom.args[0] if atom and atom.head == "g" and atom.args[0] == atom.args[1] else None


def unfolded(value: Scalar) -> Scalar:
    """With squares of sums, g[k+p,k+p], multiplied out."""
    squares = {}
    for atom in value.atoms:
        if atom.head == "g" and is_sum(atom.args[0]):
            pairs = product(components(atom.args[0]), repeat=2)
            squares[atom] = Scalar.sum(Scalar.of(metric_atom(x, y)) * (c * d) for (x, c), (y, d) in pairs)
    return value.substituted(squares)


def folded(value: Scalar) -> Scalar:
    """With its scalar products written as one square, if they are a multiple of one."""
    slopes = {atom: value.derivative(atom).poly for atom in value.atoms if atom.head == "g"}
    if len(slopes) < 3 or not all(slope.is_constant() for slope in slopes.values()):
        return value
    products = {atom: slope.leading_coefficient() for atom, slope in slopes.items()}
    first = min(products).args[0]
    row = {partner(a, first): c * (2 if a.args[1] == first else 1) for a, c in products.items() if first in a.args}
    letter = packed(row)[1]
    size = products.get(metric_atom(first, first), fmpq(0)) / components(letter)[0][1] ** 2
    square = Scalar.of(metric_atom(letter, letter)) * size
    rest = value - unfolded(square)
    return value if any(atom.head == "g" for atom in rest.atoms) else square + rest
