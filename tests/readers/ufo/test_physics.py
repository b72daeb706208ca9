"""The signs and directions of the format, each checked by a law or by the same theory from another source."""

from dataclasses import replace
from functools import partial

import pytest
import sympy
from sympy import I, pi, symbols
from ufo_folders import GAMMA, GLUINO, LEFT, QCD, RIGHT, YANG_MILLS, Ufo

import feyngraph
from feyngraph import Refusal, diagrams, load_model

poles, evaluate, renormalize = (
    partial(getattr(feyngraph, name), jobs=1, cache=False) for name in ("poles", "evaluate", "renormalize")
)
G, MQ, ep, ee, pp = symbols("G MQ ep ee pp")
POLE = 1 / (16 * pi**2 * ep)


def same(first, second):
    assert first.keys() == second.keys() and any(first.values())
    return all(sympy.expand(first[key] - second[key]) == 0 for key in first)


def put(values, result):
    return {key: value.subs(values, simultaneous=True) for key, value in result.sum.items()}


@pytest.fixture(scope="module")
def qcd(tmp_path_factory):
    return load_model(QCD.write(tmp_path_factory.mktemp("qcd")))


@pytest.fixture(scope="module")
def mssm():
    return load_model("ufo-mssm")


@pytest.mark.parametrize(
    ("legs", "loops"),
    [("g g", 1), ("q q~", 1), ("gh gh~", 1), ("q q~ g", 1), ("gh gh~ g", 1), ("g g g", 1), ("g g g g", 1), ("g g", 2)],
)
def test_a_qcd_ufo_has_the_poles_of_qcd(qcd, legs, loops):
    names = {"g": "gluon", "q": "quark", "q~": "quark~", "gh": "ghost", "gh~": "ghost~"}
    ours = poles("qcd", [names[leg] for leg in legs.split()], loops, group="SU(3)")
    values = {"a": G**2 / (16 * pi**2), "g": G, "m": MQ, "nf": 1}
    assert same(poles(qcd, legs.split(), loops).sum, put(values, ours))


def test_a_qcd_ufo_has_the_finite_parts_of_qcd(qcd):
    values = {"a": G**2 / (16 * pi**2), "m": MQ, "nf": 1}
    for massive, loops in (False, 2), (True, 1):
        options = {"order": 0, "massive": massive}
        ours = evaluate("qcd", ["quark", "quark~"], loops, group="SU(3)", **options)
        assert same(evaluate(qcd, ["q", "q~"], loops, **options).sum, put(values, ours))


def test_a_gluino_gives_the_beta_function_of_supersymmetric_yang_mills(tmp_path):
    result = renormalize((YANG_MILLS | GLUINO).write(tmp_path), 2, gauge="feynman")
    a, CA = G**2 / (16 * pi**2), 3
    assert sympy.expand(result.beta["G"] - G / 2 * (-3 * CA * a - 6 * CA**2 * a**2)) == 0
    assert all(check.passed for check in result.checks)


def test_two_gauge_factors_run_apart_and_a_rounded_charge_is_exact(tmp_path):
    charge = ("Identity(1,2)", GAMMA, "-0.3333333333333333*(ee*complex(0,1))")
    folder = (QCD | Ufo({"a": ("a", 3, 1, "ZERO")}, {"ee": None}, [("q~ q a", charge)])).write(tmp_path)
    result = renormalize(folder, 1)
    assert list(result.beta) == ["G", "MQ", "ee", "xi_g", "xi_a"] and all(check.passed for check in result.checks)
    assert result.beta["ee"] == sympy.Rational(2, 3) * 3 * ee**3 / 9 / (16 * pi**2)


