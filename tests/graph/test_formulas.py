"""Rules that are written as formulas, and rules that lack the symmetry of their particles."""

import warnings

import pytest
import sympy

from feyngraph import Diagram, FeynError, InputError, load_model, poles, rules
from feynrules.model.checks import checked_rule
from feynrules.model.exchange import _expanded, exchange_fault
from feynrules.readers.vertex_formula import formula_rule

QCD = load_model("qcd")
QUARKS = ("quark~", "quark", "gluon")
DIRECT, CROSSED = "[1|gamma(nu)|3] [2|gamma(nu)|4]", "[1|gamma(rho)|4] [2|gamma(rho)|3]"


def structures(model, rule):
    return _expanded(checked_rule(model, rule), model.groups, 1, 1, tidy=True)


@pytest.mark.parametrize("name", ["qcd", "phi4", "scalar-qed", "gny", "sm", "electroweak"])
def test_the_table_of_rules_reads_back(name):
    model = load_model(name)
    table = str(rules(name)).split("Vertices\n")[1].split("\n\n")[0]
    entries = table.replace("\n   ", " ").strip("\n").split("\n")
    for rule, entry in zip(model.rules, entries, strict=True):
        text = entry.split(maxsplit=len(rule.particles))[-1]
        assert structures(model, formula_rule(model, rule.particles, text)) == structures(model, rule), entry


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("i g T(a) gamma(mu)", "I*g * T_colour(a3,i1,i2) delta_copies_nf(i1,i2) * [1|gamma(mu3)|2]"),
        ("T(a) γ(μ) (1 − γ5)/2", "T(a) gamma(mu) PL"),
        ("T(a) L gamma(mu)", "T(a) gamma(mu) R"),
        ("T(a) (R gamma(mu) R + gamma5 gamma(mu))", "T(a) gamma(mu) (L - R)"),
        ("T(a) (2 p1 - p2)(mu) slash(p1 + p2)", "T(a) (g(p2, mu) - 2 p1(mu3)) slash(p3)"),
        ("T(a) gamma(mu) (p1 + p2)^2", "T(a) gamma(mu) p3.p3"),
    ],
)
def test_two_spellings_are_one_rule(one, other):
    assert structures(QCD, formula_rule(QCD, QUARKS, one)) == structures(QCD, formula_rule(QCD, QUARKS, other)) != {}


def vertex(formula):
    return Diagram.from_lines("qcd", ("gluon", "g", 1), ("quark", "in", 1, "out"), nodes={1: {"rule": formula}})


def test_the_formula_of_the_models_rule_changes_nothing():
    assert vertex("i g T(a) gamma(mu)") == vertex(None)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("i g T(a)", "for the incoming legs 1 quark~, 2 quark, 3 gluon: .*'mu3' must occur 1 time"),
        ("i g gamma(mu)", "'colour' index 3 must occur 1 time"),
        ("i g T(a,i,j) gamma(mu)", "the colour index 'i' is not summed"),
        ("i g T(a) gamma(mu) ProjM", "'ProjM' looks like a Dirac matrix; write L or R"),
        ("i g T(a) gamma(mu) (1 - g_5)", "'g_5' looks like a Dirac matrix; write g5"),
        ("i g e^(i x) T(a) gamma(mu)", "must be a number; a phase is exp"),
        ("i g t^a gamma(mu)", "must be a number"),
        ("i g Ta gamma(mu)", "'Ta' cannot name a constant"),
        ("i g T(a) gamma(mu) p_3^2", "'p_3' cannot name a constant"),
        ("i V* T(a) gamma(mu)", "the star after 'V' may be a product or a conjugate"),
        ("i V^* T(a) gamma(mu)", r"write conjugate\(V\)"),
        ("iGF T(a) gamma(mu)", "write 'i GF'"),
        ("i Pi T(a) gamma(mu)", "write pi"),
        ("i g T(a) gamma_mu", "'gamma_mu' cannot name a constant"),
        ("T(a) gamma(mu) pslash", "'pslash' cannot name a constant"),
        ("T(a) gamma(mu) g(k,k)", "knows no momentum 'k'"),
        ("T(a) gamma(mu) p1", "'p1' stands alone"),
        ("T(a) p1 p2 (mu)", "write a momentum with its index"),
        ("T(a) gamma(mu)/p1^2", "only numbers and couplings"),
        ("g (1 + x) T(a) gamma(mu)", "the coupling g needs a"),
        ("i/2 g T(a) gamma(mu)", "two ways"),
        ("T(a) gamma(mu) exec(x)", "unknown function 'exec'"),
        ("T(a) gamma(mu) " + "(1 + slash(p1))" * 12, "limit of 2,000 terms"),
        ("", "expected a number"),
    ],
)
def test_a_faulty_formula_is_explained(formula, message):
    with pytest.raises(FeynError, match=f"vertex 1: .*{message}"):
        vertex(formula)


