from fractions import Fraction
from functools import cache

import mpmath
import pytest
import sympy
from electroweak_relations import ANGLE, MASS, MIXING, MW, MZ, NO_MIXING, cw, e, related, sw
from sympy import I, Rational, log, pi

from feyngraph import A0, B0, B0fin, Diagram, InputError, Refusal, Rule, diagrams, evaluate, poles
from feynrules.exact.symbols import d, ep, logp, pp
from feynrules.notation import vertex_rule

a, m, m2, mu, nf, xi, z = sympy.symbols("a m m2 mu nf xi z")

POINT = (
    {"e": 1, "MZ": 10, "MH": 13}
    | ANGLE
    | NO_MIXING
    | dict(zip(MASS.values(), [1, 2, 19, 3, 4, 6, 0, 1, 7], strict=True))
)


@cache
def self_energy(model, legs, order=0, **options):
    return evaluate(model, legs.split(), 1, massive=True, order=order, **options)


def test_the_electron_in_a0_and_b0():
    exact = self_energy("qed", "electron electron~").exact
    bubble = B0(pp, 0, m**2)
    assert sympy.simplify(exact["scalar"] + a * m * (d - 1 + xi) * bubble) == 0
    assert sympy.simplify(exact["slash"] - a * xi * (d - 2) * ((pp + m**2) * bubble - A0(m**2)) / (2 * pp)) == 0


def test_the_on_shell_mass_shift_of_the_electron():
    on_shell = self_energy("qed", "electron electron~").at({"pp": "m^2"}, scale="mu").sum
    shift = -(on_shell["slash"] + on_shell["scalar"] / m)  # a = α/4π, in any gauge
    assert sympy.expand(shift) == sympy.expand(a * (3 / ep + 4 - 3 * log(m**2 / mu**2)))


def test_delta_rho_from_the_top_quark():
    def top_loops(legs):
        loops = diagrams("electroweak", legs, 1).filter(lambda g: {x.particle for x in g.edges[2:]} <= {"t", "b"})
        return evaluate(loops, order=0).at({"pp": 0, "m_b": 0, "Vtb": 1}).sum["transverse"]

    # The squared masses are M² - transverse, and ρ = MW²/(cw² MZ²).
    delta_rho = top_loops(["Z", "Z"]) / MZ**2 - top_loops(["W+", "W-"]) / MW**2
    fermi = sympy.sqrt(2) * e**2 / (8 * sw**2 * MW**2)
    difference = delta_rho - 3 * fermi * MASS["t"] ** 2 / (8 * sympy.sqrt(2) * pi**2)
    assert sympy.simplify(difference.subs(MW, cw * MZ).subs(cw, sympy.sqrt(1 - sw**2))) == 0


def test_the_photon_stays_transverse_and_massless():
    result = self_energy("qed", "photon photon")
    assert result.exact["longitudinal"] == 0
    assert result.at({"pp": 0}).exact == {"transverse": 0, "longitudinal": 0}


def test_the_vacuum_polarisation_far_below_and_above_threshold():
    result, values = self_energy("qed", "photon photon"), {"a": 1, "nf": 1, "m": 1}
    assert complex(result.numerical(values | {"pp": 1e-30})["transverse"]) == pytest.approx(
        4e-60 / 15, rel=1e-12, abs=0
    )
    above = result.numerical(values | {"pp": 10})["transverse"]
    assert above.imag == pytest.approx(4 * mpmath.pi / 3 * (10 + 2) * mpmath.sqrt(1 - 4 / 10))


def test_numbers_follow_the_scale_and_the_precision():
    result, values = self_energy("qed", "photon photon"), {"a": Fraction(1, 7), "nf": 2, "m": 0.5, "pp": 3 + 1j}
    at_one, at_five = (result.numerical(values, scale=scale, digits=40)["transverse"] for scale in (1, 5))
    residue = result.numerical(values, power=-1, digits=40)["transverse"]
    with mpmath.workdps(40):
        assert abs(at_five - at_one - residue * mpmath.log(25)) < 1e-37