def test_ghosts_are_asked_for_only_where_needed(qcd, tmp_path):
    model = load_model(QCD.without("gh").write(tmp_path))
    assert same(poles(model, ["q", "q~", "g"], 1).sum, poles(qcd, ["q", "q~", "g"], 1).sum)
    assert len(diagrams(model, ["g", "g"], 1)) == len(diagrams(qcd, ["g", "g"], 1)) - 1
    for calculate, legs, loops in (poles, "g g", 1), (evaluate, "g g", 1), (poles, "q q~", 2):
        with pytest.raises(Refusal, match=r"'g'.* no vertices for its ghost"):
            calculate(model, legs.split(), loops)
    with pytest.raises(Refusal, match="no vertices for its ghost"):
        renormalize(model, 1)


def test_a_ghost_without_a_vertex_is_missing_too(tmp_path):
    folder = (QCD.without("gh") | Ufo({"gh": QCD.particles["gh"]}, {}, [])).write(tmp_path)
    with pytest.raises(Refusal, match="no vertices for its ghost"):
        poles(folder, ["g", "g"], 1)


def test_a_unitary_gauge_is_refused(mssm):
    with pytest.raises(Refusal, match="Goldstone boson or ghost; export it in Feynman gauge"):
        poles(mssm, ["e-", "e+"], 1)


def standard_model_values():
    """The symbols of `electroweak` in those of ufo-sm, whose parameters.py is the source."""
    A, lam = symbols("AWS lamWS")
    values = {"e": ee, "gs": G, "m_u": 0, "m_d": 0, "m_s": 0}
    values |= dict(zip(("m_c", "m_t", "m_b", "m_e", "m_mu", "m_tau"), symbols("MC MT MB Me MM MTA"), strict=True))
    values |= dict(zip(("Vud", "Vub", "Vcs", "Vtd"), symbols("CKM1x1 CKM1x3 CKM2x2 CKM3x1"), strict=True))
    real = {"Vus": lam, "Vcd": -lam, "Vcb": A * lam**2, "Vts": -A * lam**2, "Vtb": 1}
    return {sympy.conjugate(sympy.Symbol(name)): value for name, value in real.items()} | values | real


def on_shell(value):
    """With the relations that hold among the parameters of both models."""
    sw, cw, MZ, t = symbols("sw cw MZ t")
    yukawas = dict(zip(symbols("ymc ymt ymb yme ymm ymtau"), symbols("MC MT MB Me MM MTA"), strict=True))
    angle = {sw: 2 * t / (1 + t**2), cw: (1 - t**2) / (1 + t**2)}
    return sympy.cancel(sympy.together(value.subs(yukawas).subs("MW", cw * MZ).subs(angle)))


@pytest.mark.parametrize(
    "legs",
    [
        *("W+ W-", "Z Z", "a a", "a Z", "H H", "t t~"),
        *(pytest.param(x, marks=pytest.mark.slow) for x in ("W+ W- a", "W+ W- Z", "Z Z H", "t t~ Z", "b t~ W+")),
    ],
)
def test_ufo_sm_has_the_poles_of_electroweak(legs):
    model = replace(load_model("electroweak"), relations=())  # the folder's CKM matrix is unitary only to order λ²
    ours = poles(model, [{"a": "photon"}.get(leg, leg) for leg in legs.split()], 1, gauge="feynman")
    expected, found = put(standard_model_values(), ours), poles("ufo-sm", legs.split(), 1).sum
    assert any(found.values())
    for key in expected.keys() | found.keys():
        assert on_shell(sympy.expand(found.get(key, 0) - expected.get(key, 0))) == 0, key


def test_massive_vectors_fix_the_gauge():
    assert "Feynman" in poles("ufo-sm", ["a", "a"], 1).conventions["gauge"]
    with pytest.raises(Refusal, match="fixes the gauge"):
        poles("ufo-sm", ["a", "a"], 1, gauge="landau")


def test_a_broken_phase_is_not_renormalised():
    with pytest.raises(Refusal, match="broken phase"):
        renormalize("ufo-sm", 1)


