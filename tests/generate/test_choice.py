"""Choosing diagrams by their inner particles, their couplings and their legs."""

import json
from dataclasses import replace

import networkx as nx
import pytest
import sympy
from toy_models import toy_model, toy_rule

from feyngraph import InputError, Refusal, diagrams, evaluate, form_program, poles
from feyngraph.cli import main
from feynrules.model.model import Parameter

x, y = sympy.symbols("x y")


def inner_particles(diagram):
    return [edge.particle for edge in diagram.edges[len(diagram.legs) :]]


def model_with(coupling):
    parameters = (Parameter("x", x, "coupling", is_complex=True), Parameter("y", y, "coupling"))
    return replace(toy_model("s s s"), rules=(toy_rule("s s s", coupling),), parameters=parameters)


@pytest.mark.parametrize(
    ("without", "names"),
    [
        ("Z,H,G0", "Z H G0"),
        (["z", "h"], "Z H"),
        ("W", "W+"),
        ("w-", "W+"),
        ("W± γ", "W+ photon"),
        ({"e+", "vm"}, "e nu_mu"),
    ],
)
def test_without_is_a_filter_of_the_whole_set(without, names):
    whole = diagrams("electroweak", "e+ e- a", 1, connected=True)
    expected = whole.filter(lambda diagram: set(inner_particles(diagram)).isdisjoint(names.split()))
    assert 0 < len(expected) < len(whole)
    assert diagrams("electroweak", "e+ e- a", 1, connected=True, without=without) == expected


@pytest.mark.parametrize(
    ("powers", "count"),
    [("gs=2", 1), ("gs = 0", 4), ("e<=1", 1), ("gs≥1 e==0", 1), ({"e": 2}, 4), (["e>0", "Vtb=2"], 0), ("Vub=0,e=2", 4)],
)
@pytest.mark.filterwarnings("ignore:no diagram is left")
def test_powers_in_a_tree(powers, count):
    """u ū → t t̄ goes through a gluon, or through γ, Z, H or G0."""
    found = diagrams("electroweak", "u u~ -> t t~", 0, connected=True, powers=powers)
    assert len(found) == count


def test_the_powers_share_out_a_pole():
    def pole(**choice):
        return poles("electroweak", "t t~", 1, gauge="feynman", **choice)

    whole, strong, weak = pole(), pole(powers="gs=2"), pole(powers="gs<2")
    assert strong.conventions["diagrams"] == "gs=2"
    assert len(strong.diagrams) == 1
    assert len(weak.diagrams) == len(whole.diagrams) - 1
    for name, value in strong.sum.items():
        assert (
            sympy.expand(value - sympy.expand(whole.sum[name]).coeff(sympy.Symbol("gs"), 2) * sympy.Symbol("gs") ** 2)
            == 0
        )


def test_the_name_of_a_square_counts_squares():
    by_square, by_coupling = (diagrams("scalar-qed", "phi phi~", 2, powers=powers) for powers in ("a=1", "e=2"))
    assert 0 < len(by_square) < len(diagrams("scalar-qed", "phi phi~", 2))
    assert by_square == by_coupling


@pytest.mark.filterwarnings("ignore:no diagram is left")
def test_conjugates_roots_and_quotients_count():
    model = model_with(x * sympy.conjugate(x) / sympy.sqrt(y))
    assert [len(diagrams(model, "s s", 1, powers=powers)) for powers in ("x=4,y=-1", "x=2", "y<0")] == [1, 0, 1]


@pytest.mark.filterwarnings("ignore:no diagram is left")
def test_a_diagram_of_mixed_powers_is_not_kept_silently():
    with pytest.warns(UserWarning, match="kept whole"):
        assert diagrams(model_with(x + y), "s s", 1, powers="x=1")
    assert not diagrams(model_with(x + y), "s s", 1, powers="x=3")
    with pytest.raises(Refusal, match="no definite powers"):
        diagrams(model_with(1 / (x + y)), "s s", 1, powers="x=0")


