"""Reversal and relabelling of structures."""

from itertools import product

import numpy as np
import pytest
from dirac_matrices import gammas

from feynrules.algebra.structure import SpinorChain, Structure
from feynrules.model.rules import Chain


def matrix(chain):
    gamma5 = 1j * np.linalg.multi_dot(gammas(4))
    projector = {"": np.eye(4), "L": (np.eye(4) - gamma5) / 2, "R": (np.eye(4) + gamma5) / 2}[chain.projector]
    return np.linalg.multi_dot([np.eye(4), *(gammas(4)[mu] for mu in chain.word), projector])


@pytest.mark.parametrize("projector", ["", "L", "R"])
def test_reversal_is_charge_conjugation(projector):
    conjugation = next(
        a @ b
        for a, b in product(gammas(4), repeat=2)
        if all(np.allclose(a @ b @ gamma.T, -gamma @ a @ b) for gamma in gammas(4))
    )
    for word in [(), (1,), (0, 2), (3, 0, 1), (2, 0, 1, 3)]:
        chain = SpinorChain(1, 2, word, projector)
        sign, backwards = chain.reversed()
        assert (backwards.left, backwards.right) == (2, 1)
        assert np.allclose(sign * matrix(backwards), conjugation @ matrix(chain).T @ np.linalg.inv(conjugation))


def test_both_kinds_of_chain_reverse_alike():
    assert SpinorChain(1, 2, (-1,), "L").reversed() == (-1, SpinorChain(2, 1, (-1,), "R"))
    assert SpinorChain(1, 2, (), "L").reversed() == (1, SpinorChain(2, 1, (), "L"))
    assert Chain(1, 2, ("mu3",), "L").reversed() == (-1, Chain(2, 1, ("mu3",), "R"))


def test_a_structure_reverses_only_the_chains_that_begin_on_a_right_end():
    kept, turned = SpinorChain(2, 3, (0,)), SpinorChain(4, 1, (-1,), "L")
    structure = Structure(((-3, -2),), (kept, turned), ((-1, 0, 1, 2),))
    assert structure.reversed({3, 4}) == (-1, structure._replace(chains=(SpinorChain(1, 4, (-1,), "R"), kept)))


def test_relabelling_sorts_an_epsilon_tensor_with_its_sign():
    structure = Structure(epsilons=((-2, -1, 0, 1),))
    assert structure.relabelled({-2: -1, -1: -2, 0: 0, 1: 1}.get) == (-1, structure)
    assert structure.relabelled({-2: -1, -1: -2, 0: 1, 1: 0}.get) == (1, structure)
    sign, _ = structure.relabelled(lambda letter: min(letter, 0))
    assert sign == 0


def test_a_trace_has_no_ends_to_relabel():
    assert SpinorChain(0, 0, (0, 1)).relabelled(lambda letter: letter + 1, {}.get) == SpinorChain(0, 0, (1, 2))
