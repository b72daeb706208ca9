"""Weights against zero-dimensional field theory, where the path integral is a Gaussian integral of a polynomial."""

from collections import Counter, defaultdict
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, product
from math import factorial, prod

import pytest
import sympy
from toy_models import toy_model

from feyngraph.diagram import Diagram
from feyngraph.generate.diagrams import diagrams as generate
from feynrules.readers.load import load_model


def connected_functions(model, legs, loops, insertions=0):
    """{vertices: Σ 1/|Aut|} over connected diagrams, by Wick's theorem with all fields commuting.

    The connected function is the cumulant of the legs' fields and the vertices' monomials, over the factorials.
    """
    rules = [tuple(sorted(rule.particles)) for rule in model.rules]
    fields = [(model.particle(name).anti,) for name in legs]
    kinds = sorted(set(fields)) + rules

    def moment(counts):
        powers = Counter(name for kind, count in zip(kinds, counts, strict=True) for name in kind * count)
        value = 1
        for name, power in powers.items():
            anti = model.particle(name).anti
            if anti == name:
                value *= 0 if power % 2 else prod(range(power - 1, 0, -2))
            else:
                value *= 0 if powers[anti] != power else factorial(power) if name < anti else 1
        return Fraction(value, prod(map(factorial, counts)))

    logarithm = {}

    def cumulant(counts):
        """A coefficient of W = ln Z, from Z' = W' Z."""
        if counts not in logarithm:
            value = moment(counts)
            for part in product(*(range(count + 1) for count in counts)):
                if any(part) and part != counts and moment(part):
                    rest = tuple(a - b for a, b in zip(counts, part, strict=True))
                    value -= Fraction(sum(part), sum(counts)) * cumulant(part) * moment(rest)
            logarithm[counts] = value
        return logarithm[counts]

    sums = {}
    order = 2 * loops + len(legs) - 2
    for size in range(order + insertions + 1):
        for chosen in combinations_with_replacement(rules, size):
            if sum(len(rule) - 2 for rule in chosen) == order and sum(len(rule) == 2 for rule in chosen) == insertions:
                value = cumulant(tuple([*fields, *chosen].count(kind) for kind in kinds))
                value *= prod(map(factorial, Counter(fields).values()))
                value /= prod(factorial(count) for rule in chosen for count in Counter(rule).values())
                if value:
                    sums[tuple(sorted(chosen))] = value
    return sums


def sums_by_vertices(diagrams):
    sums = defaultdict(Fraction)
    for diagram in diagrams:
        vertices = tuple(sorted(tuple(sorted(rule.particles)) for rule in diagram.rules))
        sums[vertices] += Fraction(1, diagram.symmetries)
    return sums


SCALARS = toy_model("a a a", "a a a a")
CASES = {
    "vacuum": (SCALARS, "", 4),
    "tadpole": (SCALARS, "a", 3),
    "trees": (SCALARS, "a a a a a a", 0),
    "propagator": (SCALARS, "a a", 0),
    "degrees 5 and 6": (toy_model("a a a a a", "a a a a a a", "a a a"), "a a", 2),
    "degree 6 alone": (toy_model("a a a a a a"), "a a", 4),
    "two fields": (toy_model("a a b", "a a b b", "b b b"), "a a b", 2),
    "complex": (toy_model("z z z~ z~", "z z~ a"), "z z~", 2),
    "complex vacuum": (toy_model("z z z~ z~", "z z z", "z~ z~ z~"), "", 4),
    "Majorana": (toy_model("m m a", "f~ m z", "m f z~"), "m m", 2),
    "fermion number violated": (toy_model("f f z~", "f~ f~ z", "f~ f a"), "f f z~", 2),
    "four fermions": (toy_model("f~ f f~ f", "f~ f a"), "f~ f", 2),
    "qcd": (load_model("qcd"), "gluon gluon", 2),
}


@pytest.mark.parametrize("case", CASES)
def test_connected_weights_are_those_of_wicks_theorem(case):
    model, legs, loops = CASES[case]
    diagrams = generate(model, legs, loops, connected=True)
    assert diagrams
    assert sums_by_vertices(diagrams) == connected_functions(model, legs.split(), loops)
    assert len(set(diagrams)) == len({diagram.id for diagram in diagrams}) == len(diagrams)


@pytest.mark.parametrize(("legs", "loops", "insertions"), [("a b", 0, 3), ("a", 1, 2), ("a a", 1, 2), ("", 2, 2)])
def test_weights_with_two_point_vertices(legs, loops, insertions):
    model = toy_model("a a a", "a a b b", "a b", "a a", "m m", "m m a")
    diagrams = generate(model, legs, loops, connected=True, insertions=insertions)
    assert diagrams
    assert sums_by_vertices(diagrams) == connected_functions(model, legs.split(), loops, insertions)


