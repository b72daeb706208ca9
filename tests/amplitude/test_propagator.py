"""A propagator's numerator and denominators against its equation of motion."""

import pytest
import sympy

from feyngraph.amplitude.propagator import Propagator, uniform_conversion
from feynrules.algebra.network import Network
from feynrules.algebra.structure import SpinorChain, Structure
from feynrules.algebra.tensor import Space
from feynrules.exact.polynomials import Atoms

kk, d, m, xi = sympy.symbols("kk d m xi")
ATOMS = Atoms([kk, d, m, xi])


def times_propagator(kinetic, propagator):
    """The kinetic term runs from index 1 to 2, and the propagator on to 3."""
    space = Space([[ATOMS.polynomial(kk)]], ATOMS.polynomial(d))
    numerator = propagator.numerator(space, 3, 2, (1,), uniform_conversion(ATOMS.polynomial))
    product = Network(space).contract([numerator, {key: ATOMS.polynomial(value) for key, value in kinetic.items()}])
    denominator = sympy.Mul(*(kk - mass2 for mass2 in propagator.denominators))
    return {key: sympy.cancel(ATOMS.expression(value) / denominator) for key, value in product.items()}


@pytest.mark.parametrize("gauge", [xi, sympy.S.One, sympy.S(3)])
def test_a_vector_inverts_its_kinetic_term(gauge):
    kinetic = {Structure(((-2, -1),)): gauge * (kk - m**2), Structure(((-2, 0), (-1, 0))): 1 - gauge}
    propagator = Propagator("vector", mass2=m**2, xi=gauge)
    assert times_propagator(kinetic, propagator) == {Structure(((-3, -1),)): gauge}
    assert len(propagator.denominators) == (1 if gauge == 1 else 2)


def test_a_fermion_inverts_its_kinetic_term():
    kinetic = {Structure(chains=(SpinorChain(1, 2, (0,)),)): sympy.S.One, Structure(chains=(SpinorChain(1, 2),)): -m}
    assert times_propagator(kinetic, Propagator("fermion", m, m**2)) == {Structure(chains=(SpinorChain(1, 3),)): 1}
