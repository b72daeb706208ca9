"""Typed graphs that have no model, lines from leg to leg, and the arrow of a process."""

import json

import networkx as nx
import pytest
import sympy

from feyngraph import Diagram, DiagramSet, InputError, Refusal, diagrams, divergent_subgraphs, evaluate, poles, route

QUARK = "i g T(a) gamma(mu)"
GHOST = "-g f(a1,a2,a3) p1(mu)"
GLUONS = "g f(a1,a2,a3) (g(mu1,mu2) (p1-p2)(mu3) + g(mu2,mu3) (p2-p3)(mu1) + g(mu3,mu1) (p3-p1)(mu2))"
HEAVY = {"type": "fermion", "mass": "m"}
DECAY = [("fermion", "b", 1, "c"), ("W", 1, 2), ("fermion", "nu", 2, "e"), ("fermion", "q", "q'")]
DECAY_LEGS = ["b", "q", "c", "e", "nu", "q'"]


def sketch(*lines, rules=(), **options):
    return Diagram.from_lines(None, *lines, nodes={n: {"rule": rule} for n, rule in enumerate(rules, 1)}, **options)


def bubble(inner, rule, outer="gluon"):
    return sketch((outer, "in", 1), (inner, 1, 2, 1), (outer, 2, "out"), rules=[rule] * 2)


def assert_agree(ours, theirs, **values):
    """A sketch has no parameter a and no copies."""
    a, g, nf = sympy.symbols("a g nf")
    values = {a: g**2 / (16 * sympy.pi**2), nf: 1} | {sympy.Symbol(k): sympy.Symbol(v) for k, v in values.items()}
    assert any(value != 0 for value in theirs.values())
    for mine, value in zip(ours.values(), theirs.values(), strict=True):
        assert sympy.expand(mine - value.subs(values)) == 0


def test_three_sketches_add_up_to_the_gluon_self_energy():
    loops = [bubble(HEAVY, QUARK), bubble("ghost", GHOST), bubble("gluon", GLUONS)]
    assert [loop.weight for loop in loops] == [-1, -1, sympy.S.Half]
    assert_agree(poles(loops).sum, poles("qcd", "gluon gluon", 1).sum)


@pytest.mark.parametrize(("legs", "loops"), [("quark quark~", 2), ("quark~ quark gluon", 1), ("ghost~ ghost gluon", 1)])
def test_a_sketch_with_the_rules_of_qcd_has_the_pole_of_its_diagram(legs, loops):
    rules = {"quark": QUARK, "ghost": GHOST, "gluon": GLUONS}
    for diagram in diagrams("qcd", legs, loops, self_loops=False):
        graph = diagram.graph
        del graph.graph["model"]
        for node, rule in enumerate(diagram.rules, len(diagram.legs)):
            graph.nodes[node]["rule"] = rules[rule.particles[1]]
        for *_, attributes in graph.edges(data=True):
            attributes |= HEAVY if attributes.pop("particle") == "quark" else {"type": attributes["style"]}
        assert_agree(poles(Diagram(graph)).sum, poles(diagram).sum)


def test_a_massive_w_has_the_propagator_of_the_r_xi_gauges():
    lines = ("fermion", "in", 1, 2, "out"), ({"type": "W", "mass": "M"}, 2, 1)
    ours = evaluate(sketch(*lines, rules=["i e/(sqrt(2) sw) gamma(mu) L"] * 2), order=0)
    lines = ("e", "in", 1), ("nu_e", 1, 2), ("W+", 2, 1), ("e", 2, "out")
    theirs = evaluate(Diagram.from_lines("electroweak", *lines), order=0)
    assert_agree(ours.sum, theirs.sum, MW="M", xi_W="xi")


def test_colour_passes_through_a_vertex_that_does_not_name_it():
    lines = ("photon", "in", 1), ("fermion", 1, 2, 3, 4, 1), ("gluon", 2, 4), ("photon", 3, "out")
    diagram = sketch(*lines, rules=["i e gamma(mu)", QUARK] * 2)
    assert poles(diagram).diagrams[0].colour == sympy.sympify("CF*NR")


def test_a_line_that_meets_no_colour_has_none():
    lines = ("gluon", "in", 1), ("gluon", 3, "out"), ("fermion", 1, 2, 3, 4, 1), ("fermion", 5, 6, 5)
    current = "i e gamma(mu)"
    diagram = sketch(*lines, ("photon", 2, 5), ("photon", 4, 6), rules=[QUARK, current, QUARK, *[current] * 3])
    assert poles(diagram, gauge="feynman").diagrams[0].colour == sympy.Symbol("TF")


def test_lines_with_different_masses_are_different_particles():
    def weight(mass):
        lines = ("scalar", "in", 1, 2, "out"), ({"type": "scalar", "mass": mass}, 1, 2)
        return sketch(*lines, rules=["-i c"] * 2).weight

    assert (weight(0), weight("M"), weight(sympy.Symbol("M"))) == (sympy.S.Half, 1, 1)


