from itertools import combinations

import numpy as np
import pytest
from drawing import bubble, layout_of, meet, polylines
from matplotlib.backends.backend_agg import FigureCanvasAgg

from feyngraph.commands.draw import draw
from feyngraph.diagram import Diagram
from feyngraph.generate.diagrams import diagrams as generate
from feyngraph.pictures import strokes
from feyngraph.pictures.inking import Inker
from feyngraph.pictures.layout.arc import Arc
from feyngraph.pictures.layout.layouts import Layouts
from feyngraph.pictures.options import Options
from feyngraph.pictures.picture import BLACK, RED, arrange, pictures
from feyngraph.pictures.text import half_size

STYLES = ("gluon", "photon", "W", "Z", "fermion", "ghost", "scalar")


def traced(ink, count=7):
    t = np.linspace(0, 1, count, endpoint=False)
    return (ink.curves @ np.array([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])).ravel()


def inks_of(diagram, **options):
    return Inker().lines(*arrange(diagram, Options.checked(options), Layouts()))


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(("length", "bend"), [(0.3, 0), (1.0, 0.5), (2.71, -1.5), (0.5, 2.6)])
def test_a_stroke_lands_on_both_vertices_and_keeps_to_its_arc(style, length, bend):
    arc = Arc.between(1j, 1j + length, bend)
    ink = strokes.line(style, arc)
    assert (ink.curves[0, 0], ink.curves[-1, -1]) == pytest.approx((arc.start, arc.end), abs=2e-3)
    assert arc.locate(traced(ink))[0].max() < 1.15 * strokes.AMPLITUDE


def test_all_styles_differ():
    inks = [strokes.line(style, Arc.between(0j, 2)) for style in STYLES]
    assert len({(ink.curves.tobytes(), ink.width) for ink in inks}) == len(STYLES)


def test_long_and_short_gluons_have_one_wavelength():
    for length in (1, 2.2, 5):
        backwards = np.diff(traced(strokes.line("gluon", Arc.between(0j, length))).real) < 0
        assert length / (np.diff(backwards.astype(int)) == 1).sum() == pytest.approx(0.22, abs=0.035)


def test_the_four_gluon_self_loop_is_a_visible_closed_coil():
    [diagram] = [diagram for diagram in generate("qcd", "gluon gluon", 1) if len(diagram.edges) == 3]
    [coil] = inks_of(diagram)[2]
    points = traced(coil)
    assert coil.curves[0, 0] == pytest.approx(coil.curves[-1, -1], abs=1e-6)
    assert abs(points - points.mean()).min() > 0.3
    assert len(coil.curves) > 4 * 12


def test_an_arrow_points_along_the_particle():
    diagram = bubble()
    layout = layout_of(diagram)
    for number, inks in inks_of(diagram).items():
        heads = [ink.curves[:, 0] for ink in inks if ink.width == 0]
        assert len(heads) == (diagram.edges[number].particle == "electron")
        for tip, *_ in heads:
            edge = diagram.edges[number]
            assert abs(tip - layout.points[edge.head]) < abs(tip - layout.points[edge.tail])


def test_a_crossing_has_a_gap():
    [crossed] = [
        (diagram, pair)
        for diagram in generate("qed", "photon photon", 3)
        for lines in [polylines(layout_of(diagram))]
        for pair in combinations(range(len(lines)), 2)
        if meet(lines[pair[0]], lines[pair[1]])
    ]
    inks = inks_of(crossed[0])
    first, second = (np.concatenate([traced(ink) for ink in inks[edge]]) for edge in crossed[1])
    assert abs(first[:, None] - second).min() > 0.05


@pytest.mark.parametrize("shape", ["blob", "cross"])
def test_lines_stop_at_the_rim_of_a_blob_or_cross(shape):
    diagram = bubble(a={"shape": shape})
    centre = layout_of(diagram).points[diagram.names.index("a")]
    nearest = min(abs(traced(ink) - centre).min() for inks in inks_of(diagram).values() for ink in inks)
    assert nearest == pytest.approx(strokes.RADIUS[shape], abs=0.02)


def test_highlighting_colours_only_the_subgraph():
    [picture] = pictures([bubble()], Options(highlight=[("a", "b")]))
    assert {(mark.note, mark.colour) for mark in picture.marks} == {
        ("photon", BLACK),
        ("electron", RED),
        ("vertices", RED),
    }