@pytest.mark.parametrize(
    ("legs", "loops"), [("e+ e- e+ e-", 1), ("e+ e- a", 2), ("a a", 2), ("a", 2), ("e+ e- a a a", 0)]
)
def test_amputated_diagrams_have_two_legs_on_each_side_of_any_cut(legs, loops):
    def is_amputated(diagram):
        count = len(diagram.legs)
        graph = nx.MultiGraph(edge[:2] for edge in diagram.edges)
        for bridge in nx.bridges(graph):
            if min(bridge) >= count:
                cut = nx.Graph(graph)
                cut.remove_edge(*bridge)
                if any(len(side & set(range(count))) < 2 for side in nx.connected_components(cut)):
                    return False
        return True

    expected = diagrams("qed", legs, loops, connected=True).filter(is_amputated)
    assert expected
    assert diagrams("qed", legs, loops, connected=True, amputated=True) == expected


def test_bhabha_scattering_has_ten_amputated_loops():
    assert len(diagrams("qed", "e+ e- -> e+ e-", 1, connected=True, amputated=True)) == 10


def test_calculations_choose_alike_from_a_model_and_from_a_set():
    whole = diagrams("qcd", "g g", 1, connected=True)
    quarks = whole.filter(lambda diagram: inner_particles(diagram) == ["quark", "quark"])
    choice = {"without": "g,ghost", "amputated": True}
    for command in poles, evaluate:
        assert command("qcd", "g g", 1, **choice).sum == command(whole, **choice).sum == command(quarks).sum
    assert form_program("qcd", "g g", 1, **choice) == form_program(whole, **choice)


@pytest.mark.parametrize("command", ["diagrams", "evaluate", "poles", "form-program"])
def test_the_command_line(command, capsys):
    choice = ["--without", "g", "--without", "ghost", "--powers", "g<=2", "--amputated"]
    assert main([command, "qcd", "g", "to", "g", "--loops", "1", *choice, "--format", "json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert "1 diagram(s)" in answer["program"] if command == "form-program" else len(answer["diagrams"]) == 1


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"without": "glue"}, "did you mean 'gluon'"),
        ({"without": 3}, "must list the names"),
        ({"powers": "gs=2"}, "no coupling 'gs'; did you mean 'g'"),
        ({"powers": "QCD=2"}, "those of parameters, so did you mean 'g'"),
        ({"powers": "g"}, "conditions such as"),
        ({"powers": "g=1.5"}, "conditions such as"),
        ({"powers": {"g": True}}, "conditions such as"),
        ({"powers": 2}, "is a text such as"),
        ({"powers": "m=2"}, "in a propagator"),
    ],
)
def test_a_bad_choice_names_its_cause(choice, message):
    with pytest.raises(InputError, match=message):
        diagrams("qcd", "g g", 1, **choice)


def test_a_list_with_spaces_does_not_become_legs(capsys):
    assert main(["diagrams", "qcd", "g", "g", "--loops", "1", "--without", "q", "g"]) == 2
    assert "such as 'q,g'" in capsys.readouterr().err
    assert main(["diagrams", "qcd", "--without", "q", "g", "g", "--loops", "1"]) == 0


@pytest.mark.parametrize("choice", [{"powers": "e=3"}, {"without": "electron"}])
def test_a_choice_that_leaves_no_diagram_says_so(choice):
    whole = diagrams("qed", "photon photon", 1)
    with pytest.warns(UserWarning, match="no diagram is left by the choice"):
        assert not diagrams("qed", "photon photon", 1, **choice)
    for subject in ([whole], ["qed", "photon photon", 1]):
        with pytest.warns(UserWarning, match="no diagram is left by the choice"):
            assert not poles(*subject, jobs=1, **choice).diagrams


@pytest.mark.filterwarnings("error")
def test_a_choice_is_not_blamed_for_what_it_did_not_do():
    assert len(poles("qed", "photon photon", 2, powers="e=4", jobs=1).diagrams) == 3  # one loop has none
    assert not diagrams("qed", "photon photon photon", 0, powers="e=1")
