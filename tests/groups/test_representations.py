import pytest
import sympy

from feynrules.groups.reduction import reduce
from feynrules.groups.representations import ADJOINT, ANTIFUNDAMENTAL, FUNDAMENTAL, REPRESENTATIONS
from feynrules.groups.tensors import ColourTensor, Group

GROUPS = [Group("G", "simple"), Group("G", "SU", sympy.Symbol("N")), Group("G", "SU", sympy.Integer(3))]
CHARGED = [FUNDAMENTAL, ANTIFUNDAMENTAL, ADJOINT]


def remainder(group, *products):
    """What is left of a sum of products, each a list of (factor, tensor)."""
    total = {}
    for product in products:
        factors, tensors = zip(*product, strict=True)
        for key, value in reduce(tensors, (group,)).items():
            total[key] = total.get(key, 0) + sympy.Mul(*factors) * value
    return {key: value for key, value in total.items() if sympy.expand(value) != 0}


@pytest.mark.parametrize("group", GROUPS)
@pytest.mark.parametrize("representation", CHARGED, ids=str)
def test_the_generators_obey_the_lie_algebra(group, representation):
    def generator(*indices):
        return representation.generator("G", *indices)

    sign, tensor = generator(2, 3, -1)
    assert not remainder(
        group,
        [generator(1, 3, -1), generator(2, -1, 4)],
        [(-sign, tensor), generator(1, -1, 4)],
        [(-sympy.I, ColourTensor("G", "f", (1, 2, -1))), generator(-1, 3, 4)],
    )


@pytest.mark.parametrize("group", GROUPS)
@pytest.mark.parametrize("representation", CHARGED, ids=str)
def test_the_trace_of_the_identity_is_the_dimension(group, representation):
    CF, NR, TF = sympy.symbols("CF NR TF")
    dimension = representation.dimension(group).subs("NA", CF * NR / TF)
    assert reduce((representation.delta("G", -1, -1),), (group,)) == {(): dimension}


@pytest.mark.parametrize("representation", REPRESENTATIONS.values(), ids=str)
def test_the_dual_of_the_dual_is_the_representation_itself(representation):
    assert representation.dual.dual is representation
    assert representation.is_real == (representation.dual is representation)
