"""Odd traces and ε tensors in the method for one loop with masses. Values are compared between explicit vectors."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
import sympy

from feyngraph import diagrams, evaluate, poles, squared
from feyngraph.cli import main
from feyngraph.results.ambiguity import READING_CHECK
from feynrules import Refusal, define_model
from feynrules.readers.vertex_formula import formula_rule

METRIC = np.diag([1, -1, -1, -1])
P1, P2 = np.array([3, 1, 0, 1]), np.array([1, 0, 2, -1])
INVARIANTS = {"pp1": 7, "pp2": -4, "pp3": 11}
ANY = [np.array(vector) for vector in ([1, 2, 0, 5], [2, -1, 3, 1], [0, 3, 1, -2])]
ONE_LOOP = {"loops": 1, "order": 0, "jobs": 1}
TOP_AND_BOTTOM = {"without": "u,d,c,s", "on_shell": False, **ONE_LOOP}


def contracted(numbers, *vectors):
    """Return the sum of the structures times their numbers, with one vector on each index. ε_0123 is 1."""
    named = {f"mu{leg}": vector for leg, vector in enumerate(vectors, 1)} | {"p1": P1, "p2": P2}
    total = 0
    for structure, number in numbers.items():
        term = complex(number)
        for kind, letters in re.findall(r"([ge])\[(.*?)\]", structure):
            own = [named[letter] for letter in letters.split(",")]
            term *= np.linalg.det(own) if kind == "e" else own[0] @ METRIC @ own[1]
        total += term
    return total


@pytest.fixture(scope="module")
def currents():
    kinds = {"A": {"type": "axial"}, "P": {"type": "pseudoscalar"}}
    return define_model("currents", extends="qed", currents=kinds)


def triangle(model, current, mass, **options):
    result = evaluate(model, ["photon", "photon", current], on_shell=False, massive=True, **ONE_LOOP, **options)
    assert not any(result.pole_part.values())
    return result.numerical({**INVARIANTS, "m": mass, "a": 1, "nf": 1})


@pytest.mark.parametrize("mass", [0, 1, 5])
def test_the_massive_triangle_has_its_anomaly_in_the_axial_current_alone(currents, mass):
    """∂·J = 2m ψ̄iγ5ψ - e²/16π² ε F F (Peskin and Schroeder, 19.45).

    A source that points along its momentum q = -p1 - p2 couples to -i ∂·J, and ε F F is 8 ε(e1, e2, p1, p2).
    """
    axial, (first, second, third) = triangle(currents, "A", mass, gamma5="larin"), ANY
    assert abs(contracted(axial, first, second, third)) > 0.1
    assert contracted(axial, P1, second, third) == pytest.approx(0, abs=1e-10)
    assert contracted(axial, first, P2, third) == pytest.approx(0, abs=1e-10)
    density = contracted(triangle(currents, "P", mass), first, second)
    anomaly = contracted({"e[mu1,mu2,p1,p2]": -8}, first, second)
    assert contracted(axial, first, second, -P1 - P2) == pytest.approx(-2j * mass * density + anomaly)


def test_larins_triangle_is_that_of_the_massless_method_and_decouples(currents):
    legs, options = "photon photon A", {"gamma5": "larin", **ONE_LOOP}
    massive = evaluate(currents, legs, massive=True, **options)
    assert massive.at({"m": 0}).sum == evaluate(currents, legs, massive=False, **options).sum
    assert not any(massive.at({"pp": 0}).sum.values())
    assert not any(evaluate(currents, legs, massive=True, on_shell=False, expand=1, **options).sum.values())


def test_larins_triangle_of_a_weyl_fermion_is_the_same_by_both_methods():
    gauge = {"X": {"group": "U(1)", "boson": "V", "coupling": "g"}}
    with pytest.warns(UserWarning, match="anomalous"):
        model = define_model("weyl", gauge=gauge, fields={"f": {"type": "left weyl", "X": 1}})
    (number,) = evaluate(model, "V V V", gamma5="larin", **ONE_LOOP).sum.values()
    general = evaluate(model, "V V V", gamma5="larin", on_shell=False, **ONE_LOOP).numerical({**INVARIANTS, "g": 1})
    anomaly = contracted({"e[mu1,mu2,p1,p2]": number.subs("g", 1)}, *ANY[:2])
    assert contracted(general, *ANY[:2], -P1 - P2) == pytest.approx(anomaly)


def test_an_anomalous_triangle_is_refused_with_its_diagrams_and_a_way_out(currents):
    with pytest.raises(Refusal, match=r"--gamma5 larin.*'e\[mu1,mu2,mu3,p\]', in the 2 diagrams"):
        evaluate(currents, "photon photon A", massive=True, **ONE_LOOP)


def test_a_doublet_cancels_the_reading_point_whatever_its_masses():
    point = {**INVARIANTS, "m_t": 5, "m_b": 1, "e": 1, "gs": 1, "sw": "3/5", "cw": "4/5"}
    plain = evaluate("electroweak", "gluon gluon Z", at=point, **TOP_AND_BOTTOM)
    larin = evaluate("electroweak", "gluon gluon Z", at=point, gamma5="larin", **TOP_AND_BOTTOM)
    assert plain.checks == (READING_CHECK,) and all(entry.ambiguous for entry in plain.diagrams)
    assert not larin.checks and not any(entry.ambiguous for entry in larin.diagrams)
    value = contracted(plain.numerical({}), *ANY)
    assert abs(value) > 1e-3 and value == pytest.approx(contracted(larin.numerical({}), *ANY))


@pytest.mark.parametrize("options", [{"order": 1}, {"expand": 1, "light": "m_b"}])
def test_the_doublet_does_not_cancel_at_order_ep_nor_if_its_light_loop_is_left_to_the_effective_theory(options):
    with pytest.raises(Refusal, match="ambiguous"):
        evaluate("electroweak", "gluon gluon Z", **{**TOP_AND_BOTTOM, **options})


def test_the_command_line_marks_the_triangles(capsys):
    words = "evaluate electroweak gluon gluon Z --loops 1 --order 0 --without u,d,c,s --jobs 1 --format json"
    assert main(words.split()) == 0
    data = json.loads(capsys.readouterr().out)
    assert [entry["ambiguous"] for entry in data["diagrams"]] == [True] * 4 and data["checks"][0]["passed"]


def test_a_z_does_not_decay_into_two_gluons():
    """This is the theorem of Landau and Yang."""
    point = "m_b=1,m_t=9,e=gs=1,sw=3/5,cw=4/5,MW=4,MZ=5"
    assert squared("electroweak", "Z -> gluon gluon", 1, without="u,d,c,s", at=point, jobs=1).value == 0
    options = {"without": "u,d,c,s", "on_shell": True, "at": "m_b=0", **ONE_LOOP}
    assert not any(evaluate("electroweak", "Z -> gluon gluon", **options).sum.values())
    with pytest.raises(Refusal, match="the 2 diagrams"):
        squared("electroweak", "Z -> gluon gluon", 1, without="u,d,c,s,b", at=point, jobs=1)


def with_vertex(legs, formula):
    """Return massive QED with a scalar, and with one more vertex whose coupling is c."""
    model = define_model(
        "extended",
        gauge={"Q": {"group": "U(1)", "boson": "photon", "coupling": "e"}},
        fields={"psi": {"type": "dirac", "Q": 1}, "phi": {"type": "real scalar"}},
        parameters=dict.fromkeys(["y", "m", "M2"], "real"),
        terms={"yukawa": "i y phi psi~ g5 psi", "masses": "m psi~ psi + M2/2 phi^2"},
    )
    (yukawa,) = (parameter for parameter in model.parameters if parameter.name == "y")
    model = replace(model, parameters=(*model.parameters, replace(yukawa, name="c", symbol=sympy.Symbol("c"))))
    return replace(model, rules=(*model.rules, formula_rule(model, tuple(legs.split()), formula)))


@pytest.fixture(scope="module")
def axion():
    return with_vertex("phi photon photon", "i c epsilon(mu2,mu3,p2,p3)")


def test_two_epsilon_tensors_on_a_pole_need_larins_scheme(axion):
    legs, options = "photon photon", {"powers": "c=2", "gauge": "feynman", "loops": 1, "jobs": 1}
    with pytest.raises(Refusal, match="how an ε tensor is continued"):
        evaluate(axion, legs, order=0, **options)
    massive = evaluate(axion, legs, order=0, gamma5="larin", **options)
    assert sympy.expand(massive.pole_part["transverse"] - poles(axion, legs, **options).sum["transverse"]) == 0
    massless = evaluate(axion, legs, order=0, gamma5="larin", massive=False, **options).finite_part["transverse"]
    number = massless.subs({"pp": -3, "logp": sympy.log(3), "c": 1})
    assert massive.numerical({"pp": -3, "M2": 0, "c": 1})["transverse"] == pytest.approx(complex(number))


def test_one_epsilon_tensor_is_a_constant_of_the_loop():
    """A scalar loop joins the vertex φφ F F̃ to a source, so it is the same as without the ε tensor."""
    values = []
    for structure in ("epsilon(mu3,mu4,p3,p4)", "g(mu3,mu4)"):
        model = with_vertex("phi phi photon photon", f"i c {structure}")
        model = replace(model, rules=(*model.rules, formula_rule(model, ("phi",) * 3, "i c")))
        values.append(evaluate(model, "photon photon phi", powers="c=2", on_shell=False, **ONE_LOOP).sum)
    assert values[0] == {"e[mu1,mu2,p1,p2]": values[1]["g[mu1,mu2]"]}


def test_an_odd_trace_meets_the_epsilon_tensor_of_a_vertex(axion):
    """A heavy fermion's triangle acts like the axion's vertex. The loop is finite, so it needs no scheme."""
    options = {"on_shell": False, "gauge": "feynman", "order": 0, "jobs": 1}
    point = {**INVARIANTS, "m": 10**6, "M2": 2, "e": 1, "y": 1, "c": 1}
    loop, tree = (evaluate(axion, "photon photon phi", n, powers=f"c={1 - n}", **options) for n in (1, 0))
    ratio = contracted(loop.numerical(point), *ANY[:2]) / contracted(tree.numerical(point), *ANY[:2])
    point = {"s": 7, "t": -3, "pp1": -1, "pp2": -2, "pp3": -5, "pp4": 3, "m": 10**6, "M2": 2, "e": 1, "y": 1, "c": 1}
    legs = "phi photon phi photon"
    loops = diagrams(axion, legs, 1, connected=True, amputated=True, powers="c=1,y=1,e=2")
    trees = diagrams(axion, legs, 0, connected=True, powers="c=2")
    found, expected = (evaluate(own, at=point, **options).numerical({}) for own in (loops, trees))
    assert found and found == pytest.approx({name: 2 * ratio * value for name, value in expected.items()}, rel=1e-8)


DIPOLES = [
    "c/2 * (gamma(mu3) slash(p3) - slash(p3) gamma(mu3)) gamma5",
    "i c/2 * epsilon(mu3,p3,nu1,nu2) gamma(nu1) gamma(nu2)",
]


def test_an_epsilon_tensor_on_an_open_line_becomes_gamma5():
    """γ^[μ γ^ν] γ5 = i/2 ε^μνρσ γ_ρ γ_σ, so both vertices are one electric dipole."""
    first, second = (with_vertex("psi~ psi photon", formula) for formula in DIPOLES)
    trees = [evaluate(model, "psi photon -> psi", 0, on_shell=[1, 3]).form_factors.sum for model in (first, second)]
    assert trees[0] == trees[1] and trees[0]["G2"] != 0


AXIAL = ["c gamma(mu3) gamma5", "-i c/6 * epsilon(mu3,nu1,nu2,nu3) gamma(nu1) gamma(nu2) gamma(nu3)"]


@pytest.mark.parametrize("scheme", ["anticommuting", "larin"])
def test_a_divergent_loop_refuses_an_epsilon_tensor_on_an_open_line(scheme):
    model = with_vertex("psi~ psi photon", AXIAL[1])
    with pytest.raises(Refusal, match=r"ambiguous.*`poles`"):
        evaluate(model, "psi~ psi photon", powers="c=1,y=2", gamma5=scheme, **ONE_LOOP)


@pytest.mark.slow
def test_a_finite_loop_takes_an_epsilon_tensor_on_an_open_line():
    """The dual of γ^ν γ^ρ γ^σ is γ^μ γ5, and a box with three fermion lines and a scalar converges."""
    models = [with_vertex("psi~ psi photon", formula) for formula in AXIAL]
    point = {"s": 7, "t": -3, "pp1": -1, "pp2": -2, "pp3": -5, "pp4": 3, "m": 4, "M2": 2, "y": 1, "c": 1}
    options = {"powers": "c=1,y=3", "on_shell": False, "at": point, **ONE_LOOP}
    first, second = (evaluate(model, "psi~ psi phi photon", **options).numerical({}) for model in models)
    assert first and first == pytest.approx(second)


def test_three_epsilon_tensors_are_refused(axion):
    with pytest.raises(Refusal, match="more than two ε tensors"):
        evaluate(axion, "phi photon photon", powers="c=3", on_shell=False, **ONE_LOOP)
