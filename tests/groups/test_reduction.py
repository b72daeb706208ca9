import random

import numpy as np
import pytest
import sympy
from colour_matrices import explicit, explicit_sum, random_product

from feynrules.errors import InputError, Refusal
from feynrules.groups import simple, unitary
from feynrules.groups.reduction import reduce
from feynrules.groups.tensors import ColourTensor, Group

CA, CF, NR, N = sympy.symbols("CA CF NR N")
SIMPLE, SU_N = Group("G", "simple"), Group("G", "SU", N)
SU = {size: Group("G", "SU", sympy.Integer(size)) for size in (2, 3, 4)}
# Each way to reduce, with the matrices for which it must hold.
CHECKS = {
    SIMPLE: ["SU(3)", "SO(5)", "spin 1", "spin 3/2", "sextet"],
    SU_N: ["SU(2)", "SU(3)"],
    SU[2]: ["SU(2)"],
    SU[3]: ["SU(3)"],
}
D, DR, DA = ("d", "aaa"), ("dR", "aaaa"), ("dA", "aaaa")
# (open indices, number of T and f, other tensors)
SHAPES = [
    ("", 4, ()),
    ("", 6, ()),
    ("", 8, ()),
    ("aa", 6, ()),
    ("ij", 6, (("delta", "ij"), ("adelta", "aa"))),
    ("aaa", 5, ()),
    ("aij", 5, ()),
    ("aaaa", 4, ()),
    ("jaia", 4, ()),
    ("ijij", 4, ()),
    ("aaa", 2, (D,)),
    ("", 4, (DR,)),
    ("ij", 4, (DA,)),
]
LARGER = [
    ("", 10, ()),
    ("aa", 8, ()),
    ("aaa", 7, ()),
    ("aij", 7, ()),
    ("aaaa", 6, ()),
    ("ijij", 6, ()),
    ("aijij", 5, ()),
    ("ijijij", 4, ()),
    ("aa", 2, (D, D)),
]


def tensors(*factors, group="G"):
    return tuple(ColourTensor(group, kind, tuple(indices)) for kind, *indices in factors)


def agrees(product, group, names):
    result = reduce(product, [group])
    return all(np.allclose(explicit(product, name), explicit_sum(result, name), atol=1e-7) for name in names)


def renamed(product, seed):
    """The same product with other numbers for its summed indices, another order, and each f turned or flipped."""
    draw = random.Random(seed)
    summed = sorted({index for tensor in product for index in tensor.indices if index < 0})
    names = dict(zip(summed, draw.sample([*range(-500, 0), *range(10, 500)], len(summed)), strict=True))
    sign, result = 1, []
    for tensor in draw.sample(product, len(product)):
        indices = [names.get(index, index) for index in tensor.indices]
        if tensor.kind not in ("T", "delta"):
            order = draw.sample(range(len(indices)), len(indices))
            indices = [indices[n] for n in order]
            sign *= sympy.LeviCivita(*order) if tensor.kind == "f" else 1
        result.append(tensor._replace(indices=tuple(indices)))
    return sign, tuple(result)


@pytest.mark.parametrize(
    ("legs", "vertices", "extra", "seeds"),
    [
        *((*shape, range(3)) for shape in SHAPES),
        *(pytest.param(*shape, range(3, 11), marks=pytest.mark.slow) for shape in SHAPES + LARGER),
    ],
)
def test_random_networks_equal_explicit_matrices_under_any_renaming(legs, vertices, extra, seeds):
    for seed in seeds:
        product = random_product(seed, legs, vertices, extra)
        sign, other = renamed(product, seed)
        for group, names in CHECKS.items():
            try:
                result = reduce(product, [group])
            except Refusal:
                assert group is SIMPLE and vertices >= 10  # the first order with a quintic invariant
                continue
            assert agrees(product, group, names), (product, group)
            assert {key: sympy.expand(sign * value) for key, value in reduce(other, [group]).items()} == result


def test_a_representation_that_holds_the_adjoint_twice():
    """Here d^abc T^b T^c is no multiple of T^a, as it is in the fundamental."""
    product = tensors(("d", 1, -1, -2), ("T", -1, 2, -3), ("T", -2, -3, 3))
    assert agrees(product, SIMPLE, ["15"]) and reduce(product, [SIMPLE]) == {product: 1}


