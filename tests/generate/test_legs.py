"""The ways to write legs, and the slips that leave a set empty."""

import pytest

from feyngraph import InputError, diagrams, evaluate, poles


@pytest.mark.parametrize(
    "legs",
    ["t to b W+", "t -> b W+", "t->b,W+", "t → b W+", "t > b W+", ["t", "to", "b", "W+"], ["t -> b W+"], "t, b~, W-"],
)
def test_a_process_is_crossed(legs):
    assert diagrams("electroweak", legs, 0).legs == ("t", "b~", "W-")


def test_calculations_take_a_process():
    assert poles("qed", "electron to electron", 1).sum == poles("qed", "electron electron~", 1).sum


def test_a_particle_may_have_the_name_of_an_arrow(tmp_path):
    path = tmp_path / "to.toml"
    path.write_text('fields.to = { type = "real scalar" }\nparameters.c = "real"\nterms.potential = "c to^3"')
    assert diagrams(path, "to to -> to", 0).legs == ("to", "to", "to")


@pytest.mark.parametrize(
    ("model", "legs", "words"),
    [
        ("electroweak", "t to b W+ to u", "one arrow"),
        ("electroweak", "t - W+", "a shell reads the > of an arrow"),
        ("qcd", "quark antiquark", "it has 'quark' and its antiparticle 'quark~'"),
        ("qcd", "quark qbar", "it has 'quark' and its antiparticle 'quark~'"),
        ("electroweak", "e+ e", "it has 'e' and its antiparticle 'e~'"),
        ("electroweak", "W Z", "it has 'W[+]' and its antiparticle 'W-'"),
        ("electroweak", "H gamma gamma", "did you mean 'photon'"),
        ("qcd", "g g", "did you mean 'gluon'"),
    ],
)
def test_slips_in_names(model, legs, words):
    with pytest.raises(InputError, match=words):
        diagrams(model, legs, 1)


@pytest.mark.parametrize("command", [diagrams, evaluate, poles])
def test_legs_that_break_a_conservation_law_are_no_silent_zero(command):
    with pytest.warns(UserWarning, match="conservation law.*'electron electron~'.*'electron to electron'"):
        command("qed", "electron electron", 1)


def test_a_decay_written_with_outgoing_particles():
    with pytest.warns(UserWarning, match="did you mean 't b~ W-', which is the process 't to b W[+]'"):
        assert not diagrams("electroweak", "t b W+", 1)
    with pytest.warns(UserWarning, match="conservation law of model 'electroweak'$"):
        assert not diagrams("electroweak", "mu e photon", 1)


def test_a_scattering_tree_is_not_irreducible():
    with pytest.warns(UserWarning, match="--connected"):
        assert not diagrams("qed", "electron photon to electron photon", 0)


@pytest.mark.filterwarnings("error")
def test_an_empty_set_without_a_slip_gives_no_warning():
    assert not diagrams("electroweak", "H gluon gluon", 0)
    assert not diagrams("qcd", "gluon gluon gluon gluon", 0, keep=lambda _: False)


def test_a_diagram_knows_how_many_legs_stood_before_the_arrow():
    (decay,) = diagrams("electroweak", "t -> b W+", 0)
    (vertex,) = diagrams("electroweak", decay.legs, 0)
    assert (decay.incoming, vertex.incoming) == (1, None)
    assert decay == vertex
