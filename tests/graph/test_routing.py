import pytest
import sympy
from flint import fmpz_mat
from hypothesis import given
from hypothesis import strategies as st
from toy_models import toy_model

from feyngraph import Diagram, InputError, Monomial, Rule, Term, diagrams, evaluate, route
from feyngraph.graph.momenta import format_momentum, parse_momentum

MODEL = toy_model("a a a", "a a a a", "f~ f a")
KITE = [("a", "in", 1), ("a", 4, "out"), ("a", 1, 2, 4), ("a", 1, 3, 4), ("a", 2, 3)]


def bubble(leg=None, pin=None, particle="quark"):
    return Diagram.from_lines(
        "qcd",
        ({"particle": "gluon", "momentum": leg}, "in", 1),
        ("gluon", 2, "out"),
        ({"particle": particle, "momentum": pin}, 1, 2),
        (particle, 2, 1),
    )


def assert_is_a_routing(diagram, routing):
    """Momentum is conserved, and the loop momenta are integration variables with the Jacobian 1."""
    for node in range(len(diagram.names)):
        flows = [(edge.head == node) - (edge.tail == node) for edge in diagram.edges]
        total = [sum(map(int.__mul__, flows, column)) for column in zip(*routing.vectors, strict=True)]
        outside = routing.incoming[node] if node < len(diagram.legs) else [0] * len(total)
        assert total == [-n for n in outside]
    assert len(routing.loops) == diagram.loops
    if diagram.loops:
        smith = fmpz_mat([vector[: diagram.loops] for vector in routing.vectors]).snf()
        assert [smith[i, i] for i in range(diagram.loops)] == [1] * diagram.loops


@pytest.mark.parametrize(
    ("legs", "loops"), [("", 3), ("a", 2), ("a a", 0), ("f f~", 2), ("f f~ a a", 1), ("a " * 5, 0)]
)
def test_momentum_is_conserved(legs, loops):
    found = diagrams(MODEL, legs, loops, connected=True)
    assert found
    for diagram in found:
        assert_is_a_routing(diagram, route(diagram))


def test_the_momenta_list_has_the_independent_momenta_first():
    routing = route(bubble(pin="k"))
    assert (routing.edges, routing.momenta) == (("p", "p", "k", "k-p"), ("k", "p", "k-p"))


def test_default_names():
    (box, *_) = diagrams(MODEL, "a a a a", 2)
    routing = route(box)
    assert (routing.loops, routing.externals) == (("k1", "k2"), ("p1", "p2", "p3"))
    assert routing.edges[:4] == ("p1", "p2", "p3", "-p1-p2-p3")


def test_a_leg_may_carry_no_momentum():
    (vertex, *_) = diagrams("qcd", "quark quark~ gluon", 1)
    routing = route(vertex, external=["q", "-q", "0"])
    assert (routing.externals, routing.edges[2]) == (("q",), "0")
    assert_is_a_routing(vertex, routing)


@given(st.sampled_from(diagrams(MODEL, "a a", 3)), st.data())
def test_any_lines_of_any_routing_can_be_pinned(diagram, data):
    shifts = data.draw(st.lists(st.integers(-2, 2), min_size=4, max_size=4))
    other = [
        format_momentum({"l": -a, "q": b + a * shifts[0], "r": c, "p": p + a * shifts[1] + b * shifts[2]}.items())
        for a, b, c, p in route(diagram).vectors
    ]
    pins = {edge: other[edge] for edge in data.draw(st.sets(st.integers(0, len(other) - 1)))}
    routing = route(diagram, pins=pins)
    assert_is_a_routing(diagram, routing)
    assert all(parse_momentum(routing.edges[edge]) == parse_momentum(pin) for edge, pin in pins.items())


def test_a_pin_on_an_antiparticle_follows_the_edge_as_it_was_given():
    diagram = bubble(pin="k + p", particle="quark~")
    edge = diagram.edges[2]
    assert (diagram.names[edge.tail], diagram.names[edge.head], route(diagram).edges[2]) == (2, 1, "-k-p")


@pytest.mark.parametrize(
    ("leg", "pin", "expected"),
    [("q", "k + q", "k+p"), ("-p", "l - p", "l+p"), ("q", "p + q", "k1+p"), ("q", "k + 2q", "k+2*p")],
)
def test_pins_are_rewritten_in_the_external_momenta_that_are_asked_for(leg, pin, expected):
    assert route(bubble(leg, pin), external=["p", "-p"]).edges[2] == expected


def test_no_result_depends_on_the_routing():
    results = [evaluate(bubble(*pins), order=1) for pins in ((), ("q", "k + 3q"), (None, "p - l"))]
    assert results[0].sum == results[1].sum == results[2].sum
    assert len({result.diagrams[0].integrand for result in results}) == 3


@pytest.mark.parametrize("line", range(3))
@pytest.mark.filterwarnings("ignore:.*lacks Bose symmetry")  # the rule singles out one line on purpose
def test_each_line_of_the_sunrise_carries_a_third_of_the_momentum(line):
    def sunrise(*metrics):
        rule = Rule(("a",) * 4, (Term(sympy.I, (), (Monomial(metrics=metrics),)),))
        inner = [({"particle": "a", "tail_port": 2 + (n - line) % 3}, 1, 2) for n in range(3)]
        lines = [({"particle": "a", "head_port": 1}, "in", 1), *inner, ("a", 2, "out")]
        return evaluate(Diagram.from_lines(MODEL, *lines, nodes={1: {"rule": rule}}), order=0).sum["scalar"]

    # Port 2 takes in minus the momentum of its line.
    assert sympy.expand(sunrise(("p1", "p2")) + sympy.Symbol("pp") * sunrise() / 3) == 0 != sunrise()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pins": {2: "k", 4: "k"}}, "the pin k on the a edge 1 -> 3 conflicts with .*conservation gives p-k"),
        ({"pins": {2: "p"}}, "cannot pin p on the a edge 1 -> 2"),
        ({"pins": {2: "2k"}}, "Jacobian"),
        ({"pins": {2: "k + l + r"}}, "3 loop momenta"),
        ({"pins": {0: "p", 1: "q"}}, "do not add up to zero"),
        ({"pins": {7: "k"}}, "numbered from 0 to 6"),
        ({"pins": {2: "k * p"}}, "cannot read the momentum"),
        ({"pins": ["k"]}, "maps the numbers of edges"),
        ({"external": ["p"]}, "each of the 2 legs"),
        ({"external": 2}, "each of the 2 legs"),
    ],
)
def test_what_cannot_be_routed_is_explained(options, message):
    with pytest.raises(InputError, match=message):
        route(Diagram.from_lines(MODEL, *KITE), **options)
