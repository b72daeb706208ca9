import pickle

import networkx as nx
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from toy_models import toy_model

from feyngraph import Diagram, InputError, Refusal, diagrams, evaluate, load_model

BUBBLE = [("gluon", "in", 1), ("quark", 1, 2, 1), ("gluon", 2, "out")]


def test_a_networkx_graph_gives_the_quark_loop():
    graph = nx.MultiDiGraph()
    graph.add_edge("in", 1, particle="gluon")
    graph.add_edge(1, 2, particle="quark")
    graph.add_edge(2, 1, particle="quark")
    graph.add_edge(2, "out", particle="gluon")
    bubble = Diagram(graph, model="qcd", legs=["in", "out"])
    assert (bubble.legs, bubble.loops, bubble.weight) == (("gluon", "gluon"), 1, -1)
    assert bubble == Diagram.from_lines("qcd", *BUBBLE)
    assert bubble in diagrams("qcd", "gluon gluon", 1)
    assert evaluate(bubble).pole_part == {"transverse": sympy.sympify("4*TF*a*nf*pp/(3*ep)"), "longitudinal": 0}


def test_the_graph_comes_back_with_its_names_and_typed_edges():
    lines = [("e", "in", "left", "right", "out"), ({"particle": "Z", "momentum": "k"}, "left", "right")]
    diagram = Diagram.from_lines("electroweak", *lines)
    graph = diagram.graph
    assert isinstance(graph, nx.MultiDiGraph)
    assert sorted(graph.edges(data="style")) == [
        ("in", "left", "fermion"),
        ("left", "right", "Z"),
        ("left", "right", "fermion"),
        ("right", "out", "fermion"),
    ]
    again = Diagram(graph)
    assert (again.edges, again.names, again.pins) == (diagram.edges, diagram.names, {3: "k"})


def test_a_diagram_does_not_change():
    bubble = Diagram.from_lines("qcd", *BUBBLE)
    bubble.graph.clear()
    assert len(bubble.graph) == 4
    with pytest.raises(AttributeError, match="cannot be changed"):
        bubble.edges = ()
    assert pickle.loads(pickle.dumps(bubble)) == bubble


def test_an_antiparticle_reverses_the_arrow():
    against = Diagram.from_lines("qcd", ("gluon", "in", 1), ("quark", 1, 2), ("quark~", 1, 2), ("gluon", 2, "out"))
    assert against == Diagram.from_lines("qcd", *BUBBLE)


def test_legs_are_incoming_and_keep_their_order():
    lines = [("electron", "in", 1, 2, "out"), ("photon", 1, 2)]
    assert Diagram.from_lines("qed", *lines).legs == ("electron", "electron~")
    assert Diagram.from_lines("qed", *lines, legs=["out", "in"]).legs == ("electron~", "electron")


def test_lines_without_arrows_may_come_from_an_undirected_graph():
    graph = nx.MultiGraph([("in", 1), (1, 2), (1, 2), (1, 2), (2, "out")])
    nx.set_edge_attributes(graph, "phi", "particle")
    assert Diagram(graph, "phi4").weight == sympy.Rational(1, 6)
    with pytest.raises(InputError, match="need a directed graph"):
        Diagram(nx.MultiGraph([(0, 1, {"particle": "quark"})]), "qcd")


def test_attributes_of_the_users_own_are_left_alone():
    graph = Diagram.from_lines("qcd", *BUBBLE).graph
    nx.set_edge_attributes(graph, "red", "color")
    nx.set_node_attributes(graph, (0, 0), "pos")
    assert Diagram(graph).weight == -1


SOME = [*diagrams("qcd", "gluon gluon", 2), *diagrams("qcd", "quark ghost~ ghost quark~", 1, connected=True)]


@given(st.sampled_from(SOME), st.randoms())
def test_equality_is_up_to_isomorphism(diagram, random):
    names = random.sample(range(100), len(diagram.names))
    lines = []
    for tail, head, particle, _, _ in random.sample(diagram.edges, len(diagram.edges)):
        ways = (particle, names[tail], names[head]), (particle + "~", names[head], names[tail])
        lines.append(random.choice(ways))
    other = Diagram.from_lines("qcd", *lines, legs=names[: len(diagram.legs)])
    assert (other, hash(other), other.id, other.weight) == (diagram, hash(diagram), diagram.id, diagram.weight)
    assert SOME.count(other) == 1