@pytest.mark.parametrize("case", CASES)
def test_a_generated_diagram_is_the_one_that_its_graph_gives(case):
    diagrams = generate(*CASES[case], connected=True)
    for diagram in diagrams[:: len(diagrams) // 20 + 1]:
        rebuilt = Diagram(diagram.graph)
        assert (rebuilt.id, rebuilt.weight, rebuilt.edges) == (diagram.id, diagram.weight, diagram.edges)


@pytest.mark.parametrize(("loops", "count", "total"), [(2, 3, "1/3"), (3, 12, "11/12"), (4, 73, "1493/288")])
def test_no_vacuum_graph_goes_missing(loops, count, total):
    diagrams = generate(SCALARS, [], loops, connected=True)
    assert (len(diagrams), diagrams.weight_sum) == (count, sympy.Rational(total))


def test_a_line_with_an_arrow_has_no_flip_symmetry():
    (charged,) = generate(toy_model("z z z~ z~"), "z z~", 1)
    (real,) = generate("phi4", "phi phi", 1)
    assert (charged.weight, real.weight) == (1, sympy.Rational(1, 2))


def test_ghost_loops_keep_their_sign_beside_a_four_fermion_vertex():
    model = toy_model("c~ c a", "a a a", "f~ f f~ f")
    weights = {diagram.edges[-1].particle: diagram.weight for diagram in generate(model, "a a", 1)}
    assert weights == {"c": -1, "a": sympy.Rational(1, 2)}


@pytest.mark.parametrize("legs", ["electron electron~ electron electron~", "electron electron electron~ electron~"])
def test_the_two_tree_graphs_of_four_electrons_have_opposite_signs(legs):
    assert sorted(diagram.weight for diagram in generate("qed", legs, 0, connected=True)) == [-1, 1]


@pytest.mark.parametrize(("fermion", "loops"), [("f", 1), ("f", 2), ("c", 1)])
def test_signs_obey_the_exclusion_principle(fermion, loops):
    """In zero dimensions ψ² = 0, so the function of two equal fermions vanishes, and one closed line is ln(1 - a)."""
    model = toy_model(f"{fermion}~ {fermion} a")
    four = generate(model, [fermion, fermion + "~"] * 2, loops, connected=True)
    assert four
    assert sum(diagram.weight for diagram in four) == 0
    # Z = ∫ (1 - g a) exp(-a²/2) = 1: all vacuum graphs cancel.
    assert sum(diagram.weight for diagram in generate(model, [], loops + 2, connected=True)) == 0


def wick_sign(diagram):
    """The sign of the diagram's contraction, by counting swaps of anticommuting fields.

    A field absorbs the particle that comes in. Each vertex is ψ̄ ψ, and a propagator is <ψ ψ̄>.
    """
    model, legs = diagram.model, len(diagram.legs)
    fields = [(leg, 0) for leg in range(legs) if model.particle(diagram.legs[leg]).anticommutes]
    for node, rule in enumerate(diagram.rules, legs):
        fields += [(node, port) for port, name in enumerate(rule.particles, 1) if model.particle(name).anticommutes]
    contracted = [
        fields.index(end)
        for edge in diagram.edges
        if model.particle(edge.particle).anticommutes
        for end in ((edge.head, edge.head_port), (edge.tail, edge.tail_port))
    ]
    return (-1) ** sum(a > b for a, b in combinations(contracted, 2))


@pytest.mark.parametrize(
    ("vertices", "legs", "loops"),
    [
        (["f~ f a", "c~ c a"], "f f f~ f~", 1),
        (["f~ f a", "c~ c a"], "c f~ c~ f c c~", 0),
        (["f~ f f~ f", "f~ f a"], "f~ f f f~", 1),
        (["f~ f f~ f"], "f~ f f~ f f f~", 1),
        (["c~ c c~ c", "c c z~", "c~ c~ z"], "c c~ c c~", 1),
        (["c~ c a", "c c z~", "c~ c~ z"], "c c z~", 2),
    ],
)
def test_relative_signs_are_those_of_wicks_theorem(vertices, legs, loops):
    diagrams = generate(toy_model(*vertices), legs, loops, connected=True)
    assert {diagram.sign for diagram in diagrams} == {1, -1}
    assert len({diagram.sign * wick_sign(diagram) for diagram in diagrams}) == 1


def test_the_three_tree_graphs_of_four_majorana_fermions_form_a_pfaffian():
    diagrams = generate(toy_model("m m a"), "m m m m", 0, connected=True)
    signs = {diagram.fermion_lines()[1][0].right: diagram.sign for diagram in diagrams}
    assert signs[1] == -signs[2] == signs[3]


def test_a_majorana_loop_is_half_a_dirac_loop():
    weights = {d.edges[-1].particle: d.weight for d in generate(toy_model("m m a", "f~ f a"), "a a", 1)}
    assert weights == {"f": -1, "m": sympy.Rational(-1, 2)}


def test_the_other_pairing_of_a_four_fermion_vertex_has_the_other_sign():
    (diagram,) = generate(toy_model("f~ f f~ f"), "f~ f f~ f", 0)
    assert diagram.fermion_lines([[(1, 2), (3, 4)]])[0] == 1
    assert diagram.fermion_lines([[(1, 4), (3, 2)]])[0] == -1


@pytest.mark.parametrize("legs", ["f f~ a", "f~ f a", "m f z~", "f~ m z", "m m a", "f f z~"])
def test_an_open_line_runs_the_same_way_in_every_diagram(legs):
    model = toy_model("f~ f a", "m m a", "f~ m z", "m f z~", "f f z~", "f~ f~ z", "z z~ a")
    ends = {line for diagram in generate(model, legs, 2) for line in diagram.fermion_lines()[1]}
    ((left, right),) = ends
    assert legs.split()[right] != "f~"
    assert legs.split()[left] != "f" or legs.startswith("f f ")
