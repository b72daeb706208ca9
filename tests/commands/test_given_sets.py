"""Sets that a user hands to a calculation, and sets that need not be made."""

import numpy as np
import pytest
import sympy
from toy_models import toy_model

from feyngraph import (
    DiagramSet,
    InputError,
    Refusal,
    diagrams,
    divergent_subgraphs,
    evaluate,
    form_program,
    integral,
    load_model,
    poles,
    renormalize,
    route,
)
from feyngraph.cli import main
from feyngraph.commands.power_counting import converges

MAJORANA_MASS = """
fields.N = { type = "weyl" }
fields.S = { type = "real scalar" }
parameters = { y = "real", m = "real", l = "real" }
terms.yukawa = "y/2 S N N + m/2 N N + h.c."
terms.potential = "l S^4"
"""


@pytest.fixture
def mixing(tmp_path):
    (tmp_path / "mixing.toml").write_text(MAJORANA_MASS)
    return load_model(tmp_path / "mixing.toml")


def test_a_set_that_lacks_its_insertions_says_how_to_get_them(mixing, tmp_path):
    plain = diagrams(mixing, "S S", 1)
    plain.save(tmp_path / "set.json")
    for subject in plain, list(plain), tmp_path / "set.json", plain[-1]:
        with pytest.warns(UserWarning, match="lack the insertions.*with --insertions 2 "):
            poles(subject)
        with pytest.raises(Refusal, match="insertions"):
            evaluate(subject, massive=True)


def test_an_empty_set_can_lack_insertions_too(mixing):
    with pytest.warns(UserWarning, match="--insertions 1 "):
        poles(diagrams(mixing, "S S S", 1))


@pytest.mark.filterwarnings("error")
def test_the_advice_gives_the_whole_pole(mixing):
    inserted = diagrams(mixing, "S S", 1, insertions=2)
    whole = poles(mixing, "S -> S", 1)
    assert poles([*diagrams(mixing, "S S", 1), *inserted]).sum == whole.sum
    assert poles(inserted).sum["scalar"].has(sympy.Symbol("m"))
    assert {each.diagram.incoming for each in whole.diagrams} == {1}


@pytest.mark.filterwarnings("error")
def test_insertions_that_leave_no_pole_are_not_missed(mixing):
    assert poles(diagrams(mixing, "S S S S", 1)).sum == poles(mixing, "S S S S", 1).sum
    assert [part.counterterm for diagram in diagrams(mixing, "N N~", 2) for part in divergent_subgraphs(diagram)]


@pytest.mark.parametrize("command", [poles, evaluate, form_program])
def test_a_file_takes_a_group(command, tmp_path):
    diagrams("qcd", "q qbar", 1).save(tmp_path / "set.json")
    given, made = command(tmp_path / "set.json", group="SU(3)"), command("qcd", "q qbar", 1, group="SU(3)")
    assert given == made if command is form_program else given.sum == made.sum


def test_a_file_is_saved_again_with_its_group(tmp_path):
    first, second = str(tmp_path / "first.json"), str(tmp_path / "second.json")
    diagrams("qcd", "g g", 1).save(first)
    assert main(["diagrams", first, "--group", "SU(2)", "--without", "q", "--save", second]) == 0
    assert DiagramSet.load(second) == diagrams("qcd", "g g", 1, group="SU(2)", without="q")
    with pytest.raises(InputError, match="group cannot be chosen"):
        poles(second, group="SU(3)")


@pytest.mark.parametrize("command", [poles, evaluate])
def test_an_empty_set_is_zero(command, tmp_path):
    empty = diagrams("qcd", "g g", 1).filter(lambda diagram: False)
    empty.save(tmp_path / "empty.json")
    for subject in empty, tmp_path / "empty.json":
        result = command(subject)
        assert (result.legs, result.loops, result.diagrams) == (("gluon", "gluon"), 1, ())
        assert not any(result.sum.values())


@pytest.mark.parametrize("whole", [np.int64, np.uint8, sympy.Integer])
def test_integers_of_numpy_and_sympy(whole):
    def results(n):
        vertex = evaluate("qed", "e- e+ a", n(1), order=n(0), zero_leg=n(2), jobs=n(1))
        massive = evaluate("qed", "a a", n(1), order=n(0), massive=True)
        point = {"pp": 1, "m": 1, "a": 1, "nf": 1}
        return [
            (vertex.sum, type(vertex.loops), type(vertex.order)),
            massive.numerical(point, power=n(0), digits=n(5)),
            poles("qed", "a a", n(1), jobs=n(1), powers={"e": n(2)}).sum,
            renormalize("qed", n(1), jobs=n(1)).beta,
            form_program("qed", "a a", n(1), order=n(0)),
            integral("(k)^-2 * (k+p)^-2", n(1), dimension=n(4)),
            route(diagrams("qed", "a a", n(1), insertions=n(0))[0], pins={n(2): "l"}).edges,
        ]

    assert results(whole) == results(int)


@pytest.mark.parametrize(("gluons", "loops"), [(8, 1), (6, 3), (20, 1)])
def test_a_large_convergent_set_is_zero_without_being_made(gluons, loops):
    result = poles("qcd", ["gluon"] * gluons, loops)
    assert not any(result.sum.values())
    assert not result.diagrams
    assert "power counting" in result.conventions


def test_a_small_convergent_set_is_listed():
    result = poles("qed", "e+ e- e+ e-", 1)
    assert len(result.diagrams) == 4
    assert not any(result.sum.values())


def test_power_counting_knows_the_dimension_and_the_vertices():
    assert not converges(toy_model("s s s s s s"), ["s"] * 8, 1)
    assert [converges(load_model("phi3"), ["phi"] * legs, 1) for legs in (3, 4)] == [False, True]
    assert [converges(load_model("qcd"), ["gluon"] * legs, 2) for legs in (4, 5)] == [False, True]
