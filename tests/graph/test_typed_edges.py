"""With a model, a type stands for each particle that fits."""

import pickle
from collections import defaultdict

import networkx as nx
import pytest
import sympy

from feyngraph import (
    Diagram,
    DiagramSet,
    InputError,
    Refusal,
    diagrams,
    divergent_subgraphs,
    evaluate,
    load_model,
    poles,
    route,
)
from feyngraph.cli import main

S_TO_D = [("s", "in", 1), ("fermion", 1, 2), ("W", 1, 2), ("d", 2, "out")]
W_BUBBLE = [("photon", "in", 1), ("W", 1, 2, 1), ("photon", 2, "out")]


def electroweak(*lines, **options):
    return Diagram.from_lines("electroweak", *lines, **options)


def with_types(diagram):
    """The diagram's graph, with a type in place of the particle of each inner edge."""
    graph = diagram.graph
    for *_, number, attributes in graph.edges(keys=True, data=True):
        if number >= len(diagram.legs):
            attributes["type"] = attributes["style"]
            del attributes["particle"]
    return Diagram(graph)


def shape(diagram):
    """What is left of a diagram when only types are told apart, as a graph for networkx to compare."""
    graph = nx.DiGraph()
    graph.add_nodes_from((node, {"mark": min(node, len(diagram.legs))}) for node in range(len(diagram.names)))
    for number, edge in enumerate(diagram.edges):
        particle = diagram.model.particle(edge.particle)
        graph.add_node(middle := f"edge {number}", mark=particle.style)
        graph.add_edges_from([(edge.tail, middle), (middle, edge.head)])
        if not particle.anticommutes:
            graph.add_edges_from([(middle, edge.tail), (edge.head, middle)])
    return graph


@pytest.mark.parametrize(
    ("model", "legs", "loops"),
    [
        ("electroweak", "photon photon", 1),
        ("electroweak", "W+ W-", 1),
        ("electroweak", "H", 1),
        ("electroweak", "s d~ photon", 1),
        ("electroweak", "Z W+ W-", 1),
        ("electroweak", "nu_e nu_e~", 2),
        ("qcd", "gluon gluon", 2),
        ("scalar-qed", "photon photon", 2),
        ("scalar-qed", "", 2),
        pytest.param("electroweak", "W+ W-", 2, marks=pytest.mark.slow),
        pytest.param("sm", "H H~", 2, marks=pytest.mark.slow),
    ],
)
def test_a_typed_graph_is_the_part_of_the_generated_set_that_has_its_shape(model, legs, loops):
    buckets = defaultdict(list)
    for diagram in diagrams(model, legs, loops):
        graph = shape(diagram)
        bucket = buckets[tuple(sorted(str(mark) for _, mark in graph.nodes(data="mark")))]
        alike = next((found for other, found in bucket if nx.is_isomorphic(graph, other, dict.__eq__)), None)
        if alike is None:
            bucket.append((graph, alike := []))
        alike.append(diagram)
    assert buckets
    for _, alike in (pair for bucket in buckets.values() for pair in bucket):
        expanded = with_types(alike[-1]).expand()
        assert sorted((d.id, d.weight) for d in expanded) == sorted((d.id, d.weight) for d in alike)


def test_one_graph_is_the_sum_over_the_up_quarks():
    typed = electroweak(*S_TO_D)
    each = [electroweak(S_TO_D[0], (quark, 1, 2), ("W-", 1, 2), S_TO_D[3]) for quark in "uct"]
    assert list(typed.expand()) == each
    assert [share.diagram for share in poles(typed).diagrams] == each
    assert evaluate(typed, order=0).sum == evaluate(each, order=0).sum
    assert evaluate(typed, order=0).sum["slash_left"] != 0


def test_the_two_charges_of_a_w_loop_are_one_diagram_whichever_way_the_arrows_point():
    expected = electroweak(W_BUBBLE[0], ("W+", 1, 2, 1), W_BUBBLE[2])
    assert electroweak(*W_BUBBLE) == electroweak(W_BUBBLE[0], ("W", 1, 2), ("W", 1, 2), W_BUBBLE[2]) == expected
    undirected = nx.MultiGraph()
    for style, *nodes in W_BUBBLE:
        nx.add_path(undirected, nodes, type=style)
    assert Diagram(undirected, "electroweak") == expected
    assert expected.weight == 1


def test_each_diagram_has_its_own_weight():
    bubbles = electroweak(("H", "in", 1), ("scalar", 1, 2, 1), ("H", 2, "out")).expand()
    assert {d.edges[-1].particle: d.weight for d in bubbles} == {"H": sympy.S.Half, "G0": sympy.S.Half, "G+": 1}


def test_a_diagram_that_two_graphs_of_a_list_share_is_added_once():
    typed = electroweak(*S_TO_D)
    assert len(poles([typed, typed.expand()[0], typed]).diagrams) == 3


def test_a_w_leg_brings_in_a_positive_charge_unless_the_graph_decides():
    assert electroweak(("W", "in", 1), ("fermion", 1, 2, 1), ("W", 2, "out")).legs == ("W+", "W-")
    assert electroweak(("W", "in", 1), ("d", 1, 2), ("u", 2, 1), ("W", 2, "out")).legs == ("W-", "W+")


def test_legs_are_not_summed_over():
    typed = electroweak(("fermion", "in", 1, 2, "out"), ("gluon", 1, 2))
    assert route(typed).loops == ("k",)
    with pytest.raises(InputError, match=r"edge 'in' -> 1: .*needs a particle: one of u, c, t, d, s, b"):
        poles(typed)


