import numpy as np
import pytest
from drawing import meet
from hypothesis import given
from hypothesis import strategies as st

from feyngraph.pictures.layout.arc import Arc, crossings

points = st.complex_numbers(max_magnitude=3)
bends = st.floats(-2.8, 2.8)


@given(points, bends)
def test_an_arc_joins_its_ends_and_has_its_length(start, bend):
    arc = Arc.between(start, 4 + 1j, bend)
    line = arc.at(np.linspace(0, 1, 2000))
    assert (line[0], line[-1]) == pytest.approx((start, 4 + 1j), abs=1e-9)
    assert abs(np.diff(line)).sum() == pytest.approx(arc.length, rel=1e-5)
    assert np.angle((line[1] - line[0]) / (4 + 1j - start)) == pytest.approx(bend, abs=2e-3)


@given(points, bends)
def test_the_distance_is_that_to_the_nearest_point(point, bend):
    arc = Arc.between(-1, 1 + 1j, bend)
    assert arc.locate(point)[0] == pytest.approx(abs(arc.at(np.linspace(0, 1, 20000)) - point).min(), abs=1e-3)


@given(st.floats(-1.4, 1.4))
def test_carrying_keeps_the_ends_and_the_right_angle_of_an_arch(bend):
    carrier = Arc.between(1j, 2, bend)
    arch = carrier.carry(Arc.between(-1, 1, np.pi / 2))
    assert (arch.start, arch.end) == pytest.approx((1j, 2), abs=1e-9)
    assert arch.direction(0.0) == pytest.approx(1j * carrier.direction(0.0))


def test_lines_that_only_meet_at_a_vertex_do_not_cross():
    assert crossings([Arc.between(0j, 2), Arc.between(0j, 2, 1.0), Arc.loop(0j, -1j), Arc.between(-1, 0j)]) == []
    first, second = crossings([Arc.between(0j, 4), Arc.between(1 - 1j, 1 + 1j)])
    assert (first.place, second.place, first.sine) == pytest.approx((0.25, 0.5, 1), abs=1e-3)


def test_crossings_are_those_of_fine_polylines():
    rng = np.random.default_rng(1)
    fractions, total = np.linspace(0.01, 0.99, 300), 0
    for _ in range(60):
        corners, bends = rng.normal(size=(2, 2, 2)) @ [1, 1j], rng.uniform(-2.8, 2.8, 2) * (rng.random(2) < 0.7)
        arcs = [Arc.between(*map(complex, ends), float(bend)) for ends, bend in zip(corners, bends, strict=True)]
        found = crossings(arcs)
        total += len(found)
        assert len(found) == 2 * meet(arcs[0].at(fractions), arcs[1].at(fractions))
        for first, second in zip(found[::2], found[1::2], strict=True):
            assert arcs[0].at(first.place) == pytest.approx(arcs[1].at(second.place))
    assert total > 30
