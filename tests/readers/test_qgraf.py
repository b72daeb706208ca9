import json

import pytest

from feyngraph import DiagramSet, InputError, Refusal, diagrams, draw, evaluate, load_model, poles, renormalize

QCD = """% propagators
[ model = 'chromodynamics; one flavour [u]' ]
[quark, antiquark, -; mass = 'm', CONJ = ('+', '-')]
[gluon, gluon, +;
%   a comment [in a statement]
    mass = '0']
[ghost, antighost, -1]

* vertices
[antiquark, quark, gluon; order = '1']   # a remark
[gluon, gluon, gluon]
[gluon, gluon, gluon, gluon; colour = 's']

[antighost, ghost, gluon]
"""
OTHERS = {
    "qed": "[electron, positron, -] [photon, photon, +] [positron, electron, photon]",
    "scalar-qed": """[phi, antiphi, +] [photon, photon, +]
        [antiphi, phi, photon] [antiphi, phi, photon, photon] [antiphi, antiphi, phi, phi]""",
    "gny": "[psi, antipsi, -] [phi, phi, +] [antipsi, psi, phi] [phi, phi, phi, phi]",
}


@pytest.fixture
def read(tmp_path):
    def read(text, name="model.qgraf", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return load_model(tmp_path / name)

    return read


@pytest.mark.parametrize("options", [{}, {"connected": True}, {"snails": False}])
@pytest.mark.parametrize(
    ("name", "legs", "loops"),
    [
        ("qcd", "gluon gluon", 2),
        ("qcd", "quark quark~ quark quark~", 1),
        ("qcd", "ghost ghost~ gluon", 1),
        ("qed", "photon photon", 3),
        ("scalar-qed", "phi phi~ photon", 1),
        ("gny", "phi psi psi~", 2),
    ],
)
def test_diagrams_are_those_of_our_own_models(read, name, legs, loops, options):
    theirs, ours = (diagrams(model, legs.split(), loops, **options) for model in (read(OTHERS.get(name, QCD)), name))
    assert len(ours) and sorted(diagram.weight for diagram in theirs) == sorted(diagram.weight for diagram in ours)


def test_lines_are_drawn_by_spin_or_else_by_name(read, tmp_path):
    model = read(
        """[x, x, +; TWOSPIN=2, COLOR=8] [v, v, +; TWOSPIN='2', MASS='mV'] [b, B, +; TWOSPIN=2] [g, g, +; TWOSPIN=0]
        [c, C, -; TWOSPIN='-2'] [gh, GH, -] [n, n, -] [A, A, +] [Wp, Wm, +] [Z, Z, +] [h, h, +] [A, Wp, Wm]"""
    )
    styles = [particle.style for particle in model.particles if not particle.is_anti]
    assert styles == ["gluon", "Z", "W", "scalar", "ghost", "ghost", "fermion", "photon", "W", "Z", "scalar"]
    draw(diagrams(model, ["A", "A"], 1), tmp_path / "sheet.svg")
    assert "<svg" in (tmp_path / "sheet.svg").read_text()


def test_an_external_field_is_only_ever_a_leg(read):
    model = read("[q, Q, -] [J, J, +, external] [Q, q, J]")
    assert [len(diagrams(model, ["J", "J"], loops)) for loops in (1, 2)] == [1, 0]


def test_files_as_people_save_them(read):
    pasted = QCD.replace("-", "−").replace("'m'", "‘m’").replace("\n", "\r\n\r\n").replace(", ", ",\t")
    assert read(pasted, "model", "utf-8-sig") == read(QCD, "model.txt", "utf-16") == read(QCD)


def test_there_is_nothing_to_evaluate(read):
    model = read(QCD)
    for calculate in poles, evaluate:
        with pytest.raises(Refusal, match="holds no Feynman rules"):
            calculate(model, ["gluon", "gluon"], 1, jobs=1, cache=False)
    with pytest.raises(Refusal, match="holds no Feynman rules"):
        renormalize(model, 1, jobs=1, cache=False)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("[gluon, gluon, glon]", "the field 'glon' has no propagator; did you mean 'gluon'"),
        ("[quark, gluon, gluon]", "the vertex has an odd number of anticommuting fields"),
        ("[gluon, gluon, +]", "the field 'gluon' has a propagator already"),
        ("[phi, phi]", r"expected a propagator such as \[phi, phi, \+\]"),
        ("[phi, phi, +; m = 0, notadpole]", "the option 'notadpole' must stand before the semicolon"),
        ("[phi, phi, +, notadpol]", "unknown option 'notadpol'; did you mean 'notadpole'"),
        ("[<b>, <b>, +]", "the name '<b>' may hold only letters"),
        ("[phi, phi, +; mass = 'm]", "expected a statement in square brackets"),
        ("phi, phi, +", "expected a statement in square brackets"),
        ("[" + ", ".join(["gluon"] * 13) + "]", "a vertex may have at most 12 fields"),
    ],
)
def test_a_faulty_file_gets_the_line_and_the_cause(read, line, message):
    with pytest.raises((InputError, Refusal), match=f"line 15: {message}"):
        read(QCD + line)


