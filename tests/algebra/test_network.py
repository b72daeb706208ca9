"""The tensor network against explicit components and Dirac matrices, in four and six dimensions."""

import random
from functools import reduce
from itertools import count, permutations

import numpy as np
import pytest
from dirac_matrices import gammas, metric, slashed
from flint import fmpz_mpoly_ctx

from feynrules.algebra.network import Network
from feynrules.algebra.structure import SCALAR, SpinorChain, Structure
from feynrules.algebra.tensor import Space, accumulate, as_scalar, free_indices, monomial, times_metric
from feynrules.errors import Refusal

RING = fmpz_mpoly_ctx.get(("x",), "lex")

EPSILON = np.zeros((4,) * 4, dtype=int)
for order in permutations(range(4)):
    EPSILON[order] = round(np.linalg.det(np.eye(4)[list(order)]))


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
            number = RING.constant(self.rng.randint(1, 5))
            for structure, value in monomial(self.space, Structure(tuple(pairs)), number).items():
                accumulate(tensor, structure, value)
        return tensor

    def components(self, tensor, indices):
        """With upper Lorentz indices, and then the two spinor indices if there is a chain."""
        return sum(int(value(0)) * self.components_of(structure, indices) for structure, value in tensor.items())

    def components_of(self, structure, indices):
        """Every letter gets an axis of its own, which is then tied to a vector or to its partner, or left open."""
        axes, operands, places, spinors = count(), [np.array(1), []], {}, []

        def axis(letter):
            places.setdefault(letter, []).append(next(axes))
            return places[letter][-1]

        lower = metric(self.dimension)
        for pair in structure.metrics:
            operands += [lower, list(map(axis, pair))]
        for epsilon in structure.epsilons:
            operands += [EPSILON, list(map(axis, epsilon))]
        for chain in structure.chains:
            spinors = [next(axes), next(axes)]
            operands += [np.eye(len(gammas(self.dimension)[0])), list(spinors)]
            for letter in chain.word:
                left, spinors[1] = spinors[1], next(axes)
                operands += [gammas(self.dimension), [axis(letter), left, spinors[1]]]
            if chain.is_trace:
                operands += [np.eye(len(gammas(self.dimension)[0])), spinors]
                spinors = []
        for letter, own in places.items():
            if letter >= 0:
                for each in own:
                    operands += [lower @ self.vectors[letter], [each]]
            elif len(own) == 2:
                operands += [lower, own]
        return np.einsum(*operands, [places[index][0] for index in indices] + spinors, optimize=("greedy", 10**6))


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
            chain = SpinorChain(at, 1 if closed and at == len(word) else at + 1, (letter,))
            sign, chain = chain.reversed() if setting.rng.random() < 0.5 else (1, chain)
            tensors.append({Structure(chains=(chain,)): RING.constant(sign)})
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


def test_projectors_anticommute_with_a_dirac_matrix():
    space = Setting(0, 4).space
    slash = SpinorChain(2, 3, (0,), "L")

    def line(first, second):
        return Network(space).contract([{Structure(chains=(chain,)): space.one} for chain in (first, second)])

    assert line(SpinorChain(1, 2, (), "L"), slash) == {}
    assert line(SpinorChain(1, 2, (), "R"), slash) == {Structure(chains=(slash._replace(left=1),)): space.one}


def chiral_trace(space, word):
    return monomial(space, Structure(chains=(SpinorChain(1, 1, word, "L"),)), space.one)


def test_a_trace_with_an_epsilon_tensor_is_refused():
    space = Setting(0, 4).space
    short, long = ([chiral_trace(space, word)] for word in [(0, 0), (-1, -2, 0, 1)])
    assert Network(space).contract(short) == {SCALAR: 2 * space.dot(0, 0)}
    with pytest.raises(Refusal, match="trace with one γ5"):
        Network(space).contract(long)


def epsilon(space, *letters):
    return monomial(space, Structure(epsilons=(letters,)), space.one)