def with_inner(model, legs, names):
    """The one-loop pole from diagrams whose inner lines are these particles and their antiparticles."""
    allowed = {*names, *(model.particle(name).anti for name in names)}
    found = diagrams(model, legs, 1, keep=lambda d: all(edge.particle in allowed for edge in d.edges[len(legs) :]))
    total = poles(list(found)).sum
    # The folder leaves the mixing matrices free, but they are unitary.
    unitary = {"RRu1x1": 1, "RRu4x4": 1, "RVV1x1": sympy.Rational(3, 5), "RVV1x2": sympy.Rational(4, 5)}
    return {key: sympy.expand(value.subs(unitary)) for key, value in total.items()}


def test_clashing_arrows_of_the_mssm_keep_the_ward_identity(mssm):
    """d turns into a chargino's antiparticle and a squark. The photon sees the charges of both."""
    slash = with_inner(mssm, ["d", "d~"], ["x1+", "su1"])["slash_left"]
    vertex = with_inner(mssm, ["d", "d~", "a"], ["x1+", "su1"])
    assert slash != 0
    assert sympy.expand(vertex["delta(2, 1) mu3.L"] - I * ee * sympy.Rational(-1, 3) * slash) == 0


def test_majorana_vertices_of_the_mssm_keep_the_ward_identity(mssm):
    """A quark and its squark add 2 TF G² to the gluino's kinetic term, and so to its covariant derivative."""
    inner = ["u", "su1", "su4"]
    energy, vertex = with_inner(mssm, ["go", "go"], inner), with_inner(mssm, ["go", "go", "g"], inner)
    assert energy["slash_left"] == energy["slash_right"] == G**2 * POLE
    expected = {f"f(1, 2, 3) mu3.{side}": G * G**2 * POLE for side in "LR"}
    assert same({key: value for key, value in vertex.items() if value}, expected)


def test_results_do_not_depend_on_which_of_a_pair_is_the_particle(tmp_path):
    """B is declared as C~, so that the arrows of its Yukawa vertices clash and its photon vertex turns round."""
    common = Ufo(
        {"a": ("a", 3, 1, "ZERO"), "A": ("A~", 2, 1, "MA"), "s": ("s~", 1, 1, "ZERO")},
        dict.fromkeys(("MA", "MB", "ee", "yL", "yR")),
        [
            ("A~ A a", ("1", GAMMA, "complex(0,3)*ee")),
            ("a s~ s", ("1", "P(1,2) - P(1,3)", "-complex(0,2)*ee")),
            ("a a s~ s", ("1", "Metric(1,2)", "complex(0,8)*ee**2")),
        ],
    )

    def model(folder, particle, anti, b, b_bar, charge):
        vertices = [
            (f"{anti} {particle} a", ("1", GAMMA, f"complex(0,{charge})*ee")),
            (f"{b_bar} A s~", ("1", LEFT, "complex(0,1)*yL"), ("1", RIGHT, "complex(0,1)*yR")),
            (f"A~ {b} s", ("1", RIGHT, "complex(0,1)*yL"), ("1", LEFT, "complex(0,1)*yR")),
        ]
        return load_model((common | Ufo({particle: (anti, 2, 1, "MB")}, {}, vertices)).write(tmp_path / folder))

    plain, clashing = model("plain", "B", "B~", "B", "B~", 1), model("clashing", "C", "C~", "C~", "C", -1)
    for legs, loops in ("A A~ a", 1), ("A A~", 2), ("s s~", 2), ("a a", 2):
        result = poles(plain, legs.split(), loops).sum
        assert same(poles(clashing, legs.split(), loops).sum, result)
    assert result["longitudinal"] == 0


