import random

import networkx as nx
import numpy as np
import pytest
from drawing import bubble, count_crossings, faults, layout_of, polylines

from feyngraph.diagram import Diagram
from feyngraph.generate.diagrams import diagrams as generate
from feyngraph.pictures.layout.layouts import Layouts
from feyngraph.pictures.options import Options
from feyngraph.pictures.picture import MAX_LINES, arrange
from feyngraph.pictures.targets import svg
from feynrules.errors import Refusal

SELF_ENERGIES = ("gluon gluon", "quark quark~", "ghost ghost~")
VERTICES = ("gluon gluon gluon", "quark quark~ gluon", "ghost ghost~ gluon")
QCD_SETS = [(legs, loops) for legs in SELF_ENERGIES for loops in (1, 2, 3)]
QCD_SETS += [(legs, loops) for legs in VERTICES for loops in (1, 2)] + [("gluon gluon gluon gluon", 1)]


def all_faults(diagrams, **limits):
    assert diagrams
    return {diagram.id: found for diagram in diagrams if (found := faults(diagram, layout_of(diagram), **limits))}


def needs_no_crossing(diagram):
    """With all legs on the outside: planar once they are joined to one more point."""
    legs = len(diagram.legs)
    return nx.is_planar(nx.Graph([edge[:2] for edge in diagram.edges] + [(leg, -1) for leg in range(legs)]))


@pytest.mark.parametrize(("legs", "loops"), QCD_SETS)
def test_no_line_meets_a_foreign_vertex_or_merges_with_another(legs, loops):
    assert all_faults(generate("qcd", legs, loops)) == {}


@pytest.mark.parametrize(("legs", "loops"), QCD_SETS[:-1])
def test_only_what_is_not_planar_has_a_crossing(legs, loops):
    for diagram in generate("qcd", legs, loops):
        assert count_crossings(layout_of(diagram)) == (not needs_no_crossing(diagram)), diagram.id


def test_one_of_the_twenty_three_loop_photon_self_energies_has_a_crossing():
    counts = [count_crossings(layout_of(diagram)) for diagram in generate("qed", "photon photon", 3)]
    assert sorted(counts) == [0] * 19 + [1]


@pytest.mark.parametrize(
    ("model", "legs", "loops"),
    [
        ("qcd", "gluon gluon gluon gluon", 0),
        ("qcd", "gluon gluon gluon gluon gluon", 0),
        ("qed", "electron electron electron~ electron~", 1),
        ("qed", "electron electron~ photon", 1),
        ("qcd", "gluon", 2),
        ("qcd", "", 3),
        ("qcd", "quark quark~", 2),
        ("phi4", "", 4),
        ("phi4", "phi phi", 3),
    ],
)
def test_trees_tadpoles_vacuum_graphs_and_corrected_legs(model, legs, loops):
    assert all_faults(generate(model, legs, loops, connected=True), room=0.15) == {}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "legs", "loops", "step"),
    [
        ("qcd", "gluon gluon", 4, 29),
        ("qed", "photon photon", 4, 1),
        ("qcd", "quark quark~", 4, 17),
        ("qed", "electron electron~ photon", 3, 1),
        ("qcd", "gluon gluon gluon gluon", 2, 5),
        ("qed", "photon photon photon photon", 2, 1),
        ("phi4", "phi phi phi phi", 4, 5),
    ],
)
def test_four_loops_and_boxes(model, legs, loops, step):
    assert all_faults(generate(model, legs, loops)[::step], room=0.1) == {}


@pytest.mark.parametrize("legs", SELF_ENERGIES)
def test_three_loops_leave_two_millimetres_around_each_vertex_when_4_cm_wide(legs):
    for diagram in generate("qcd", legs, 3):
        layout = layout_of(diagram)
        points = np.array(layout.points)
        nearest = np.sort(abs(points[:, None] - points), axis=1)[:, 1].min()
        assert nearest * 4 / np.ptp(np.concatenate(polylines(layout, 12)).real) > 0.2, diagram.id


def test_a_self_energy_with_its_legs_exchanged_is_its_mirror_image():
    lines = [("gluon", 0, "a", "c", "b", 1), ("gluon", "c", "a", "b")]
    one, other = (layout_of(Diagram.from_lines("qcd", *lines, legs=legs)) for legs in ([0, 1], [1, 0]))
    middles = np.array([arc.middle for arc in other.arcs])
    assert all(abs(middles + np.conj(arc.middle)).min() < 1e-6 for arc in one.arcs)


@pytest.mark.parametrize(("model", "legs"), [("qcd", "gluon gluon gluon gluon"), ("phi4", "phi phi phi phi")])
def test_a_one_loop_box_has_at_most_one_crossing(model, legs):
    assert {count_crossings(layout_of(diagram)) for diagram in generate(model, legs, 1)} == {0, 1}


def test_a_fermion_loop_between_photons_is_one_circle_with_level_legs():
    for diagram in generate("qed", "photon photon", 2):
        layout = layout_of(diagram)
        assert [point.imag for point in layout.points[:2]] == pytest.approx([0, 0], abs=1e-9)
        loop = [arc for arc, edge in zip(layout.arcs, diagram.edges, strict=True) if edge.particle == "electron"]
        assert np.ptp(abs(np.concatenate([arc.at(np.linspace(0, 1, 9)) for arc in loop]))) < 1e-6


