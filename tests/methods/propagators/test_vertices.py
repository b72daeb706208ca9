import random
from dataclasses import replace

import networkx as nx
import pytest
import sympy
from sympy import I, expand

from feyngraph import Diagram, Refusal, diagrams, evaluate, load_model

a, xi, ep, pp, logp = sympy.symbols("a xi ep pp logp")


@pytest.mark.parametrize("loops", [1, 2])
def test_ward_identity(loops):
    """At zero photon momentum the vertex is its tree's coupling times ∂/∂p_μ of the self-energy."""
    legs = ["electron", "electron~", "photon"]
    slash = evaluate("qed", legs[:2], loops, order=1).sum["slash"]
    (tree,) = evaluate("qed", legs, 0, order=0).sum.values()
    vertex = evaluate("qed", legs, loops, order=1).sum
    assert set(vertex) == {"mu3", "g[mu3,p] p"}
    assert expand(vertex["mu3"] - tree * slash) == 0
    assert expand(vertex["g[mu3,p] p"] - tree * 2 * slash.diff(logp) / pp) == 0


@pytest.mark.parametrize("loops", [1, 2])
def test_taylors_theorem(loops):
    """In Landau gauge the ghost's vertex has no correction where the incoming ghost has no momentum."""
    legs = ["ghost~", "gluon", "ghost"]
    assert not any(evaluate("qcd", legs, loops, gauge="landau", order=0).sum.values())
    assert any(evaluate("qcd", legs, loops, gauge="feynman", order=0).sum.values())


def test_furrys_theorem():
    result = evaluate("qed", ["photon"] * 3, 1, order=0)
    assert not any(result.sum.values())
    assert all(any(share.value.values()) for share in result.diagrams)


def test_the_tree_vertex_has_peskin_and_schroeders_sign():
    assert evaluate("qcd", ["quark~", "quark", "gluon"], 0, order=0).sum == {"T(3, 1, 2) mu3": I * sympy.Symbol("g")}


def test_the_leg_without_momentum_can_be_chosen():
    last = evaluate("qed", ["electron", "electron~", "photon"], 1, order=0).sum
    first = evaluate("qed", ["photon", "electron", "electron~"], 1, order=0, zero_leg=1).sum
    assert first["mu1"] == last["mu3"]


def test_an_infrared_divergence_is_refused():
    """The triangle of scalars with a leg at zero momentum is ∫ d^dk/k⁴ at small k."""
    in_six = load_model("phi3")
    assert evaluate(in_six, ["phi"] * 3, 1, massive=False).pole_part["scalar"] != 0
    with pytest.raises(Refusal, match=r"infrared.*poles"):
        evaluate(replace(in_six, dimension=4), ["phi"] * 3, 1, massive=False)


def shuffled(diagram, rng):
    """The same graph with other names, its edges in another order, and some of them turned round."""
    graph, old = nx.MultiDiGraph(), diagram.graph
    names = dict(zip(old, rng.sample(range(100, 200), len(old)), strict=True))
    for tail, head, particle in rng.sample(list(old.edges(data="particle")), old.number_of_edges()):
        if rng.random() < 0.5:
            tail, head, particle = head, tail, diagram.model.particle(particle).anti
        graph.add_edge(names[tail], names[head], particle=particle)
    return Diagram(graph, diagram.model, [names[leg] for leg in diagram.names[: len(diagram.legs)]])


@pytest.mark.parametrize("legs", [["quark", "quark~", "gluon"], ["ghost~", "gluon", "ghost"], ["gluon"] * 3])
def test_no_value_depends_on_how_the_graph_was_typed(legs):
    rng = random.Random(7)
    for diagram in rng.sample(list(diagrams("qcd", legs, 2)), 6):
        assert evaluate(shuffled(diagram, rng), gauge=2, order=0).sum == evaluate(diagram, gauge=2, order=0).sum


def test_no_value_depends_on_the_routing():
    def bubble(momentum):
        pinned = {"particle": "gluon", "momentum": momentum}
        return Diagram.from_lines("qcd", ("quark", "in", 1, 2, "out"), (pinned, 1, 2))

    one, other = (evaluate(bubble(momentum), order=0).diagrams[0] for momentum in ("k", "p - q"))
    assert one.integrand != other.integrand
    assert one.value == other.value
