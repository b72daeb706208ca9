"""The canonical form of a product of flavour tensors has the value of that product, and is the same for equal ones."""

import random

import numpy as np
import pytest
import sympy
from flavour_values import evaluated, random_complex

from feynrules.groups.flavour import generated
from feynrules.groups.reduction import reduce
from feynrules.groups.tensors import ColourTensor, FlavourTensor, Group, Symmetry, coupling_kind, coupling_of
from feynrules.groups.words import as_indexed, as_matrix, closed_and_open

SWAP = (1, 0)
TENSORS = {
    tensor.name: tensor
    for tensor in (
        FlavourTensor("Y", ("F", "F")),
        FlavourTensor("S", ("F", "F"), (Symmetry(SWAP),)),
        FlavourTensor("A", ("F", "F"), (Symmetry(SWAP, -1),)),
        FlavourTensor("H", ("F", "F"), (), Symmetry(SWAP)),
        FlavourTensor("R", ("F", "F"), (), Symmetry((0, 1))),
        FlavourTensor("v", ("F",)),
        FlavourTensor("C", ("F",) * 4, generated([Symmetry((2, 3, 0, 1))]), Symmetry((1, 0, 3, 2))),
    )
}
GROUPS = (Group("F", "flavour", sympy.Integer(3), tuple(TENSORS.values())),)


def numbers():
    draw = np.random.default_rng(0)
    square, four = random_complex(draw, 3, 3), random_complex(draw, 3, 3, 3, 3)
    four = four + four.transpose(2, 3, 0, 1)
    point = {"Y": random_complex(draw, 3, 3), "S": square + square.T, "A": square - square.T}
    point |= {"H": square + square.conj().T, "R": square.real, "v": random_complex(draw, 3)}
    return point | {"C": four + four.transpose(1, 0, 3, 2).conj()}


def random_product(draw):
    """A product with the open indices 1 and 2."""
    names = draw.choices([*TENSORS, "delta"], weights=[3, 2, 2, 2, 2, 2, 1, 2], k=draw.randint(1, 4))
    ranks = [len(TENSORS[name].spaces) if name in TENSORS else 2 for name in names]
    if sum(ranks) % 2:
        names, ranks = [*names, "v"], [*ranks, 1]
    indices = [1, 2, *(-n for n in range(1, sum(ranks) // 2) for _ in range(2))]
    draw.shuffle(indices)
    kinds = [coupling_kind(name, draw.random() < 0.5) if name in TENSORS else name for name in names]
    return tuple(
        ColourTensor("F", kind, tuple(indices.pop() for _ in range(rank)))
        for kind, rank in zip(kinds, ranks, strict=True)
    )


def value_of(product, point):
    operands = []
    for _, kind, indices in product:
        name, is_conjugate = coupling_of(kind) or ("", False)
        array = point[name] if name else np.eye(3)
        operands += [array.conj() if is_conjugate else array, [index + 20 for index in indices]]
    return np.einsum(*operands, [21, 22])


@pytest.mark.parametrize("seed", range(6))
def test_the_canonical_form_and_its_word_have_the_value_of_the_product(seed):
    draw, point = random.Random(seed), numbers()
    for _ in range(25):
        product = random_product(draw)
        expected = value_of(product, point)
        reduced = reduce(product, GROUPS)
        if not reduced:
            assert np.allclose(expected, 0)
            continue
        ((key, factor),) = reduced.items()
        assert np.allclose(int(factor) * value_of(key, point), expected)
        assert reduce(key, GROUPS) == {key: 1}

        traces, rest = closed_and_open(key, GROUPS)
        sign, matrix = as_matrix(rest, ("F", 1), ("F", 2), GROUPS)
        outside = evaluated(factor * traces, point)
        assert np.allclose(sign * outside * evaluated(matrix, point), expected)
        entry = evaluated(as_indexed(rest, (("F", 1), ("F", 2)), GROUPS), point | {"i1": 2, "i2": 1})
        assert np.isclose(outside * entry, expected[2, 1])


@pytest.mark.parametrize("seed", range(4))
def test_the_order_of_factors_and_the_names_of_summed_indices_do_not_matter(seed):
    draw = random.Random(seed)
    for _ in range(40):
        product = random_product(draw)
        names = dict(zip(range(-9, 0), draw.sample(range(-40, 0), 9), strict=True))
        renamed = [tensor._replace(indices=tuple(names.get(i, i) for i in tensor.indices)) for tensor in product]
        draw.shuffle(renamed)
        assert reduce(tuple(renamed), GROUPS) == reduce(product, GROUPS)


def test_the_trace_of_a_symmetric_with_an_antisymmetric_matrix_vanishes():
    assert reduce((ColourTensor("F", "@S", (-1, -2)), ColourTensor("F", "@A*", (-2, -1))), GROUPS) == {}