def test_symmetries_are_the_automorphisms_that_networkx_finds():
    for diagram in diagrams(toy_model("a a a", "a a a a", "z z~ a"), "a", 2, connected=True):
        ends = nx.Graph()  # each end of an edge is a node, so that swaps and flips of edges count
        ends.add_nodes_from((node, {"kind": min(node, 1)}) for node in range(len(diagram.names)))
        for number, (tail, head, name, _, _) in enumerate(diagram.edges):
            ends.add_node((number, 0), kind=diagram.model.particle(name).anti)
            ends.add_node((number, 1), kind=name)
            nx.add_path(ends, [tail, (number, 0), (number, 1), head])
        assert sum(1 for _ in nx.vf2pp_all_isomorphisms(ends, ends, "kind")) == diagram.symmetries


def test_crossed_legs_and_other_models_make_other_diagrams():
    lines = [("electron", "a", 1, "c"), ("electron", "b", 2, "d"), ("photon", 1, 2)]
    t, u = (Diagram.from_lines("qed", *lines, legs=list(legs)) for legs in ("abcd", "abdc"))
    assert (t != u, t.weight) == (True, -u.weight)
    assert Diagram.from_lines("qcd", *BUBBLE) != Diagram.from_lines(load_model("qcd", "SU(3)"), *BUBBLE)


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        ([("gluon", 0, 1), ("qaurk", 1, 2, 1), ("gluon", 2, 3)], {}, "edge 1 -> 2: .*did you mean 'quark'"),
        ([("gluon", 0, 1), ("quark", 1, 2), ("gluon", 1, 2, 3)], {}, "vertex 1: a fermion or ghost line is broken"),
        ([("gluon", 0, 1), ("quark", 1, 2), ("quark", 1, 2), ("gluon", 2, 3)], {}, "vertex 1: .*edge 1 -> 2 reversed"),
        ([("quark", 0, "v", 1), ("gluon", 2, "v", 3)], {}, "vertex 'v': model 'qcd' has no rule for"),
        ([("gluon", 0, 1, 1), ("gluon", 2, 3, 3)], {}, "not connected: no path leads from node 0 to node 2"),
        (BUBBLE, {"legs": ["in", "ot"]}, "leg 'ot' is no node.*did you mean 'out'"),
        (BUBBLE, {"legs": ["in", "in"]}, "leg 'in' is listed twice"),
        (BUBBLE, {"legs": ["in", 1]}, "leg 1 has 3 edges"),
        (BUBBLE, {"legs": ["in"]}, "vertex 'out': .*list it in `legs`"),
        (BUBBLE, {"legs": "in"}, "list of nodes"),
        (BUBBLE, {"nodes": {1: {"shape": "blub"}}}, "vertex 1: .*did you mean 'blob'"),
        (BUBBLE, {"nodes": {1: {"Rule": None}}}, "vertex 1: .*did you mean 'rule'"),
        (BUBBLE, {"nodes": {1: {"rule": 1.5}}}, "vertex 1: its rule must be a Rule"),
        ([({"partcle": "gluon"}, 0, 1)], {}, "edge 0 -> 1: .*did you mean 'particle'"),
        ([({"name": "gluon"}, 0, 1)], {}, "edge 0 -> 1: it needs the name of a particle"),
        ([({"particle": "gluon", "momentum": "k^2"}, 0, 1)], {}, "edge 0 -> 1: cannot read the momentum"),
        ([("gluon", 0)], {}, "a line is a particle and two or more nodes"),
        ([], {}, "no edge"),
    ],
)
def test_a_message_names_what_is_at_fault(lines, options, message):
    with pytest.raises(InputError, match=message):
        Diagram.from_lines("qcd", *lines, **options)


def test_a_graph_and_a_model_are_needed():
    with pytest.raises(InputError, match="not from a list"):
        Diagram([(0, 1)], "qcd")
    with pytest.raises(InputError, match="needs a model"):
        Diagram(nx.MultiDiGraph([(0, 1)]))


def test_graphs_past_the_limits_are_refused():
    with pytest.raises(Refusal, match="at most 200 edges"):
        Diagram.from_lines("qcd", ("gluon", *range(202)))
    complete = [("gluon", *edge) for edge in nx.complete_graph(8).edges]
    with pytest.raises(Refusal, match="too many symmetries"):
        Diagram.from_lines("qcd", *complete, nodes={node: {"shape": "blob"} for node in range(8)})