@pytest.mark.parametrize(
    ("model", "legs", "mass"),
    [
        ("qcd", "gluon gluon", "m"),
        ("qcd", "quark~ quark", "m"),
        ("scalar-qed", "phi phi~", "m2"),
        ("scalar-qed", "photon photon", "m2"),
        ("phi3", "phi phi", "m2"),
    ],
)
def test_zero_masses_give_the_massless_method(model, legs, mass):
    massless = evaluate(model, legs.split(), 1, massive=False, order=1, jobs=1).sum
    second = 4 - 2 * logp + logp**2 / 2 - pi**2 / 12
    for name, value in self_energy(model, legs, 1).at({mass: 0}).sum.items():
        value = value.xreplace({B0fin(pp, 0, 0): 2 - logp, B0fin(pp, 0, 0, 1): second})
        assert sympy.expand(value - massless[name]) == 0


@pytest.mark.parametrize(
    ("model", "legs"),
    [("electroweak", legs) for legs in ("Z photon", "s d~", "W+ G-", "nu_e nu_e~", "ghost_Z ghost_Z~")]
    + [("phi3", "phi phi"), ("phi4", "phi phi"), ("gny", "psi psi~")],
)
def test_the_pole_is_that_of_the_r_operation(model, legs):
    expected = poles(model, legs.split(), 1, jobs=1)
    for ours, theirs in zip(self_energy(model, legs).diagrams, expected.diagrams, strict=True):
        assert all(related(ours.pole_part.get(name, 0) - value) == 0 for name, value in theirs.value.items())
    assert any(expected.sum.values())


@pytest.mark.parametrize(
    ("legs", "square", "name"),
    [pytest.param("W+ W-", "MW^2", "transverse", marks=pytest.mark.slow), ("H H", "MH^2", "scalar")],
)
def test_a_pole_mass_with_its_tadpoles_is_gauge_independent(legs, square, name):
    result = evaluate(diagrams("electroweak", legs, 1, connected=True), order=0)
    first, *others = (complex(result.numerical(POINT | {"pp": square, "xi": x})[name]) for x in (1, "1/9", 7))
    assert others == pytest.approx([first] * 2, rel=1e-13)
    assert first.imag > 0


def test_the_width_of_the_z_into_neutrinos():
    loop = diagrams("electroweak", "Z Z", 1).filter(lambda g: g.edges[2].particle == "nu_e")
    heavy = diagrams("electroweak", "Z Z", 1).filter(lambda g: g.edges[2].particle == "t")
    value = evaluate([*loop, *heavy]).numerical(POINT | {"pp": "MZ^2"})["transverse"]
    assert value.imag / 10 == pytest.approx(10 / (96 * mpmath.pi * (3 / 5 * 4 / 5) ** 2))


@pytest.mark.slow
def test_slavnov_taylor_identity_of_the_w():
    """With their tadpoles, the longitudinal W, the Goldstone boson and their mixing are related. MW is 8."""
    w, mixed, goldstone = (
        evaluate(diagrams("electroweak", legs, 1, connected=True), order=0).numerical(
            POINT | MIXING | {"pp": 50, "xi": 3}
        )
        for legs in ("W+ W-", "W+ G-", "G+ G-")
    )
    terms = [50 * w["longitudinal"], -2 * 8 * 50 * 1j * mixed["g[mu1,p]"], -(8**2) * goldstone["scalar"]]
    assert abs(sum(terms)) < 1e-13 * abs(terms[0])


@pytest.mark.parametrize("special", [{"pp": 0}, {"m_t": 6}, {"m_t": 6, "pp": 0}, {"m_b": 0}, {"pp": 169}, {"xi": 1}])
def test_a_special_point_is_the_limit_of_its_neighbours(special):
    third = diagrams("electroweak", "W+ W-", 1).filter(lambda g: {"t", "Z", "photon"} & {x.particle for x in g.edges})
    result, point = evaluate(third, order=0), {str(name): x for name, x in POINT.items()} | {"pp": 3, "xi": 2}
    nearby = {name: value + Rational(n, 10**20) for n, (name, value) in enumerate(special.items(), 1)}
    assert result.numerical(point | special) == pytest.approx(result.numerical(point | nearby), rel=1e-12)


def test_values_can_be_put_in_step_by_step():
    result = self_energy("qed", "electron electron~")
    once = result.at({"pp": "m^2", "m": 3, "a": "z/2"})
    assert result.at({pp: m**2}).at({"a": z / 2}).at({m: 3}).sum == once.sum
    assert once.conventions["values"] == "pp = 9, m = 3, a = z/2"
    assert once.diagrams[0].exact == once.exact


def test_a_negative_squared_mass_keeps_its_minus_i0():
    tadpole = self_energy("phi4", "phi phi").at({"m2": -1, "l": 2, "n": 1}).finite_part["scalar"]
    assert sympy.expand(tadpole) == -1 - I * pi