def test_a_four_fermion_vertex_has_the_signs_of_hartree_and_fock(tmp_path):
    """With L = c (q̄q)²/2 the mean field is c <q̄q> (1 - 1/(4N)), where <q̄q> has the pole 4N m³."""
    direct = ("Identity(1,2)*Identity(3,4)", "Identity(2,1)*Identity(4,3)", "complex(0,1)*c")
    crossed = ("Identity(1,4)*Identity(2,3)", "Identity(4,1)*Identity(2,3)", "complex(0,1)*c")
    contact = Ufo({}, {"c": None}, [("q~ q q~ q", direct, crossed)])
    model = load_model((QCD | contact).write(tmp_path))
    c = sympy.Symbol("c")
    assert sympy.expand(poles(model, ["q", "q~"], 1).sum["scalar"]).coeff(c) == (4 * 3 - 1) * MQ**3 * POLE
    # Such a vertex must not cost the ghosts their sign.
    gluon = poles(model, ["g", "g"], 1, gauge="feynman").sum
    assert same(gluon, {"transverse": (sympy.Rational(2, 3) - 5) * G**2 * pp * POLE, "longitudinal": 0})


def test_epsilon_tensors_of_colour_count_two_pairs_of_quarks(tmp_path):
    def diquark(folder, colour, epsilon, epsilon_bar):
        particles = {name: (f"{name}~", spin, colour, "ZERO") for name, spin in (("u", 2), ("d", 2), ("s", 1))}
        vertices = [("u d s", (epsilon, LEFT, "complex(0,1)*y")), ("u~ d~ s~", (epsilon_bar, RIGHT, "complex(0,1)*y"))]
        return poles(Ufo(particles, {"y": None}, vertices).write(tmp_path / folder), ["s", "s~"], 1).sum["scalar"]

    colourless = diquark("singlets", 1, "1", "1")
    assert colourless == sympy.Symbol("y") ** 2 * pp * POLE
    assert diquark("triplets", 3, "Epsilon(1,2,3)", "EpsilonBar(1,2,3)") == 2 * colourless


def test_a_vertex_with_two_legs_is_a_mass_insertion(tmp_path):
    def self_energy(folder, mass, *vertices):
        quartic = ("s s s s", ("1", "1", "-complex(0,1)*lam"))
        ufo = Ufo({"s": ("s", 1, 1, mass)}, {"lam": None, "M": None}, [quartic, *vertices])
        return poles(ufo.write(tmp_path / folder), ["s", "s"], 1).sum

    inserted = self_energy("inserted", "ZERO", ("s s", ("1", "1", "-complex(0,1)*M**2")))
    assert same(inserted, self_energy("massive", "M"))


def test_sigma_and_epsilon_are_read_as_madgraph_does(tmp_path):
    """Sigma is i/4 [γ^μ, γ^ν], and with ε^0123 = -1 that is -1/4 ε^μνρσ γ_ρ γ_σ γ5. The vertex is a dipole."""

    def self_energy(folder, *terms):
        particles = {"x": ("x~", 2, 1, "M"), "a": ("a", 3, 1, "ZERO")}
        vertices = [("x~ x a", ("1", GAMMA, "complex(0,1)*ee"), *terms)]
        return poles(Ufo(particles, dict.fromkeys(["M", "ee", "c"]), vertices).write(tmp_path / folder), "a a", 1).sum

    commutator = "Gamma(3,2,-2)*Gamma(-1,-2,1)*P(-1,3) - Gamma(-1,2,-2)*Gamma(3,-2,1)*P(-1,3)"
    dual = "Epsilon(3,-1,-2,-3)*P(-1,3)*Gamma(-2,2,-4)*Gamma(-3,-4,-5)*Gamma5(-5,1)"
    expected = self_energy("gamma", ("1", commutator, "complex(0,1)*c/4"))
    assert expected["transverse"].has(sympy.Symbol("c"))
    assert same(self_energy("epsilon", ("1", dual, "-c/4")), expected)
    with pytest.warns(UserWarning, match="half of the usual"):
        assert same(self_energy("sigma", ("1", "Sigma(3,-1,2,1)*P(-1,3)", "c")), expected)
