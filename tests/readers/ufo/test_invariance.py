"""Folders that are gauge invariant load quietly, and each way to spoil one is refused or gives a warning."""

from dataclasses import replace
from itertools import combinations

import pytest
import sympy
from ufo_folders import GAMMA, GLUINO, LEFT, QCD, RIGHT, THREE_VECTORS, YANG_MILLS, Ufo

from feyngraph import Refusal, load_model, poles, renormalize

pytestmark = pytest.mark.filterwarnings("error:.*not gauge invariant")

OPTIONS = {"jobs": 1, "cache": False}
FOUR_VECTORS = "Metric(1,4)*Metric(2,3) + Metric(1,3)*Metric(2,4) - 2*Metric(1,2)*Metric(3,4)"
TRIPLES = ("1 2 3", "G"), ("2 3 1", "G"), ("3 1 2", "G"), ("2 1 3", "-G"), ("3 2 1", "-G"), ("1 3 2", "-G")

SU2_BOSONS = Ufo(
    {f"X{n}": (f"X{n}", 3, 1, "ZERO") for n in "123"},
    {"G": None},
    [
        ("X1 X2 X3", ("1", THREE_VECTORS, "-G")),
        *((f"X{a} X{a} X{b} X{b}", ("1", FOUR_VECTORS, "complex(0,1)*G**2")) for a, b in combinations("123", 2)),
    ],
)
SU2 = SU2_BOSONS | Ufo(
    {f"c{n}": (f"c{n}~", -1, 1, "ZERO") for n in "123"},
    {},
    [("c{} c{}~ X{}".format(*order.split()), ("1", "P(3,1)", value)) for order, value in TRIPLES],
)
CHARGED = Ufo(
    {"a": ("a", 3, 1, "ZERO"), "s": ("s~", 1, 1, "M"), "l": ("l~", 2, 1, "M"), "n": ("n", 2, 1, "ZERO")},
    {"M": None, "ee": None, "y": None, "other": None, "e2": "ee**2*(cmath.sin(y)**2 + cmath.cos(y)**2)"},
    [
        ("l~ l a", ("1", GAMMA, "complex(0,1)*ee")),
        ("a s~ s", ("1", "P(1,2) - P(1,3)", "-complex(0,1)*ee")),
        ("a a s~ s", ("1", "Metric(1,2)", "2*complex(0,1)*e2")),
        ("l~ n s", ("1", LEFT, "complex(0,1)*y")),
        ("n l s~", ("1", RIGHT, "complex(0,1)*y")),
        ("s~ s~ s s", ("1", "1", "complex(0,1)*y")),
    ],
)
DIQUARK = QCD | Ufo(
    {"s": ("s~", 1, 3, "ZERO"), "u": ("u~", 2, 3, "ZERO")},
    {"y": None},
    [
        ("u~ u g", ("T(3,2,1)", GAMMA, "complex(0,1)*G")),
        ("g s~ s", ("T(1,3,2)", "P(1,2) - P(1,3)", "-complex(0,1)*G")),
        ("g g s~ s", ("T(1,-1,3)*T(2,4,-1) + T(1,4,-1)*T(2,-1,3)", "Metric(1,2)", "complex(0,1)*G**2")),
        ("u q s", ("Epsilon(1,2,3)", LEFT, "complex(0,1)*y")),
        ("u~ q~ s~", ("EpsilonBar(1,2,3)", RIGHT, "complex(0,1)*y")),
    ],
)


def changed(ufo, legs, *terms):
    """The folder with these terms in one vertex, or without that vertex."""
    others = [vertex for vertex in ufo.vertices if vertex[0] != legs]
    return replace(ufo, vertices=others + [(legs, *terms)] * bool(terms))


OTHER_DERIVATIVE = changed(YANG_MILLS, "gh gh~ g", ("f(1,2,3)", "P(3,2)", "-G"))


@pytest.mark.parametrize(
    ("ufo", "boson"),
    [(QCD | GLUINO, "g"), (SU2, "X1"), (CHARGED, "a"), (DIQUARK, "g"), (OTHER_DERIVATIVE, "g")],
)
def test_an_invariant_folder_is_quiet_and_its_self_energy_transverse(tmp_path, ufo, boson):
    found = poles(ufo.write(tmp_path), [boson, boson], 1, **OPTIONS).sum
    assert found["transverse"] != 0 and found["longitudinal"].subs("e2", sympy.Symbol("ee") ** 2).expand() == 0


