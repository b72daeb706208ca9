"""Gauge anomalies are found from the rules, and named in a warning."""

import warnings

import pytest
from ufo_folders import Ufo

from feyngraph.cli import main
from feynrules import define_model, load_model, models
from feynrules.model.anomalies import anomalies

GAUGE = {
    "Y": {"group": "U(1)", "boson": "B", "coupling": "gY"},
    "weak": {"group": "SU(2)", "boson": "W", "coupling": "g2"},
    "colour": {"group": "SU(3)", "boson": "gluon", "coupling": "g3"},
}
GENERATION = {
    "Q": {"type": "left weyl", "colour": 3, "weak": 2, "Y": "1/6"},
    "u": {"type": "right weyl", "colour": 3, "Y": "2/3"},
    "dn": {"type": "right weyl", "colour": 3, "Y": "-1/3"},
    "L": {"type": "left weyl", "weak": 2, "Y": "-1/2"},
    "e": {"type": "right weyl", "Y": -1},
}


def warning_for(fields):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        define_model("toy", gauge=GAUGE, fields=fields, parameters=dict.fromkeys(["gY", "g2", "g3"], "real"))
    return " ".join(str(warning.message) for warning in caught)


def without(*names):
    return {name: field for name, field in GENERATION.items() if name not in names}


def test_a_generation_has_none_however_it_is_written():
    assert not warning_for(GENERATION)
    assert not warning_for(without("u") | {"uc": {"type": "left weyl", "colour": -3, "Y": "-2/3"}})
    assert not warning_for(GENERATION | {"gluino": {"type": "majorana", "colour": 8}})
    assert not warning_for(GENERATION | {"heavy": {"type": "dirac", "colour": 3, "weak": 2, "Y": 5}})


@pytest.mark.parametrize(
    ("missing", "expected"),
    [
        ("e", "the triangle (B, B, B)"),
        ("u", "the triangles (B, B, B), (B, gluon, gluon), (gluon, gluon, gluon)"),
        ("L", "the triangles (B, B, B), (B, W, W); Witten's anomaly of W, as for an odd number of doublets"),
    ],
)
def test_each_anomaly_is_named(missing, expected):
    assert warning_for(without(missing)) == f"model 'toy' is anomalous: {expected}"


@pytest.mark.parametrize(
    ("extra", "is_odd"),
    [({"weak": 2}, True), ({"weak": 2, "copies": 2}, False), ({"weak": 2, "copies": 3}, True), ({"weak": 3}, False)],
)
def test_wittens_anomaly_counts_doublets(extra, is_odd):
    assert ("Witten" in warning_for(GENERATION | {"x": {"type": "left weyl", **extra}})) == is_odd


def test_copies_count():
    assert not warning_for({"x": {"type": "left weyl", "Y": 1, "copies": 8}, "y": {"type": "right weyl", "Y": 2}})


@pytest.mark.parametrize("name", models())
def test_the_built_in_models_have_none(name):
    model = load_model(name)
    assert anomalies(model, [factor.boson for factor in model.gauge_factors]) == []


def test_the_command_warns_and_succeeds(tmp_path, capsys):
    path = tmp_path / "toy.toml"
    path.write_text(
        '[gauge]\nG = { group = "simple", boson = "A", coupling = "g" }\n'
        '[fields]\npsi = { type = "left weyl", G = "fundamental", copies = 2 }\n[parameters]\ng = "real"\n'
    )
    command = ["renormalize", str(path), "--loops", "1", "--jobs", "1", "--group"]
    assert main([*command, "SU(3)"]) == 0
    output = capsys.readouterr()
    assert "anomalous: the triangle (A, A, A)" in output.err
    assert "Beta functions" in output.out
    assert main([*command, "SU(2)"]) == 0
    assert not capsys.readouterr().err


def test_a_ufo_is_tested_with_numbers(tmp_path):
    def folder(name, sides):
        particles = {"z": ("z", 3, 1, "ZERO"), "x": ("x~", 2, 1, "ZERO"), "y": ("y~", 2, 1, "ZERO")}
        vertices = [
            (f"{x}~ {x} z", ("1", f"Gamma(3,2,-1)*Proj{side}(-1,1)", "complex(0,1)*q"))
            for x, side in zip("xy", sides, strict=True)
        ]
        return Ufo(particles, {"q": None}, vertices).write(tmp_path / name)

    with pytest.warns(UserWarning, match=r"anomalous: the triangle \(z, z, z\)"):
        load_model(folder("alike", "MM"))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        load_model(folder("opposite", "MP"))