def test_shrinking_a_subgraph_leaves_its_counterterm_graph():
    [diagram] = [diagram for diagram in generate("qed", "electron electron~", 2) if diagram.sign < 0]
    photon_ends = [node for edge in diagram.edges if edge.particle == "photon" for node in edge[:2]]
    leg_ends = [node for edge in diagram.edges[:2] for node in edge[:2]]
    sketch, _ = arrange(diagram, Options(shrink=[tuple(set(photon_ends) - set(leg_ends))]), Layouts())
    cross = sketch.shapes.index("cross")
    assert [stroke.particle for stroke in sketch.strokes if cross in stroke[:2]] == ["photon", "photon"]
    assert len(sketch.strokes) == 5


def test_a_whole_vacuum_graph_shrinks_to_a_cross():
    [diagram] = generate("phi4", "", 2, connected=True)
    [picture] = pictures([diagram], Options(shrink=[0, 1]))
    assert {mark.note for mark in picture.marks} == {"vertices"}


def test_momentum_is_conserved_as_the_arrows_and_labels_show_it():
    names = {"k_{1}": 1, "k_{2}": 10, "p_{1}": 100, "p_{2}": 1000}
    for diagram in generate("qcd", "quark quark~ gluon", 2)[::3]:
        sketch, layout = arrange(diagram, Options(labels=("momenta",)), Layouts())
        balance = np.zeros(len(layout.points))
        for stroke in sketch.strokes:
            terms = filter(None, stroke.momentum.content.replace("-", "+-").split("+"))
            flow = stroke.momentum_sign * sum(-names[term[1:]] if term[0] == "-" else names[term] for term in terms)
            np.add.at(balance, [stroke.tail, stroke.head], [-flow, flow])
        assert list(balance[:2]) == [-100, -1000]
        assert not balance[3:].any()


@pytest.mark.parametrize("left", ["in", "out"])
def test_the_arrow_of_an_incoming_momentum_points_inwards(left):
    [picture] = pictures([bubble()], Options(labels=("momenta",), left=[left]))
    heads = [mark.ink.curves[:, 0] for mark in picture.marks if mark.note == "momenta" and mark.ink.width == 0]
    on_legs = [np.sign((head[0] - head[2]).real) for head in heads if abs(head[0].real) > 0.8]
    assert on_legs == [1 if left == "in" else -1] * 2


LABELLED = [(legs, loops) for legs in ("gluon gluon", "quark quark~", "ghost ghost~") for loops in (1, 2, 3)]
LABELLED += [(f"{legs} gluon", loops) for legs in ("gluon gluon", "quark quark~", "ghost ghost~") for loops in (1, 2)]


ALL_LABELS = ("particles", "momenta", "indices")


@pytest.mark.parametrize(
    ("legs", "loops"),
    [pytest.param(*case, marks=[pytest.mark.slow] * (len(case[0].split()) + case[1] > 4)) for case in LABELLED],
)
def test_no_label_is_clipped_or_touches_a_line_or_another_label(legs, loops):
    layouts = Layouts()
    for diagram in generate("qcd", legs, loops):
        [picture] = pictures([diagram], Options(labels=ALL_LABELS), layouts)
        assert len(picture.labels) == 2 * len(diagram.edges) + len(diagram.legs)
        ink = np.concatenate([traced(mark.ink, 4) for mark in picture.marks])
        boxes = [(label.centre, half_size(label.text)) for label in picture.labels]
        for number, (centre, half) in enumerate(boxes):
            for margin in (centre - half - picture.low, picture.high - centre - half):
                assert min(margin.real, margin.imag) > 0, diagram.id
            for others, their_half in [(ink, 0j), *boxes[:number]]:
                offset, reach = others - centre, half + their_half - (0.02 + 0.02j)
                assert not np.any((abs(offset.real) < reach.real) & (abs(offset.imag) < reach.imag)), diagram.id


def test_matplotlib_too_finds_every_label_inside_the_figure():
    for diagram in generate("qcd", "quark quark~ gluon", 1):
        figure = draw(diagram, labels=ALL_LABELS)
        FigureCanvasAgg(figure).draw()
        boxes = [text.get_window_extent() for text in figure.axes[0].texts]
        assert len(boxes) == 15
        assert all(figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in boxes)


def test_a_zigzag_pauses_for_its_arrow():
    *halves, head = inks_of(Diagram.from_lines("electroweak", ("W+", 0, 1)))[0]
    near = np.concatenate([points[abs(points.real) <= abs(traced(head).real).max()] for points in map(traced, halves)])
    assert len(near) > 0
    assert abs(near.imag).max() < 1e-6


def test_a_sheet_names_its_particles_only_where_lines_look_alike():
    assert len(draw(generate("qcd", "gluon gluon", 1), captions=False).axes[0].texts) == 0
    assert len(draw(generate("electroweak", "s d~", 1)[:1], captions=False).axes[0].texts) == 4