@pytest.mark.parametrize("size", [2, 3, 4])
def test_epsilon_tensors_equal_explicit_matrices(size):
    eps, epsbar = ("eps", "j" * size), ("epsbar", "i" * size)
    for seed in range(3):
        for legs, vertices, extra in ("", 4, (eps, epsbar)), ("aij", 3, (eps, epsbar)), ("a" + "j" * size, 3, (eps,)):
            assert agrees(random_product(seed, legs, vertices, extra), SU[size], [f"SU({size})"])


@pytest.mark.parametrize(
    ("legs", "vertices", "size", "count"),
    [("aaa", 3, 2, 1), ("aaaa", 4, 2, 3), ("aaaa", 4, 3, 8), ("aaaa", 4, 4, 9), ("ijijij", 4, 2, 5), ("aaij", 2, 2, 2)],
)
def test_keys_are_independent_for_a_small_n(legs, vertices, size, count):
    """Otherwise a sum that vanishes would not look like zero."""
    assert unitary.count_invariants(legs, size) == count
    keys = {key for seed in range(12) for key in reduce(random_product(seed, legs, vertices), [SU[size]])}
    rows = np.array([explicit(key, f"SU({size})").ravel() for key in keys])
    assert 0 < np.linalg.matrix_rank(rows) == len(keys) <= count


@pytest.mark.parametrize("group", [SIMPLE, SU_N, SU[2], SU[3]])
def test_jacobis_identity_cancels_key_by_key_inside_a_network(group):
    rest = [("T", -1, -11, -12), ("T", 1, -12, -13), ("T", -2, -13, -11), ("f", -3, 2, 3)]
    total = {}
    for a, b, c in (-1, -2, -3), (-2, -3, -1), (-3, -1, -2):
        for key, value in reduce(tensors(("f", a, b, -4), ("f", -4, c, 4), *rest), [group]).items():
            total[key] = total.get(key, 0) + value
    assert total and not any(total.values())


def test_the_basis_does_not_depend_on_what_was_reduced_before():
    products = [random_product(seed, "ijij", 6) for seed in range(8)]

    def fresh(order):
        simple._solved.clear()
        simple._standard_value.cache_clear()
        return {product: simple.reduce_simple(tuple(tensor[1:] for tensor in product)) for product in order}

    assert fresh(products) == fresh(products[::-1])


def test_groups_are_reduced_apart_and_several_general_ones_have_their_own_symbols():
    groups = [Group("A", "simple"), Group("B", "simple"), Group("C", "SU", N), Group("F", "flavour", sympy.Symbol("n"))]
    line = [("T", -1, 1, -2), ("T", -1, -2, 2)]
    product = sum((tensors(*line, group=name) for name in "CAB"), tensors(("delta", -1, -1), group="F"))
    ((key, value),) = reduce(product, groups).items()
    assert key == tuple(ColourTensor(name, "delta", (1, 2)) for name in "ABC")
    assert value == sympy.expand(sympy.prod(sympy.symbols("CF_A CF_B n")) * (N**2 - 1) / (2 * N))


def test_copies_have_no_direction_and_one_copy_has_one_pairing():
    crossed = tensors(("delta", 1, -1), ("delta", 4, -1), ("delta", 3, 2))
    assert reduce(crossed, [Group("G", "flavour", N)]) == {tensors(("delta", 1, 4), ("delta", 2, 3)): 1}
    assert reduce(crossed, [Group("G", "flavour", sympy.S.One)]) == {tensors(("delta", 1, 2), ("delta", 3, 4)): 1}


@pytest.mark.parametrize(
    ("product", "group", "message"),
    [
        (tensors(("f", 1, 2, 3), group="H"), SIMPLE, "unknown group 'H'"),
        (tensors(("t", 1, 2, 3)), SIMPLE, "unknown colour tensor 't'; did you mean 'T'"),
        (tensors(("f", 1, 2)), SIMPLE, "f takes 3 indices, not 2"),
        (tensors(("f", 7, 7, 7)), SIMPLE, "index 7 occurs 3 times"),
        (tensors(("T", 7, 7, 2)), SU_N, "index 7 is used both as an adjoint and as a fundamental"),
        (tensors(("T", 1, 7, 2), ("T", 3, 7, 4)), SU_N, "index 7 is a row twice"),
        (tensors(("eps", 1, 2)), SU[3], r"eps of SU\(3\) takes 3 indices"),
        (tensors(("f", 1, 2, 3)), Group("G", "flavour", N), "delta is its only tensor"),
    ],
)
def test_a_product_without_meaning_is_named(product, group, message):
    with pytest.raises(InputError, match=message):
        reduce(product, [group])