@pytest.mark.parametrize("name", ["ufo-sm", "ufo-sm-no_masses", "ufo-mssm"])
def test_real_folders_are_quiet(name):
    assert load_model(name).rules


@pytest.mark.parametrize(
    ("ufo", "fault"),
    [
        (changed(QCD, "g g g g"), r"\(g, g, g\)"),
        (changed(QCD, "q~ q g", ("T(3,2,1)", GAMMA, "-complex(0,1)*G")), r"\(g, q, q~\)"),
        (changed(QCD, "gh gh~ g", ("f(1,2,3)", "P(3,2) + P(3,3)", "G")), r"\(g, gh, gh~\)"),
        (changed(QCD, "gh gh~ g", ("f(1,2,3)", "P(3,2) + P(3,3)", "-2*G")), "ghosts' loop"),
        (changed(QCD, "gh gh~ g", ("f(1,2,3)", "(P(3,2) - P(3,1))/2", "-G")), "ghosts' loop"),
        (changed(SU2, "X1 X1 X2 X2", ("1", FOUR_VECTORS, "-complex(0,1)*G**2")), r"\(X1, X2, X2\)"),
        (changed(CHARGED, "a a s~ s"), r"\(a, s, s~\)"),
        (changed(CHARGED, "a a s~ s", ("1", "Metric(1,2)", "2*complex(0,1)*ee*other")), r"\(a, s, s~\)"),
        (changed(CHARGED, "a s~ s", ("1", "P(1,2) - P(1,3)", "complex(0,1)*ee")), r"\(l~?, n, s~?\)"),
        (changed(CHARGED, "l~ l a", ("1", "Gamma(3,2,-1)*ProjM(-1,1)", "complex(0,1)*ee")), r"\(l, l~\)"),
        (changed(CHARGED, "s s s s~", ("1", "1", "y")), r"\(s, s~, s~, s~\)"),
        (changed(CHARGED, "a a", ("1", "Metric(1,2)", "M**2")), r"\(a\)"),
    ],
)
def test_a_spoilt_folder_gives_a_warning_that_names_the_legs(tmp_path, ufo, fault):
    with pytest.warns(UserWarning, match=f"not gauge invariant: .*{fault}"):
        load_model(ufo.write(tmp_path))


@pytest.mark.filterwarnings("ignore:.*not gauge invariant")
@pytest.mark.parametrize(
    "vertices",
    [
        [("c c~ s", ("1", "1", "G"))],
        [("c c~ X1", ("1", "P(3,1)", "G"))],
        [(f"c c~ X{n}", ("1", "P(3,1)", "G")) for n in "123"],
    ],
)
def test_a_ghost_of_something_else_does_not_stand_in(tmp_path, vertices):
    foreign = Ufo({"c": ("c~", -1, 1, "ZERO"), "s": ("s", 1, 1, "ZERO")}, {}, vertices)
    with pytest.raises(Refusal, match="no vertices for its ghost"):
        poles((SU2_BOSONS | foreign).write(tmp_path), ["X1", "X1"], 1, **OPTIONS)


def test_su2_in_components_has_two_thirds_of_the_pole_of_su3(tmp_path):
    two = poles(SU2.write(tmp_path / "two"), ["X1", "X1"], 1, **OPTIONS).sum["transverse"]
    three = poles(YANG_MILLS.write(tmp_path / "three"), ["g", "g"], 1, **OPTIONS).sum["transverse"]
    assert sympy.expand(3 * two - 2 * three) == 0


def test_the_derivative_may_act_on_either_ghost(tmp_path):
    G = sympy.Symbol("G")
    result = renormalize(OTHER_DERIVATIVE.write(tmp_path), 2, **OPTIONS)
    assert sympy.expand(result.beta["G"] + 11 * G**3 / (32 * sympy.pi**2) + 51 * G**5 / (256 * sympy.pi**4)) == 0
    assert all(check.passed for check in result.checks)