def test_beside_a_particle_type_and_mass_are_the_users_own():
    own = {"particle": "quark", "type": "thick", "mass": object(), "types": 1, "mass2": 2}
    lines = ("gluon", "in", 1), ("gluon", 2, "out")
    assert Diagram.from_lines("qcd", *lines, (own, 1, 2, 1)) == Diagram.from_lines("qcd", *lines, ("quark", 1, 2, 1))


def test_pins_follow_the_edge_as_it_was_drawn():
    typed = electroweak(*S_TO_D[:2], ({"type": "W", "momentum": "l"}, 1, 2), S_TO_D[3])
    routings = {route(diagram).edges[2:] for diagram in (typed, *typed.expand())}
    assert routings == {("p-l", "-l")}  # the W+ flows from 2 to 1


def test_a_formula_takes_the_place_of_each_vertex_that_fits():
    lines = ("photon", "in", 1), ("fermion", 1, 2, 1), ("photon", 2, "out")
    typed = electroweak(*lines, nodes={1: {"rule": "i x gamma(mu)"}})
    assert len(typed.expand()) == len(electroweak(*lines).expand()) == 9
    assert typed != electroweak(*lines, nodes={1: {"rule": "i y gamma(mu)"}})
    assert poles(typed).sum["transverse"] == 0  # three colours of u and d and one electron have no charge in all
    assert all(share.value["transverse"].has(sympy.Symbol("x")) for share in poles(typed).diagrams)


def test_an_own_rule_fixes_the_particles_at_its_vertex():
    rule = load_model("electroweak").rule(("t", "t~", "photon"))
    typed = electroweak(("photon", "in", 1), ("fermion", 1, 2, 1), ("photon", 2, "out"), nodes={1: {"rule": rule}})
    assert typed == electroweak(("photon", "in", 1), ("t", 1, 2, 1), ("photon", 2, "out"))


def test_a_typed_graph_survives_every_round_trip(tmp_path):
    typed = electroweak(*S_TO_D, incoming=1)
    typed.save(tmp_path / "one.json")
    DiagramSet.load(tmp_path / "one.json").save(tmp_path / "set.json")
    copies = [Diagram.load(tmp_path / name) for name in ("one.json", "set.json")]
    for copy in (*copies, Diagram(typed.graph), pickle.loads(pickle.dumps(typed))):
        assert (copy, copy.expand()) == (typed, typed.expand())
        assert [diagram.incoming for diagram in (copy, *copy.expand())] == [1] * 4
    assert "<svg" in typed._repr_svg_()


def test_the_command_line_lists_the_diagrams(tmp_path, capsys):
    electroweak(*S_TO_D).save(tmp_path / "typed.json")
    assert main(["diagrams", str(tmp_path / "typed.json")]) == 0
    assert "3 diagrams for s d~" in capsys.readouterr().out


@pytest.mark.parametrize("use", [Diagram.amplitude, divergent_subgraphs])
def test_what_takes_one_diagram_says_how_to_get_it(use):
    with pytest.raises(InputError, match=r"expand\(\)"):
        use(electroweak(*S_TO_D))


@pytest.mark.parametrize(
    ("model", "lines", "message"),
    [
        ("qcd", [("quark", 0, 1, 2), ("W", 1, 3)], "edge 1 -> 3: no particle of model 'qcd' has the type 'W'"),
        ("electroweak", [("e", 0, 1), ("fermion", 1, 2), ("gluon", 1, 3)], "fit the fermion edge 1 -> 2 at vertex 1"),
        ("qcd", [("fermion", 0, 1), ("fermion", 2, 1), ("gluon", 1, 3)], "fit the fermion edge 0 -> 1 and the"),
        ("electroweak", [*S_TO_D[:3], ("e", 2, "out")], "fit the fermion edge 1 -> 2 and the W edge 1 -> 2"),
        ("qcd", [({"type": "quark"}, 0, 1)], "edge 0 -> 1: unknown type 'quark'; .*'particle'"),
        ("qcd", [({"typ": "gluon"}, 0, 1)], "edge 0 -> 1: .*did you mean 'type'"),
        ("qcd", [({"type": "fermion", "mass": "M"}, 0, 1)], "edge 0 -> 1: it cannot have a mass of its own"),
    ],
)
def test_a_type_that_does_not_fit_names_its_edge(model, lines, message):
    with pytest.raises(InputError, match=message):
        Diagram.from_lines(model, *lines)


def test_too_many_fillings_are_refused_only_when_they_are_asked_for(monkeypatch):
    monkeypatch.setattr("feyngraph.graph.fitting.MAX_TRIALS", 100)
    loops = [("fermion", n, n + 1, n) for n in (1, 3, 5)]
    chain = electroweak(*loops, *[("photon", n, n + 1) for n in (0, 2, 4, 6)])
    with pytest.raises(Refusal, match="name some particles"):
        chain.expand()


def test_two_graphs_that_are_one_diagram_give_a_warning():
    opposed = Diagram.from_lines("electroweak", *W_BUBBLE)
    parallel = Diagram.from_lines("electroweak", ("photon", "in", 1), ("W", 1, 2), ("W", 1, 2), ("photon", 2, "out"))
    with pytest.warns(UserWarning, match=f"the diagram {opposed.id} is given more than once"):
        assert len(poles([opposed, parallel]).diagrams) == 2
