"""One theory gives one result however it is spelt, and at one loop that is the general formula's."""

import numpy as np
import pytest
import sympy
from random_theories import Theory, symmetrised

from feyngraph import define_model, renormalize


def seeds(quick, slow):
    return [*quick, *(pytest.param(seed, marks=pytest.mark.slow) for seed in slow)]


def running(spelling, loops):
    """16π² d/d ln μ of the two gauge couplings and the packed tensors, from the diagrams."""
    result = renormalize(define_model("random", **spelling.definition()), loops, gauge="feynman", jobs=1)
    assert result.passed, result.checks
    values = spelling.values()
    at = {sympy.Symbol(name): sympy.sympify(value) for name, value in values.items()}
    beta = {name: 32 * np.pi**2 * complex(result.beta[name].xreplace(at)) for name in values}
    assert all(abs(beta[name].imag) < 1e-9 for name, kind in spelling.parameters.items() if kind == "real")
    return np.concatenate([[beta["g1"].real, beta["g2"].real], spelling.tensors(beta)])


def general_formula(theory):
    """The same at one loop, from Machacek and Vaughn's formulas for any theory. φ_0 = 1 runs through no line."""
    yukawa, quartic = theory.unpacked(theory.couplings)
    fermion, scalar = theory.generators("weyl"), theory.generators("scalar")
    inner, conjugate = yukawa[1:], yukawa.conj()

    def index(generators, a):
        return np.trace(generators[a] @ generators[a]).real

    g1, g2 = theory.gauge["g1"], theory.gauge["g2"]
    abelian = g1 * (2 / 3 * index(fermion, 0) + index(scalar, 0) / 6)
    weak = g2 * (2 / 3 * index(fermion, 1) + index(scalar, 1) / 6 - 22 / 3 * g2**2)

    fermion_leg = np.einsum("bij,bjk->ik", inner.conj(), inner) / 2 - 3 * np.einsum("Aij,Ajk->ik", fermion, fermion)
    scalar_loop = np.zeros(quartic.shape[:2])
    scalar_loop[1:, 1:] = np.einsum("aij,bji->ab", inner.conj(), inner).real
    scalar_leg = scalar_loop - 3 * np.einsum("Aab,Abc->ac", scalar, scalar).real

    legs = yukawa @ fermion_leg
    vertex = np.einsum("bij,ajk,bkl->ail", inner, conjugate, inner)
    beta_yukawa = legs + legs.transpose(0, 2, 1) + 2 * vertex + np.einsum("ab,bij->aij", scalar_loop, yukawa)

    squares = np.einsum("Aab,Bbc->ABac", scalar, scalar)
    anticommutators = squares + squares.transpose(1, 0, 2, 3)
    beta_quartic = symmetrised(
        np.einsum("abef,efcd->abcd", quartic[:, :, 1:, 1:], quartic[1:, 1:]) / 8
        - np.einsum("aij,bjk,ckl,dli->abcd", yukawa, conjugate, yukawa, conjugate, optimize=True)
        + np.einsum("ae,ebcd->abcd", scalar_leg, quartic) / 6
        + 3 / 8 * np.einsum("ABab,ABcd->abcd", anticommutators, anticommutators)
    )
    return np.concatenate([[abelian, weak], theory.packed(beta_yukawa, beta_quartic)])


@pytest.mark.parametrize("seed", seeds([0, 2, 3, 5, 6], [1, 4, *range(7, 21)]))
def test_one_loop_is_the_general_formula(seed):
    theory = Theory(seed)
    assert np.allclose(running(theory.respelled(seed), 1), general_formula(theory))


@pytest.mark.parametrize("seed", seeds([29, 30], range(31, 38)))
def test_every_spelling_gives_one_result(seed):
    theory = Theory(seed)
    first, *others = (running(theory.respelled(seed + 100 * n), 1) for n in range(3))
    assert all(np.allclose(first, other) for other in others)
