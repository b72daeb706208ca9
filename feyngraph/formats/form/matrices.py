"""Terms of Feynman rules in FORM's notation. Indices are mu1, mu2, ...; fermion line 0 stands for no line."""

from collections.abc import Sequence
from typing import NamedTuple

from feyngraph.formats.form.text import signed_sum
from feynrules.algebra.structure import reversed_matrices


class Matrix(NamedTuple):
    """number × factors × γ^word × projector."""

    number: int
    factors: tuple[str, ...]
    word: tuple[str, ...]
    projector: str


def flipped(matrix: Matrix) -> Matrix:
    """Return the matrix for the other direction of the fermion flow."""
    sign, word, projector = reversed_matrices(matrix.word, matrix.projector)
    return Matrix(sign * matrix.number, matrix.factors, word, projector)


def metric(a: str, b: str) -> str:
    a, b = sorted((a, b), key=lambda letter: letter.startswith("mu"))
    return f"d_({a},{b})" if a.startswith("mu") else f"{a}({b})" if b.startswith("mu") else f"{a}.{b}"


def matrix_sum(terms: Sequence[Matrix], line: int) -> str:
    def product_of(term: Matrix) -> str:
        gammas = [f"g_({line},{','.join(term.word)})" if term.word else f"gi_({line})"] if line else []
        return "*".join([*term.factors, *gammas])

    return signed_sum((term.number, product_of(term)) for term in terms)


def matrix_factor(terms: Sequence[Matrix], line: int) -> str:
    return f"({text})" if " " in (text := matrix_sum(terms, line)) else text
