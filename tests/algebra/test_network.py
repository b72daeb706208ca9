"""The tensor network against explicit components and Dirac matrices, in four and six dimensions."""

import random
from functools import reduce

import numpy as np
import pytest
from dirac_matrices import gammas, metric, slashed
from flint import fmpz_mpoly_ctx

from feynrules.algebra.network import Network
from feynrules.algebra.tensor import SCALAR, Space, accumulate, monomial, reverse
from feynrules.errors import Refusal

RING = fmpz_mpoly_ctx.get(("x",), "lex")


class Setting:
    """Three random vectors, and two sums of them."""

    def __init__(self, seed, dimension):
        self.rng, self.dimension = random.Random(seed), dimension
        basis = np.array([[self.rng.randint(-2, 2) for _ in range(dimension)] for _ in range(3)])
        gram = basis @ metric(dimension) @ basis.T
        self.space = Space([[RING.constant(int(x)) for x in row] for row in gram], RING.constant(dimension))
        self.space.letter((1, -1, 0)), self.space.letter((1, 2, -1))
        self.vectors = np.array(self.space.vectors) @ basis

    def random_tensor(self, indices):
        tensor = {}
        for _ in range(4):
            left, pairs = self.rng.sample(indices, len(indices)), []
            while left:
                index = left.pop()
                pairs.append((index, left.pop() if left and self.rng.random() < 0.5 else self.rng.randrange(5)))
            for structure, value in monomial(self.space, pairs, (), RING.constant(self.rng.randint(1, 5))).items():
                accumulate(tensor, structure, value)
        return tensor

    def components(self, tensor, indices):
        """With upper Lorentz indices, and then the two spinor indices if there is a chain."""
        total, lower = 0, metric(self.dimension)
        for (pairs, chains), value in tensor.items():
            operands = [np.array(int(value(0))), []]
            for a, b in pairs:
                operands += [self.vectors[b], [-a]] if b >= 0 else [lower, [-a, -b]]
            for _, _, word, _ in chains:
                operands += [np.eye(len(gammas(self.dimension)[0])), [30, 31]]
                for at, x in enumerate(word, 31):
                    operands += (
                        [slashed(self.vectors[x]), [at, at + 1]]
                        if x >= 0
                        else [gammas(self.dimension), [-x, at, at + 1]]
                    )
            spinors = [30, 31 + len(chains[0][2])] if chains else []
            total = total + np.einsum(*operands, [-index for index in indices] + spinors)
        return total


@pytest.mark.parametrize("seed", range(12))
def test_a_ring_of_random_tensors(seed):
    setting = Setting(seed, 4)
    indices = [[-1, -2, -3], [-2, -4, -5], [-3, -5, -6], [-4, -6, -7]]
    tensors = [setting.random_tensor(own) for own in indices]
    signs = np.diag(metric(4))
    operands = [
        x
        for tensor, own in zip(tensors, indices, strict=True)
        for x in (setting.components(tensor, own), [-i for i in own])
    ]
    expected = np.einsum(*operands, *(x for i in range(2, 7) for x in (signs, [i])), [1, 7])
    result = Network(setting.space).contract(tensors)
    assert np.array_equal(setting.components(result, [-1, -7]), expected)
    assert Network(setting.space).contract(tensors[::-1]) == result


@pytest.mark.parametrize("dimension", [4, 6])
@pytest.mark.parametrize("seed", range(8))
def test_a_random_fermion_line_and_its_trace(seed, dimension):
    """Two contracted pairs, one open index and three vectors, with each matrix given in a random direction."""
    setting = Setting(seed, dimension)
    word = setting.rng.sample([-1, -2, -2, -3, -3, *(setting.rng.randrange(5) for _ in range(3))], 8)

    def contracted(closed):
        tensors = []
        for at, letter in enumerate(word, 1):
            chain = (at, 1 if closed and at == len(word) else at + 1, (letter,), "")
            sign, chain = reverse(chain) if setting.rng.random() < 0.5 else (1, chain)
            tensors.append({((), (chain,)): RING.constant(sign)})
        return setting.components(Network(setting.space).contract(tensors), [-1])

    signs, size = np.diag(metric(dimension)), range(dimension)

    def product(values):
        return reduce(
            np.matmul, (slashed(setting.vectors[x]) if x >= 0 else gammas(dimension)[values[x]] for x in word)
        )

    expected = np.array(
        [sum(signs[i] * signs[j] * product({-1: mu, -2: i, -3: j}) for i in size for j in size) for mu in size]
    )
    assert np.allclose(contracted(closed=False), expected)
    assert np.allclose(contracted(closed=True), 4 * np.trace(expected, axis1=1, axis2=2) / len(expected[0]))


def test_reversing_the_fermion_flow():
    """γ^μ L becomes -γ^μ R, and L stays."""
    assert reverse((1, 2, (-1,), "L")) == (-1, (2, 1, (-1,), "R"))
    assert reverse((1, 2, (), "L")) == (1, (2, 1, (), "L"))


def test_projectors_anticommute_with_a_dirac_matrix():
    space = Setting(0, 4).space

    def line(first, second):
        return Network(space).contract([{((), (chain,)): space.one} for chain in (first, second)])

    assert line((1, 2, (), "L"), (2, 3, (0,), "L")) == {}
    assert line((1, 2, (), "R"), (2, 3, (0,), "L")) == {((), ((1, 3, (0,), "L"),)): space.one}


def test_a_trace_with_an_epsilon_tensor_is_refused():
    space = Setting(0, 4).space
    short, long = ([monomial(space, (), [(1, 1, word, "L")], space.one)] for word in [(0, 0), (-1, -2, 0, 1)])
    assert Network(space).contract(short) == {SCALAR: 2 * space.dot(0, 0)}
    with pytest.raises(Refusal, match="ambiguous"):
        Network(space).contract(long)
