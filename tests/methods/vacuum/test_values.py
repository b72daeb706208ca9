"""Poles that are known from elsewhere."""

import itertools

import pytest
import sympy
from electroweak_relations import CKM, MASS, MW, MZ, NO_MIXING, e, related, sw, xi
from sympy import I, Rational, pi, zeta

from feyngraph import Diagram, diagrams, poles
from feynrules.exact.symbols import ep, pp

a, lam, m, m2, n, nf, CF = sympy.symbols("a l m m2 n nf CF")
UNIT = e**2 / (16 * pi**2 * ep)


def pole(subject, legs=None, loops=None, **options):
    return poles(subject, legs and legs.split(), loops, jobs=1, **options).sum


def test_the_photon_of_the_standard_model():
    result = pole("electroweak", "photon photon", 1, gauge="feynman")
    assert related(result["transverse"] - UNIT * (Rational(32, 3) - 3) * pp) == 0
    assert related(result["longitudinal"]) == 0


def test_the_w_boson():
    fermions = sum(mass**2 * (1 if name in ("e", "mu", "tau") else 3) for name, mass in MASS.items())
    expected = UNIT * ((4 - Rational(19, 6)) * pp + MZ**2 - 2 * MW**2 - fermions / 2) / sw**2
    assert related(pole("electroweak", "W+ W-", 1, gauge="feynman")["transverse"] - expected) == 0


def test_photon_and_z_mix_at_zero_momentum():
    mixing = pole("electroweak", "photon Z", 1, gauge="feynman")["transverse"].subs(pp, 0)
    assert related(mixing + UNIT * 2 * MW * MZ / sw, NO_MIXING) == 0


def test_the_s_to_d_self_energy():
    x = sum(sympy.conjugate(CKM[k, 0]) * CKM[k, 1] * MASS[name] ** 2 for k, name in enumerate("uct"))
    unit, result = UNIT * x / (4 * sw**2 * MW**2), pole("electroweak", "s d~", 1, gauge="feynman")
    expected = {"slash_left": unit, "slash_right": 0, "scalar_left": -2 * MASS["d"] * unit}
    expected["scalar_right"] = -2 * MASS["s"] * unit
    assert {name: related(result[name] - value) for name, value in expected.items()} == dict.fromkeys(expected, 0)


def test_a_scaleless_bubble_has_its_ultraviolet_pole():
    """∫ 1/(k²)² vanishes, but its ultraviolet pole is 1/ep: here times (-iλ)² i²/2 and i/(16π²)."""
    bubble = Diagram.from_lines("gny", ("phi", "a", 1), ("phi", "b", 1, 2, 1), ("phi", "c", 2), ("phi", "d", 2))
    result = pole(bubble, momenta=["0"] * 4)
    assert result == {"scalar": I * 16 * pi**2 * lam**2 / (2 * ep)}


def test_a_convergent_triangle_has_no_pole():
    """With the legs (0, 0, s) it reduces to a divergent bubble, but those poles are infrared ones."""
    legs = [("phi", f"{name}{vertex}", vertex) for vertex in (1, 2, 3) for name in "ab"]
    assert pole(Diagram.from_lines("gny", *legs, ("phi", 1, 2, 3, 1))) == {}


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([(1, 2, 1), (2, 3, 2)], -1 / ep**2),
        ([(1, 2, 3, 1), (2, 3)], -1 / (2 * ep**2) + 1 / (2 * ep)),
        ([(1, 2, 3, 4, 1, 3), (2, 4)], 2 * zeta(3) / ep),
    ],
    ids=["chain", "wine glass", "tetrahedron"],
)
def test_single_graphs_of_phi4(lines, expected):
    inner = [vertex for line in lines for edge in itertools.pairwise(line) for vertex in edge]
    legs = [("phi", (vertex, i), vertex) for vertex in set(inner) for i in range(4 - inner.count(vertex))]
    graph = Diagram.from_lines("gny", *legs, *(("phi", *line) for line in lines))
    factor = -I * 16 * pi**2 * lam * (-lam) ** graph.loops * graph.weight
    assert sympy.expand(pole(graph)["scalar"] / factor - expected) == 0


def test_the_vacuum_energy_of_phi4():
    """The figure eight is -i λ n (n + 2)/24 times the square of the tadpole, whose pole is -m2/(16π² ep)."""
    result = pole(diagrams("phi4", [], 2))["scalar"]
    assert sympy.expand(result - I * lam * n * (n + 2) * m2**2 / (24 * 16 * pi**2 * ep**2)) == 0


def test_the_quark_with_its_mass():
    result = pole("qcd", "quark quark~", 1)
    assert sympy.expand(result["slash"] - a * CF * xi / ep) == 0
    assert sympy.expand(result["scalar"] + a * CF * m * (3 + xi) / ep) == 0


def test_the_photon_of_qed_at_two_loops_has_no_mass():
    assert pole("qed", "photon photon", 2) == {"transverse": 2 * a**2 * nf * pp / ep, "longitudinal": 0}


def test_a_tree_has_no_pole():
    assert pole("qcd", "gluon gluon gluon", 0) == {}