def test_a_formula_that_tells_two_particles_of_a_type_apart_needs_a_port():
    def made(**port):
        lines = ({"particle": "G0"} | port, "a", 1), ("H", "b", 1), ("Z", "c", 1)
        return Diagram.from_lines("electroweak", *lines, nodes={1: {"rule": "c (p1 - p2)(mu)"}})

    with pytest.raises(InputError, match="tells the legs 1 and 2 apart, so the edge 'a' -> 1 needs"):
        made()
    assert [made(head_port=n).rules[0].particles for n in (1, 2)] == [("G0", "H", "Z"), ("H", "G0", "Z")]


def contact(formula, numbered=True):
    """The electron's self-energy from one four-fermion vertex, with a line that returns to it."""
    ports = [{"tail_port": 1}, {"head_port": 3}, {"tail_port": 2, "head_port": 4}] if numbered else [{}] * 3
    lines = [
        ({"type": "fermion", "mass": "m"} | port, *ends) for port, ends in zip(ports, ["vo", "iv", "vv"], strict=True)
    ]
    return Diagram.from_lines(None, *lines, legs=["i", "o"], nodes={"v": {"rule": formula}})


def test_the_diagram_supplies_the_sign_between_two_pairings():
    with warnings.catch_warnings(action="error"):
        both = poles(contact("i c ([1|1|3] [2|1|4] + [1|1|4] [2|1|3])", numbered=False)).sum["scalar"]
    with pytest.warns(UserWarning, match="lacks Fermi symmetry in its legs 3 and 4, but the weight"):
        closed = poles(contact("i c [1|1|3] [2|1|4]")).sum["scalar"]
    assert both / closed == sympy.Rational(-4 + 1, -4)  # the closed line has -tr 1, and the open one +1


def test_a_rule_with_the_textbooks_relative_minus_is_named():
    message = r"vertex 'v': .*lacks Fermi symmetry .*leave out the relative minus"
    with pytest.warns(UserWarning, match=message):
        contact(f"i c ({DIRECT} - {CROSSED})")
    with pytest.raises(InputError, match=message):
        contact(f"i c ({DIRECT} - {CROSSED})", numbered=False)
    with warnings.catch_warnings(action="error"):
        contact(f"i c ({DIRECT} + {CROSSED})")


@pytest.mark.parametrize("name", ["qcd", "phi4", "sm", "electroweak"])
def test_no_rule_of_a_built_in_model_is_blamed(name):
    model = load_model(name)
    assert {exchange_fault(model, rule) for rule in model.rules} == {""}


@pytest.mark.parametrize(
    ("formula", "is_faulty"),
    [
        ("epsilon(mu2,mu3,p2,p3)", False),
        ("epsilon(mu2,mu3,p1,p2)", False),  # the same tensor, since the momenta add up to zero
        ("epsilon(mu2,mu3,p2,p3) + g(mu2,p3) g(mu3,p3)", True),
        ("epsilon(mu1,mu2,mu3,p1) + epsilon(mu1,mu2,mu3,p2)", True),
        ("epsilon(mu1,mu2,mu3,p2) - epsilon(mu1,mu2,mu3,p3)", False),
    ],
)
def test_a_rule_with_an_epsilon_tensor_is_tested_for_bose_symmetry(formula, is_faulty):
    model = load_model("electroweak")
    rule = formula_rule(model, ("Z" if "mu1" in formula else "H", "photon", "photon"), f"i e ({formula})")
    assert ("lacks Bose symmetry in its legs 2 and 3" in exchange_fault(model, rule)) == is_faulty


def bubble(first, second, mass=0):
    lines = ("photon", "in", 1), ({"type": "fermion", "mass": mass}, 1, 2, 1), ("photon", 2, "out")
    return Diagram.from_lines(None, *lines, nodes={1: {"rule": first}, 2: {"rule": second}})


def test_opposite_phases_cancel():
    with_phases = bubble("i e exp(i x) gamma(mu)", "i e exp(-i x) gamma(mu)")
    assert poles(with_phases).sum == poles(bubble("i e gamma(mu)", "i e gamma(mu)")).sum


def test_the_missing_mass_of_a_table_is_no_symbol():
    with pytest.raises(InputError, match="in its mass: 'nan' cannot name a constant"):
        bubble("i e gamma(mu)", "i e gamma(mu)", mass=float("nan"))
