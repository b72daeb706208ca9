from fractions import Fraction

import networkx as nx
import pytest
import sympy
from sympy import I, Rational, expand, pi

from feyngraph import Diagram, diagrams, evaluate

a, CA, CF, TF, nf, xi, ep, pp, logp = sympy.symbols("a CA CF TF nf xi ep pp logp")


def same(got, expected):
    return expand(got - expected) == 0


def quark_bubble():
    graph = nx.MultiDiGraph()
    graph.add_edge("in", 1, particle="gluon")
    graph.add_edge(1, 2, particle="quark")
    graph.add_edge(2, 1, particle="quark")
    graph.add_edge(2, "out", particle="gluon")
    return Diagram(graph, model="qcd", legs=["in", "out"])


def test_the_quark_bubble():
    result = evaluate(quark_bubble())
    assert result.pole_part == {"transverse": 4 * a * TF * nf * pp / (3 * ep), "longitudinal": 0}
    assert same(result.finite_part["transverse"], a * TF * nf * pp * (Rational(20, 9) - 4 * logp / 3))
    (share,) = result.diagrams
    assert (share.weight, share.colour) == (-1, TF * nf)


def test_the_integrand_of_the_quark_bubble():
    (share,) = evaluate(quark_bubble()).diagrams
    dot, (mu, nu, g) = sympy.Function("g"), sympy.symbols("mu1 mu2 g")
    k, p = sympy.symbols(share.routing.loops + share.routing.externals)
    (sign,) = (s for s in (1, -1) if share.integrand.has(dot(k + s * p, k + s * p)))
    # -(i g)² i² tr[γ^μ k̸ γ^ν (k̸ ± p̸)]
    trace = 4 * (
        2 * dot(mu, k) * dot(nu, k)
        + sign * (dot(mu, k) * dot(nu, p) + dot(mu, p) * dot(nu, k))
        - dot(nu, mu) * (dot(k, k) + sign * dot(k, p))
    )
    numerator = share.integrand * dot(k, k) * dot(k + sign * p, k + sign * p)
    assert same(numerator.subs(dot(mu, nu), dot(nu, mu)), -(g**2) * TF * nf * trace)


def test_gluon_and_ghost_loops_one_by_one():
    """Π^μν = (x p² g^μν + y p^μ p^ν) CA a/ep has transverse = -x p² and longitudinal = -(x + y) p²."""
    poles = {}
    for share in evaluate("qcd", ["gluon", "gluon"], 1, gauge="feynman").diagrams:
        if share.pole_part["transverse"] != 0:
            x, total = (-share.pole_part[name] * ep / (CA * a * pp) for name in ("transverse", "longitudinal"))
            poles[share.diagram.edges[-1].particle] = (x, total - x)
    assert poles["gluon"] == (Rational(19, 12), Rational(-11, 6))
    assert poles["ghost"] == (Rational(1, 12), Rational(1, 6))


def test_one_loop_quark_and_ghost():
    quark = evaluate("qcd", ["quark", "quark~"], 1, order=0).sum
    assert same(quark["slash"], a * CF * xi * (1 / ep + 1 - logp))
    assert quark["scalar"] == 0
    ghost = evaluate("qcd", ["ghost", "ghost~"], 1, order=0).sum
    assert same(ghost["scalar"], -a * CA * pp * ((3 - xi) / 4 * (1 / ep - logp) + 1))


def test_the_order_of_the_legs_does_not_matter():
    for legs in (["quark", "quark~"], ["ghost", "ghost~"]):
        assert evaluate("qcd", legs, 2, order=0).sum == evaluate("qcd", legs[::-1], 2, order=0).sum


def test_figure_one_of_the_paper():
    graph = nx.MultiDiGraph()
    graph.add_edges_from([("in", 1), (1, 2), (1, 3), (4, "out")], particle="gluon")
    graph.add_edges_from([(2, 4), (4, 3), (3, 2)], particle="quark")
    result = evaluate(Diagram(graph, "qcd", ["in", "out"]), gauge="feynman", order=0).sum
    eps, elog, g4 = 2 * ep, logp, (16 * pi**2 * a) ** 2
    A = -48 + (48 * elog - 76) * eps + (-24 * elog**2 + 76 * elog + 2 * pi**2 - Rational(193, 3)) * eps**2
    B = 12 + (-12 * elog - 59) * eps + (6 * elog**2 + 59 * elog - pi**2 / 2 - Rational(2819, 12)) * eps**2
    factor = I * g4 * CA * TF * nf * 4 / (55296 * eps**2 * pi**4)  # minus the paper's, in Peskin and Schroeder's rules
    assert same(-I * result["transverse"], factor * B * pp)
    assert same(-I * result["longitudinal"], factor * (A + B) * pp)


@pytest.mark.parametrize("loops", [1, 2])
def test_the_gluon_self_energy_is_transverse_beyond_its_finite_part(loops):
    result = evaluate("qcd", ["gluon", "gluon"], loops, order=2)
    assert result.sum["longitudinal"] == 0
    assert result.sum["transverse"].has(ep**2)
    assert any(share.value["longitudinal"] != 0 for share in result.diagrams)


def test_the_photon_self_energy_does_not_depend_on_the_gauge():
    result = evaluate("qed", ["photon", "photon"], 2, order=1)
    assert not result.sum["transverse"].has(xi)
    assert all(share.value["transverse"].has(xi) for share in result.diagrams)


@pytest.mark.parametrize(
    ("gauge", "value"), [("feynman", 1), ("Landau", 0), ("-3/2", Rational(-3, 2)), (Fraction(3), 3)]
)
def test_a_fixed_gauge_is_the_general_one_at_that_value(gauge, value):
    general = evaluate("qcd", ["quark", "quark~"], 2, order=0).sum["slash"]
    assert same(evaluate("qcd", ["quark", "quark~"], 2, order=0, gauge=gauge).sum["slash"], general.subs(xi, value))


def test_a_named_group_is_the_general_one_at_its_invariants():
    general = evaluate("qcd", ["gluon", "gluon"], 2).sum["transverse"]
    su3 = evaluate("qcd", ["gluon", "gluon"], 2, group="SU(3)").sum["transverse"]
    assert same(su3, general.subs({CA: 3, CF: Rational(4, 3), TF: Rational(1, 2)}))


def test_the_diagrams_add_up_to_the_sum():
    result = evaluate("qcd", ["gluon", "gluon"], 2, order=0)
    assert same(sum(share.value["transverse"] for share in result.diagrams), result.sum["transverse"])


def test_a_diagram_alone_has_its_value_in_the_set():
    everything = evaluate("qcd", ["ghost", "ghost~"], 2, order=0)
    for diagram, share in zip(diagrams("qcd", ["ghost", "ghost~"], 2), everything.diagrams, strict=True):
        assert evaluate(diagram, order=0).sum == share.value
