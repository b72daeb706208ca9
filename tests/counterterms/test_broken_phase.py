"""MS-bar does not depend on the phase: `electroweak` must run as `sm` does, with which it shares no vertex."""

import pytest
import sympy
from sympy import I, Rational, conjugate, pi

from feyngraph import renormalize

e, sw, cw, gs, MW, MZ, MH, xi = sympy.symbols("e sw cw gs MW MZ MH xi")
MASSES = {name: sympy.Symbol(f"m_{name}") for name in ("u", "c", "t", "d", "s", "b", "e", "mu", "tau")}
V = sympy.Matrix(3, 3, [sympy.Symbol(f"V{up}{down}") for up in "uct" for down in "dsb"])
BOSONS = {e: Rational(1, 3), sw: Rational(3, 5), cw: Rational(4, 5), gs: 2, MZ: 10, MW: 8, MH: 13}


@pytest.fixture(scope="module")
def broken():
    return renormalize("electroweak", 1)


def test_every_check_holds(broken):
    assert broken.passed
    assert not broken.missing
    assert not any(beta.has(xi) for beta in broken.beta.values())


def test_the_parameters_run_as_those_of_the_unbroken_phase(broken):
    v, loop = 2 * MW * sw / e, 16 * pi**2
    dictionary = {"aY": (e / cw) ** 2 / loop, "a2": (e / sw) ** 2 / loop, "a3": gs**2 / loop}
    dictionary |= {f"a{name}": 2 * (MASSES[name] / v) ** 2 / loop for name in ("t", "b", "tau")}
    dictionary |= {"al": MH**2 / (2 * v**2) / loop, "m2": -(MH**2) / 2}
    point = BOSONS | dict.fromkeys(MASSES.values(), 0) | {MASSES["t"]: 17, MASSES["b"]: 3, MASSES["tau"]: 2}
    point |= dict(zip(V, sympy.eye(3), strict=True))
    unbroken = renormalize("sm", 1).beta
    for name, value in dictionary.items():
        running = sum(value.diff(x) * broken.beta[x.name] for x in value.free_symbols)
        assert running.subs(point) == unbroken[name].subs(dictionary).subs(point)


def test_the_ckm_matrix_runs_as_its_yukawa_matrices_demand(broken):
    """16π² dY_u/d ln μ² ∋ -3/4 Y_d Y_d† Y_u, and likewise for Y_d; V diagonalises the two again."""
    A = sympy.Matrix([[I, 1 + I, 2], [I - 1, 0, I], [-2, I, -3 * I]])
    unitary = ((sympy.eye(3) - A) * (sympy.eye(3) + A).inv()).expand(complex=True)
    masses = dict(zip(MASSES.values(), range(1, 10), strict=True))
    point = BOSONS | masses | dict(zip(V, unitary, strict=True))
    v2 = ((2 * MW * sw / e) ** 2).subs(point)
    up, down = ([2 * masses[MASSES[name]] ** 2 / v2 for name in names] for names in ("uct", "dsb"))

    def rotation(own, other):
        return sympy.Matrix(3, 3, lambda i, j: other[i, j] * (own[i] + own[j]) / (own[j] - own[i]) if i != j else 0)

    left = rotation(up, unitary * sympy.diag(*down) * unitary.H)
    right = rotation(down, unitary.H * sympy.diag(*up) * unitary)
    expected = -3 * (unitary * right - left * unitary) / (64 * pi**2)
    got = V.applyfunc(lambda entry: broken.beta[entry.name].xreplace(point))
    assert (got - expected).expand().is_zero_matrix
    assert any(conjugate(entry) != entry for entry in got.expand())


def test_the_mixing_of_photon_and_z_obeys_the_ward_identity_of_hypercharge(broken):
    """(e/cw) B with B = cw photon - sw Z is not renormalised. The run takes e from the Higgs boson's vertex."""
    Z = broken.Z
    assert (Z["e"] - 1 + (Z["photon"] - 1) / 2 - sw / cw * Z["Z,photon"] / 2).subs(BOSONS).expand() == 0
    assert Z["Z,photon"].has(xi)