def test_no_tadpole_hangs_on_a_field_marked_so(read):
    text = "[q, Q, -] [g, g, +{}] [h, h, +{}] [Q, q, g] [Q, q, h]"
    marks = [("", ""), (", notadpole", ""), (", notadpole", ", NoTadpole")]
    assert [len(diagrams(read(text.format(*pair)), "q Q", 1, connected=True)) for pair in marks] == [4, 3, 2]
    assert len(diagrams(read(text.format(*marks[2])), "q Q q Q", 0, connected=True)) == 4


def test_an_internal_field_is_no_silent_leg(read):
    with pytest.warns(UserWarning, match="marks 'g' as internal"):
        diagrams(read("[q, Q, -] [g, g, +, internal] [Q, q, g]"), "g g", 1)


@pytest.mark.parametrize(("legs", "loops"), [("s s", 1), ("s s", 2), ("s s s", 1), ("", 2), ("", 3)])
def test_a_vertex_that_is_listed_twice_is_two_vertices(read, legs, loops):
    once = diagrams(read("[s, s, +] [s, s, s]"), legs, loops)
    twice = diagrams(read("[s, s, +] [s, s, s] [s, s, s]"), legs, loops)
    assert twice.weight_sum == once.weight_sum * 2 ** len(once[0].rules)  # as with the coupling g + g
    assert len({diagram.id for diagram in twice}) == len(twice)


def test_repeated_vertices_have_their_own_powers_and_are_saved(read, tmp_path):
    model = read("[q, Q, -] [g, g, +] [Q, q, g; QCD = '+1'] [q, Q, g; NP = 1, text = 'QCD = 7']")
    counts = [len(diagrams(model, "q Q", 1, powers=powers)) for powers in (None, "QCD=2", "NP=1", "NP<=1")]
    assert counts == [4, 1, 2, 3]
    found = diagrams(model, "q Q", 1)
    found.save(tmp_path / "set.json")
    assert DiagramSet.load(tmp_path / "set.json") == found


def test_a_saved_model_generates_what_its_file_does(read, tmp_path):
    model = read("[s, s, +, notadpole] [s, s, s; g = 1] [s, s, s; h = 1]")
    found = diagrams(model, "s s", 1, connected=True)
    found.save(tmp_path / "set.json")
    stored = DiagramSet.load(tmp_path / "set.json").model
    assert len(found) == 4
    assert diagrams(stored, "s s", 1, connected=True) == found
    assert len(diagrams(stored, "s s", 1, powers="g=1")) == 2


def test_a_file_without_directions_is_saved_in_version_1(read, tmp_path):
    diagrams(read("[s, s, +] [s, s, s]"), "s s", 1).save(tmp_path / "set.json")
    assert '"version": 1' in (tmp_path / "set.json").read_text()


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ('"no_tadpole": ["s"]', '"no_tadpole": ["x"]', "name 'x'"),
        ('"rule": {"particles": ["s", ', '"rule": {"particles": [', "all its"),
    ],
)
def test_stored_directions_must_fit_their_model(read, tmp_path, old, new, fault):
    path = tmp_path / "set.json"
    diagrams(read("[s, s, +, notadpole] [s, s, s; g = 1]"), "s s", 1).save(path)
    path.write_text(json.dumps(json.loads(path.read_text())).replace(old, new))
    with pytest.raises(InputError, match=fault):
        DiagramSet.load(path)


def test_a_statement_may_run_over_several_lines(read):
    spread = """[
        q   % the quark's field
        , Q, -
    ]
    [ g
      , g, \\
      + ; text = 'a long
                  one' ]
    [Q
     , q,
     % a comment
     g]
    """
    assert read(spread) == read("[q, Q, -] [g, g, +] [Q, q, g]")