def test_an_open_fermion_line_is_straight():
    for diagram in generate("qed", "electron electron~", 2):
        arcs = zip(layout_of(diagram).arcs, diagram.edges, strict=True)
        level = [abs(arc.middle.imag) < 1e-6 for arc, edge in arcs if edge.particle == "electron"]
        assert sum(level) == (5 if diagram.sign > 0 else 3)


def test_the_t_and_u_channels_share_their_legs_and_look_different():
    layouts = [layout_of(d) for d in generate("qed", "electron electron electron~ electron~", 0, connected=True)]
    assert layouts[0].points[:4] == pytest.approx(layouts[1].points[:4])
    assert sorted(map(count_crossings, layouts)) == [0, 1]


def renamed(diagram, seed):
    """The same diagram with other names, its edges in another order, and its bosons given either way round."""
    rng = random.Random(seed)
    names = rng.sample(range(100), len(diagram.names))
    lines = []
    for edge in rng.sample(diagram.edges, len(diagram.edges)):
        turned = (diagram.model.particle(edge.particle).anti, names[edge.head], names[edge.tail])
        lines.append(rng.choice([(edge.particle, names[edge.tail], names[edge.head]), turned]))
    return Diagram.from_lines(diagram.model, *lines, legs=names[: len(diagram.legs)])


@pytest.mark.parametrize(
    ("legs", "loops", "step"), [("gluon gluon", 2, 1), ("gluon gluon", 3, 17), ("quark quark~ gluon", 2, 3), ("", 3, 4)]
)
def test_isomorphic_graphs_get_the_same_picture(legs, loops, step):
    diagrams = generate("qcd", legs, loops, connected=not legs)[::step]
    copies = [renamed(diagram, seed) for seed, diagram in enumerate(diagrams)]
    assert svg(copies, labels="particles") == svg(diagrams, labels="particles")


def test_a_layout_does_not_depend_on_what_was_laid_out_before():
    for diagram in generate("qcd", "gluon gluon", 3)[::11]:
        assert layout_of(diagram) == arrange(diagram, Options(), Layouts())[1]


def test_a_pinned_vertex_takes_its_leg_along():
    diagram = bubble()
    free, pinned = layout_of(diagram), layout_of(diagram, positions={"a": (-2, 1)})
    a, end = diagram.names.index("a"), diagram.names.index("in")
    assert pinned.points[a] == -2 + 1j
    assert pinned.points[end] - pinned.points[a] == pytest.approx(free.points[end] - free.points[a])
    assert faults(diagram, pinned) == []


def test_lines_between_pinned_vertices_are_straight_unless_they_would_merge():
    lines = [("gluon", 0, "a"), ("quark", "a", "b", "c", "d", "a"), ("gluon", "b", "d"), ("gluon", "c", 1)]
    kite = Diagram.from_lines("qcd", *lines, legs=[0, 1])
    diamond = layout_of(kite, positions={"a": (-1, 0), "b": (0, 1), "c": (1, 0), "d": (0, -1)})
    assert [arc.bend for arc in diamond.arcs] == pytest.approx([0] * 7)
    assert faults(bubble(), layout_of(bubble(), positions={"a": (0, 0), "b": (2, 0)})) == []


def test_a_bend_is_to_the_left_as_the_edge_is_named():
    diagram = bubble()
    for name, degrees in ((("in", "a"), 40), (("a", "in"), -40), (0, 40)):
        assert layout_of(diagram, bends={name: degrees}).arcs[0].middle.imag > 0.1
    flat = layout_of(diagram, bends={("a", "b"): 0})
    assert sorted(round(abs(arc.bend), 2) for arc in flat.arcs) == [0, 0, 0, 1.57]


def test_the_bend_of_a_self_loop_is_its_direction():
    [tadpole] = generate("phi4", "phi phi", 1)
    assert np.angle(layout_of(tadpole, bends={2: -90}).arcs[2].middle) == pytest.approx(-np.pi / 2)


@pytest.mark.parametrize("left", [[0], [1], [2], [1, 0], [0, 2]])
def test_the_chosen_legs_come_from_the_left_from_top_to_bottom(left):
    for diagram in generate("qcd", "quark quark~ gluon", 1):
        layout = layout_of(diagram, left=left)
        assert (
            sorted((leg for leg in range(3) if layout.points[leg].real < 0), key=lambda leg: -layout.points[leg].imag)
            == left
        )
        assert faults(diagram, layout) == []


def ladder(rungs):
    rails = [("electron", "a", *range(rungs), "b", *range(2 * rungs - 1, rungs - 1, -1), "a")]
    photons = [("photon", "in", "a"), ("photon", "b", "out"), *(("photon", n, n + rungs) for n in range(rungs))]
    return Diagram.from_lines("qed", *rails, *photons, legs=["in", "out"])


def test_a_long_ladder_is_drawn_and_a_longer_one_refused():
    assert count_crossings(layout_of(ladder(9))) == 0
    with pytest.raises(Refusal, match=f"the limit is {MAX_LINES}"):
        layout_of(ladder(MAX_LINES // 3))