@pytest.mark.parametrize("line", ["none", "open", "closed"])
@pytest.mark.parametrize("epsilons", [1, 2])
def test_random_products_with_epsilon_tensors(epsilons, line):
    """Two open indices, three summed ones and some vectors are dealt out to ε tensors, metrics and a chain."""
    nonzero = 0
    for seed in range(50):
        setting = Setting(seed, 4)
        space, rng = setting.space, setting.rng
        size = 4 * epsilons + 6 + (0 if line == "none" else 4)
        letters = [-1, -2, -3, -3, -4, -4, -5, -5, *(rng.randrange(5) for _ in range(size - 8))]
        rng.shuffle(letters)
        words = [tuple(letters.pop() for _ in range(length)) for length in [2, 2, 2, *[4] * epsilons]]
        metrics, tensors = tuple(words[:3]), tuple(words[3:])
        chains = (SpinorChain(1, 2 if line == "open" else 1, tuple(letters)),) if letters else ()
        written = tuple(SpinorChain(0, 0, chain.word) for chain in chains) if line == "closed" else chains
        expected = setting.components_of(Structure(metrics, written, tensors), [-1, -2])

        factors = [Structure(metrics=(pair,)) for pair in metrics]
        factors += [Structure(epsilons=(word,)) for word in tensors]
        factors.append(Structure(chains=chains))
        rng.shuffle(factors)
        for product in (factors, [Structure(metrics, chains, tensors)]):
            result = Network(space).contract([monomial(space, factor, space.one) for factor in product])
            assert np.allclose(setting.components(result, [-1, -2]), expected)
            for structure in result:
                assert len(structure.epsilons) == epsilons
                assert max(structure.letters) < space.size
                assert free_indices({structure: space.one})[0] == {-1, -2}
        nonzero += bool(np.any(expected))
    assert nonzero >= 8


@pytest.mark.parametrize("seed", range(6))
def test_a_sum_of_terms_with_and_without_an_epsilon_tensor(seed):
    setting = Setting(seed, 4)
    mixed = setting.random_tensor([-1, -2, -3]) | epsilon(setting.space, -2, 3, -1, -3)
    other = setting.random_tensor([-2, -3, -4]) | epsilon(setting.space, -4, -3, 4, -2)
    first, second = setting.components(mixed, [-1, -2, -3]), setting.components(other, [-2, -3, -4])
    expected = np.einsum("abc,bd,ce,def->af", first, metric(4), metric(4), second)
    result = Network(setting.space).contract([mixed, other])
    assert np.array_equal(setting.components(result, [-1, -4]), expected)


@pytest.mark.parametrize("seed", range(6))
def test_relabelling_keeps_the_components(seed):
    setting = Setting(seed, 4)
    indices = [-1, -2, -3, -4, -5]
    names = dict(zip(indices, setting.rng.sample(indices, 5), strict=True))
    structure = Structure(((-2, 1),), (SpinorChain(1, 2, (-4, 2)),), ((-5, -3, -1, 0),))
    sign, relabelled = structure.relabelled(lambda letter: names.get(letter, letter))
    moved = setting.components_of(relabelled, [names[index] for index in indices])
    assert np.any(moved)
    assert np.allclose(sign * moved, setting.components_of(structure, indices))


def test_an_epsilon_tensor_vanishes_on_symmetric_and_on_dependent_letters():
    space = Setting(0, 4).space
    assert times_metric(space, epsilon(space, -1, -2, 0, 1), -1, -2) == {}
    assert times_metric(space, epsilon(space, -1, -2, 0, 1), -1, 0) == {}
    assert Network(space).contract([epsilon(space, -1, 0, 1, space.letter((1, -1, 0))[1])]) == {}


def test_the_name_of_an_index_summed_with_an_epsilon_tensor_does_not_matter():
    space = Setting(0, 4).space

    def product(index):
        gamma = {Structure(chains=(SpinorChain(1, 2, (index,)),)): space.one}
        return Network(space).contract([epsilon(space, index, -2, 0, 1), gamma])

    assert product(-1) == product(-3) != {}


def test_gamma5_is_dropped_only_on_request():
    space = Setting(0, 4).space
    tensors = [chiral_trace(space, (-1, -2, 0, 1)), epsilon(space, -1, -2, 0, 1)]
    assert Network(space, drop_gamma5=True).contract(tensors) == {}
    with pytest.raises(Refusal, match="γ5"):
        Network(space).contract(tensors)


def test_an_epsilon_tensor_is_not_mistaken_for_zero():
    space = Setting(0, 4).space
    square = Network(space).contract([epsilon(space, -1, 0, 1, 2)] * 2)
    with pytest.raises(ValueError, match="should be a scalar"):
        as_scalar(space, square)
