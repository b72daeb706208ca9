"""The four-dimensional identities of the ε tensor, against explicit components and Dirac matrices."""

import random
from itertools import combinations, product

import numpy as np
import pytest
from dirac_matrices import gammas, metric, slashed
from flint import fmpq_mpoly_ctx

from feynrules.algebra.epsilon import schouten_form, without_epsilons
from feynrules.algebra.network import Network
from feynrules.algebra.structure import SpinorChain, Structure
from feynrules.algebra.tensor import Space, added, monomial

RING = fmpq_mpoly_ctx.get(("x",), "lex")
GAMMA5 = 1j * np.linalg.multi_dot(gammas(4))
PROJECTORS = {"": np.eye(4), "L": (np.eye(4) - GAMMA5) / 2, "R": (np.eye(4) + GAMMA5) / 2}
VECTORS = np.random.default_rng(0).integers(-3, 4, (8, 4))
GRAM = VECTORS @ metric(4) @ VECTORS.T


def value_of(structure):
    """Return the matrix of a structure without open indices. Its ε is i ε, with tr(a b c d γ5) = -4i ε(a, b, c, d)."""
    summed = sorted({letter for letter in structure.letters if letter < 0})
    total = np.zeros((4, 4), complex)
    for components in product(range(4), repeat=len(summed)):
        vectors = dict(enumerate(VECTORS)) | {
            index: np.eye(4)[mu] for index, mu in zip(summed, components, strict=True)
        }

        def matrix(word, vectors=vectors):
            return np.linalg.multi_dot([np.eye(4), np.eye(4), *(slashed(vectors[letter]) for letter in word)])

        term = np.eye(4, dtype=complex) * np.prod([metric(4)[mu, mu] for mu in components])
        for first, second in structure.metrics:
            term *= vectors[first] @ metric(4) @ vectors[second]
        for epsilon in structure.epsilons:
            term *= np.trace(matrix(epsilon) @ GAMMA5) / -4
        for chain in structure.chains:
            whole = matrix(chain.word) @ PROJECTORS[chain.projector]
            term = term * np.trace(whole) if chain.is_trace else term @ whole
        total += term
    return total


def tensor_value(tensor):
    return sum(float(value.leading_coefficient()) * value_of(structure) for structure, value in tensor.items())


@pytest.fixture(scope="module")
def network():
    space = Space([[RING.constant(int(x)) for x in row] for row in GRAM], RING.constant(4))
    return Network(space, drop_gamma5=True)


@pytest.mark.parametrize("seed", range(12))
def test_epsilon_tensors_are_removed_beside_a_chain(network, seed):
    rng = random.Random(seed)
    links = [-1, -2, -3][: seed % 4]
    word = links + rng.sample(range(8), rng.randint(0, 3))
    rng.shuffle(word)
    epsilons = [(*links, *rng.sample(range(8), 4 - len(links)))]
    epsilons += [tuple(rng.sample(range(8), 4))] * (seed % 3 == 0)
    structure = Structure((), (SpinorChain(1, 2, tuple(word), rng.choice(["", "L", "R"])),), tuple(epsilons))
    reduced = without_epsilons(network, monomial(network.space, structure, network.space.one))
    assert all(not term.epsilons and len(term.chains[0].word) <= 4 for term in reduced)
    assert np.abs(value_of(structure)).max() > 0.5
    assert np.allclose(tensor_value(reduced), value_of(structure))


@pytest.mark.parametrize(
    "word", [(0, 1, -1, -2, -3, -4, 2, 3), (-2, -1, -3, -4, 0, -5, 1, 2, -5, 3, 4, 5), (-1, 0, -2, -3, 1, 2, -4, 3)]
)
def test_a_trace_with_gamma5_written_as_an_epsilon_tensor(network, word):
    structure = Structure((), (SpinorChain(0, 0, word),), ((-4, -3, -2, -1),))
    traced = network.contract([monomial(network.space, structure, network.space.one)])
    assert traced
    assert np.allclose(tensor_value(traced), value_of(structure))


@pytest.mark.parametrize("size", [1, 2, 3])
@pytest.mark.parametrize("outer", [(0, 0), (0, 1)])
def test_two_epsilon_tensors_beside_a_chain_have_one_normal_form(network, size, outer):
    """Swapping two neighbours in the word, by the anticommutator, must lead to the same form."""
    first, second, shared = (
        [-10 * block - n for n in range(count)] for block, count in ((1, size), (2, size), (3, 3 - size))
    )
    epsilons = ((*first, *shared, outer[0]), (*second, *shared, outer[1]))

    def form(*terms):
        structures = (
            (factor, Structure(metrics, (SpinorChain(1, 2, tuple(word)),), epsilons)) for factor, metrics, word in terms
        )
        return network.contract([added(monomial(network.space, s, network.space.one * c) for c, s in structures)])

    word = [*first, *second, 2]
    for seed in range(4):
        random.Random(seed).shuffle(word)
        for at in range(len(word) - 1):
            before, (a, b), after = word[:at], word[at : at + 2], word[at + 2 :]
            assert form((1, (), word)) == form((-1, (), [*before, b, a, *after]), (2, ((a, b),), before + after))
    if size == 1:
        structure = Structure((), (SpinorChain(1, 2, tuple(word)),), epsilons)
        assert np.allclose(tensor_value(form((1, (), word))), value_of(structure))


def pairings(letters):
    if not letters:
        yield ()
    for other in letters[1:]:
        for rest in pairings([letter for letter in letters[1:] if letter != other]):
            yield ((letters[0], other), *rest)


@pytest.mark.parametrize(("letters", "independent"), [(4, 1), (6, 10), (8, 91)])
def test_schoutens_identity_leaves_a_basis(letters, independent):
    """SO(4) has 4, 25 and 196 invariants of 4, 6 and 8 vectors, of which 3, 15 and 105 are even."""
    structures = [
        Structure(metrics, (), (epsilon,))
        for epsilon in combinations(range(letters), 4)
        for metrics in pairings([letter for letter in range(letters) if letter not in epsilon])
    ]
    forms = {structure: schouten_form(structure) for structure in structures}
    assert len({term for form in forms.values() for term, _ in form}) == independent
    for structure in structures[:: 1 + len(structures) // 15]:
        assert np.allclose(
            sum(float(number) * value_of(term) for term, number in forms[structure]), value_of(structure)
        )
