"""The rules of the broken phase are complete: they are all there, and they renormalise as the unbroken phase does."""

from collections import Counter
from functools import cache

import pytest
import sympy

from feyngraph.commands.poles import poles
from feyngraph.commands.renormalize import renormalize
from feynrules.exact.symbols import ep, pp
from feynrules.readers.load import load_model
from feynrules.readers.table import rules

MODEL = load_model("electroweak")
e, sw, cw, gs, MW, MZ, MH, m_t, m_b, m_tau = sympy.symbols("e sw cw gs MW MZ MH m_t m_b m_tau")
V = 2 * MW * sw / e
# One point with sw² + cw² = 1, and the Yukawa couplings that `sm` has.
POINT = {sw: sympy.Rational(5, 13), cw: sympy.Rational(12, 13), MZ: MW * 13 / 12}
POINT |= {sympy.Symbol(f"m_{name}"): 0 for name in ("u", "c", "d", "s", "e", "mu")}
POINT |= {sympy.Symbol(f"V{up}{down}"): int(i == j) for i, up in enumerate("uct") for j, down in enumerate("dsb")}


def at_point(value):
    return sympy.expand(sympy.S(value).subs(POINT))


@cache
def pole(legs):
    return {name: at_point(value * ep) for name, value in poles(MODEL, legs.split(), 1, jobs=1).sum.items()}


@cache
def rate(name):
    """d ln x/d ln μ² in `sm`, in the parameters of the broken phase."""
    squares = {"aY": e / cw, "a2": e / sw, "a3": gs, "al": MH / V / sympy.sqrt(2)}
    squares |= {key: sympy.sqrt(2) * mass / V for key, mass in (("at", m_t), ("ab", m_b), ("atau", m_tau))}
    value = sympy.expand(renormalize("sm", 1, gauge="feynman", jobs=1).beta[name] / sympy.Symbol(name))
    return at_point(value.subs({key: root**2 / (4 * sympy.pi) ** 2 for key, root in squares.items()}))


def shift():
    """δv/v from the tadpole."""
    return at_point(pole("H")["scalar"] / (sympy.I * MH**2 * V))


def test_number_of_vertices_of_each_kind():
    """Those that Denner 1993 lists, for three generations, and the gluon's: 2 + 1 with the ghost + 6 with quarks."""
    letters = {"vector": "V", "scalar": "S", "fermion": "F", "ghost": "U"}
    kinds = Counter("".join(sorted(letters[MODEL.particle(x).kind] for x in rule.particles)) for rule in MODEL.rules)
    assert kinds == {
        **{"VVV": 2 + 1, "VVVV": 4 + 1, "SSS": 3, "SSSS": 6, "SSV": 7, "SVV": 6, "SSVV": 16},
        **{"UUV": 12 + 1, "SUU": 11, "FFV": 9 + 12 + 2 * 12 + 6, "FFS": 9 + 9 + 2 * 12},
    }


def test_every_vertex_conserves_charge():
    thirds = {"W+": 3, "G+": 3, "ghost_W+": 3, "ghost_W-": -3, "e": -3, "mu": -3, "tau": -3}
    thirds |= dict.fromkeys("uct", 2) | dict.fromkeys("dsb", -1)
    thirds |= {MODEL.particle(name).anti: -charge for name, charge in thirds.items()}
    assert {sum(thirds.get(name, 0) for name in rule.particles) for rule in MODEL.rules} == {0}


@pytest.mark.parametrize(
    ("legs", "expected"),
    [
        ("e~ e photon", "-I*e * [1|gamma(mu3)|2]"),
        ("u~ s W+", "sqrt(2)*I*Vus*e/(2*sw) * delta(i1,i2) * [1|gamma(mu3) L|2]"),
        ("s~ u W-", "sqrt(2)*I*e*conjugate(Vus)/(2*sw) * delta(i1,i2) * [1|gamma(mu3) L|2]"),
        ("nu_e~ nu_e Z", "I*e/(2*cw*sw) * [1|gamma(mu3) L|2]"),
        ("t~ t H", "-I*e*m_t/(2*MW*sw) * delta(i1,i2) * [1|1|2]"),
        ("H W- W+", "I*MW*e/sw * g(mu2,mu3)"),
        ("H H H", "-3*I*MH**2*e/(2*MW*sw)"),
    ],
)
def test_textbook_vertices(legs, expected):
    assert rules(MODEL).vertex(MODEL.rule(tuple(legs.split()))) == expected


def test_masses_of_goldstones_and_ghosts():
    xi = sympy.Symbol("xi")
    masses = {"G0": MZ, "ghost_Z": MZ, "G+": MW, "ghost_W+": MW, "ghost_W-": MW, "ghost_photon": 0}
    assert {name: MODEL.particle(name).mass2 for name in masses} == {name: xi * m**2 for name, m in masses.items()}


@pytest.mark.parametrize(("legs", "mass", "weight"), [("W+ W-", MW, 1), ("Z Z", MZ, cw**2)])
def test_vector_masses_run_as_in_the_unbroken_phase_in_every_gauge(legs, mass, weight):
    expected = weight * rate("a2") + (1 - weight) * rate("aY") + rate("m2") - rate("al")
    assert at_point(pole(legs)["transverse"].subs(pp, mass**2) / mass**2 - 2 * shift()) == at_point(expected)


def test_higgs_mass_and_self_coupling_run_as_in_the_unbroken_phase():
    self_energy = pole("H H")["scalar"]
    assert at_point(self_energy.subs(pp, MH**2) / MH**2 - 3 * shift()) == rate("m2")
    vertex = pole("H H H H")["scalar"] / (3 * sympy.I * MH**2 / V**2)
    assert at_point(vertex + 2 * self_energy.coeff(pp)) == rate("al")


@pytest.mark.parametrize("fermion", ["t", "b", "tau"])
def test_fermion_masses_run_as_in_the_unbroken_phase(fermion):
    parts, mass = pole(f"{fermion} {fermion}~"), sympy.Symbol(f"m_{fermion}")
    on_shell = sum(parts[f"slash_{side}"] + parts[f"scalar_{side}"] / mass for side in ("left", "right"))
    assert at_point(on_shell - 2 * shift()) == rate(f"a{fermion}") + rate("m2") - rate("al")


@pytest.mark.parametrize("legs", ["G0 G0", "G+ G-"])
def test_goldstone_theorem(legs):
    assert pole(legs)["scalar"].subs(pp, 0) == at_point(MH**2 * shift())


def test_the_photon_stays_massless():
    assert pole("photon photon")["longitudinal"] == 0
