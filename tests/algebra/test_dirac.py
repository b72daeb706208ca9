from itertools import product

import numpy as np
from dirac_matrices import gammas, metric, slashed
from hypothesis import given, settings
from hypothesis import strategies as st

from feynrules.algebra.dirac import Clifford

DIMENSION = 6
VECTORS = dict(zip([0, 1, 2, 3, -9], np.random.default_rng(1).integers(-2, 3, (5, DIMENSION)), strict=True))


def algebra():
    return Clifford(lambda a, b: int(VECTORS[a] @ metric(DIMENSION) @ VECTORS[b]), DIMENSION, 1)


def matrix(word):
    dummies = sorted(set(word) - set(VECTORS))
    total = 0
    for values in product(range(DIMENSION), repeat=len(dummies)):
        factors = {letter: slashed(VECTORS[letter]) for letter in set(word) & set(VECTORS)}
        factors |= {letter: gammas(DIMENSION)[value] for letter, value in zip(dummies, values, strict=True)}
        term = np.eye(8) * (-1) ** np.count_nonzero(values)
        for letter in word:
            term = term @ factors[letter]
        total = total + term
    return total


@st.composite
def words(draw):
    letters = draw(st.lists(st.integers(0, 3), max_size=8)) + draw(st.sampled_from([[], [-9]]))
    return tuple(draw(st.permutations(letters + 2 * [-1, -2, -5][: draw(st.integers(0, 3))])))


@settings(max_examples=120)
@given(words())
def test_trace_equals_that_of_explicit_matrices(word):
    assert algebra().trace(word) == np.trace(matrix(word)) / 2


@settings(max_examples=60)
@given(words())
def test_ordered_form_is_increasing_and_equals_the_explicit_matrix(word):
    ordered = algebra().ordered(word)
    assert all(list(key) == sorted(set(key)) for key in ordered)
    assert np.array_equal(sum((value * matrix(key) for key, value in ordered.items()), np.zeros((8, 8))), matrix(word))