def with_insertion(coupling):
    (term,) = vertex_rule("qed", "electron~ electron", "J").terms
    rule = Rule(("electron~", "electron"), (term._replace(coupling=coupling),))
    lines = ("electron", "in", 1, 2, 3, "out"), ("photon", 1, 3)
    return Diagram.from_lines("qed", *lines, nodes={2: {"rule": rule, "shape": "cross"}})


def test_a_mass_insertion_is_a_derivative():
    point, step = {"a": 1, "xi": 2, "pp": 7}, Rational(1, 10**15)
    plain = [self_energy("qed", "electron electron~").numerical(point | {"m": 2 + h}, digits=40) for h in (0, step)]
    inserted = evaluate(with_insertion(-I), massive=True).numerical(point | {"m": 2})
    with mpmath.workdps(40):
        slopes = {name: complex((plain[1][name] - plain[0][name]) * 10**15) for name in inserted}
    assert {name: complex(value) for name, value in inserted.items()} == pytest.approx(slopes, rel=1e-12)


def test_a_pole_in_a_rule_deepens_the_expansion():
    plain = evaluate(with_insertion(-I), massive=True, order=1).sum
    for name, value in evaluate(with_insertion(-I / ep), massive=True, order=0).sum.items():
        assert sympy.expand(value * ep - plain[name]) == 0
    with pytest.raises(Refusal, match="rational function"):
        evaluate(with_insertion(sympy.exp(ep)), massive=True)


def test_the_pole_uses_the_relations_of_the_model():
    assert self_energy("electroweak", "s d~").pole_part["slash_right"] == 0


def test_a_set_without_a_term_is_zero():
    assert related(self_energy("electroweak", "gluon photon").sum["transverse"]) == 0


@pytest.mark.parametrize(
    ("values", "options", "error", "message"),
    [
        ({"pp": 0, "m": 0}, {}, Refusal, "in diagram .* infrared"),
        ({"pp": "1e-900", "m": 1, "a": 1}, {}, Refusal, "digits cancel"),
        ({"mm": 1}, {}, InputError, "did you mean 'm'"),
        ({"ep": 1}, {}, InputError, "no parameter 'ep'"),
        ({"m": "pp", "pp": "m"}, {}, InputError, "circle"),
        ({"m": float("nan")}, {}, InputError, "finite"),
        ({"m": "1/pp", "pp": 0}, {}, InputError, "finite"),
        ({"m": [1]}, {}, InputError, "not a list"),
        ({"m": "__import__('os')"}, {}, InputError, None),
        ({"a": 1, "e": 1}, {}, InputError, "either a or e"),
        ({"xi": 0}, {}, InputError, "already fixed at 1"),
        (["pp", 0], {}, InputError, "dictionary"),
        ({"pp": 1}, {}, InputError, "needs a value for a, m"),
        ({}, {"scale": 0}, InputError, "positive"),
        ({}, {"power": 1}, InputError, "raise `order`"),
        ({}, {"digits": 0}, InputError, "digits"),
    ],
)
def test_a_bad_point_names_its_cause(values, options, error, message):
    with pytest.raises(error, match=message):
        self_energy("qed", "electron electron~", gauge="feynman").numerical(values, **options)


@pytest.mark.parametrize(("legs", "loops"), [(["Z", "Z"], 2), (["H", "Z", "Z"], 2)])
def test_masses_beyond_one_loop_are_refused(legs, loops):
    with pytest.raises(Refusal, match="`poles`"):
        evaluate("electroweak", legs, loops)


def test_below_threshold_a_number_is_real():
    photon = evaluate("qed", "photon photon", 1, massive=True, order=0)
    values = [photon.numerical({"pp": pp, "m": 1, "a": 1, "nf": 1})["transverse"] for pp in (-1, 1, 3, 4, 5)]
    assert [value.imag != 0 for value in values] == [False, False, False, False, True]


def test_a_value_is_put_in_once_though_it_names_the_coupling():
    result = evaluate("qcd", "quark quark~", 1, massive=True, gauge="feynman")
    a, CF, ep = sympy.symbols("a CF ep")
    assert result.sum["slash"] == a * CF / ep
    assert result.at({"a": "g^2/(4 pi)", "CF": 3}).sum["slash"] == 3 * 4 * sympy.pi * a / ep