def test_a_sketch_is_routed_drawn_and_saved_without_rules(tmp_path):
    graph = nx.MultiDiGraph()
    nx.add_path(graph, ["in", 1, 2, "out"], type="fermion", mass=sympy.Symbol("m"), note=object())
    graph.add_edge(1, 2, type="Z", momentum="l")
    diagram = Diagram(graph)
    assert route(diagram).edges == ("p", "p", "p-l", "l")
    diagram.draw(tmp_path / "sketch.svg", labels=["particles", "momenta"])
    diagram.save(tmp_path / "one.json")
    DiagramSet.load(tmp_path / "one.json").save(tmp_path / "set.json")
    assert (
        Diagram.load(tmp_path / "one.json") == Diagram.load(tmp_path / "set.json") == Diagram(diagram.graph) == diagram
    )
    assert list(diagram.expand()) == [diagram]
    with pytest.raises(Refusal, match="vertex 1 cannot be evaluated: it has no rule"):
        poles(diagram)


def test_a_sketch_takes_a_model_later():
    graph = sketch(("gluon", "in", 1), ("fermion", 1, 2, 1), ("gluon", 2, "out")).graph
    assert Diagram(graph, "qcd") in diagrams("qcd", "gluon gluon", 1)


def test_a_spectator_keeps_its_momentum_and_adds_no_loop(tmp_path):
    decay = sketch(*DECAY, legs=DECAY_LEGS, incoming=2)
    assert decay.loops == 0
    assert route(decay).edges == ("p1", "p2", "-p3", "-p4", "-p1-p3-p4", "p1+p3")
    assert sketch(*DECAY, ("gluon", 1, 2)).loops == len(route(sketch(*DECAY, ("gluon", 1, 2))).loops) == 1
    with pytest.raises(InputError, match="do not add up to zero"):
        route(decay, external=["p", "q", "-p", "-q", "0", "0"])
    decay.save(tmp_path / "decay.json")
    copy = Diagram.load(tmp_path / "decay.json")
    assert (copy, copy.incoming, copy.names) == (decay, 2, decay.names)


@pytest.mark.parametrize("use", [poles, evaluate, Diagram.amplitude, divergent_subgraphs])
def test_a_graph_with_a_spectator_has_no_value(use):
    diagram = Diagram.from_lines("qcd", ("quark", "a", "b"), ("quark", "in", 1, 2, "out"), ("gluon", 1, 2))
    with pytest.raises(Refusal, match="spectator line between 'a' and 'b'"):
        use(diagram)


@pytest.mark.parametrize(("process", "version", "incoming"), [("t -> b W+", 2, 1), ("t b~ W-", 1, None)])
def test_a_file_has_the_new_version_only_if_it_needs_it(process, version, incoming, tmp_path):
    diagrams("electroweak", process, 0).save(tmp_path / "set.json")
    assert json.loads((tmp_path / "set.json").read_text())["version"] == version
    assert [diagram.incoming for diagram in DiagramSet.load(tmp_path / "set.json")] == [incoming]


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (DECAY, {"incoming": 7}, "before the arrow must be from 0 to 6, not 7"),
        ([("gluon", 0, 2)], {"rules": [None]}, "node 1 has no edge"),
        ([({"particle": "gluon"}, 0, 1)], {}, "edge 0 -> 1: a Diagram needs a model"),
        ([("fermion", 0, 1), ("gluon", 2, 1, 3)], {}, "vertex 1: a fermion or ghost line is broken"),
        ([({"type": "Z", "mas": "M"}, 0, 1)], {}, "edge 0 -> 1: .*did you mean 'mass'"),
        ([({"type": "Z", "mass": "__import__('os')"}, 0, 1)], {}, "edge 0 -> 1: in its mass"),
        ([({"type": "Z", "mass": "ep"}, 0, 1)], {}, "ep cannot name"),
        ([("W", 0, 1), ("W", 2, 1), ("Z", 1, 3)], {"rules": ["c"]}, "vertex 1: the arrows of its W lines clash"),
        ([("fermion", 0, 1), ("fermion", 2, 1), ("Z", 1, 3)], {"rules": ["gamma(mu)"]}, "fermions clash"),
        ([("scalar", 0, 1, 2), ("gluon", 1, 3)], {"rules": ["T(a,i1,i2) p1(mu)"]}, "real scalar"),
        ([("fermion", 0, 1, 2, 3), ("gluon", 1, 2)], {"rules": [QUARK, "gamma(mu)"]}, "vertex 2: .*index 3 must occur"),
    ],
)
def test_a_faulty_sketch_is_explained(lines, options, message):
    with pytest.raises(InputError, match=message):
        sketch(*lines, **options)


@pytest.mark.parametrize("factor", ["-ie", "ig", "igs", "Ig", "iy_t", "ilambda", "iλ", "1j*e"])
def test_an_imaginary_unit_that_would_be_read_as_a_constant_is_an_error(factor):
    with pytest.raises(InputError, match="imaginary unit"):
        bubble("fermion", f"{factor} gamma(mu)")


def test_an_edge_that_a_digraph_has_lost_is_pointed_out():
    graph = nx.DiGraph()
    nx.add_path(graph, ["in", 1, 2, "out"], type="gluon")
    graph.add_edge(1, 2, type="gluon")
    with pytest.warns(UserWarning, match="1 and 2 .* DiGraph keeps only the last"):
        Diagram(graph)
    with pytest.raises(InputError, match="DiGraph keeps only the last"):
        Diagram(graph, "qcd")
