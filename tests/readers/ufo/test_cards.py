"""Restriction cards, named as MadGraph names them."""

import pytest
import sympy
from ufo_folders import Ufo

from feyngraph import InputError, load_model, poles

M, y, h = sympy.symbols("M y h")
MODEL = Ufo(
    {"s": ("s", 1, 1, "M"), "f": ("f~", 2, 1, "ZERO")},
    {"M": None, "y": None, "h": None, "angle": None, "c": "cmath.cos(angle)"},
    [
        ("s s s s", ("1", "1", "-complex(0,1)*h*c")),
        ("f~ f s", ("1", "Identity(2,1)", "complex(0,1)*y")),
        ("f~ f s s", ("1", "C(2,1)", "y")),
    ],
)
CARD = "# card\nBLOCK Values Q= 91.2\n 1 {} # M\n 2 {}\n 3 {}\n 4 {}\nDECAY 25 Auto\n 1.0 2 5 -5\nBlock INFO\n 1 a b\n"


@pytest.fixture
def folder(tmp_path):
    folder = MODEL.write(tmp_path / "my-model")
    with (folder / "parameters.py").open("a") as file:
        for number, name in enumerate(("M", "y", "h", "angle"), 1):
            file.write(f"{name}.lhablock = 'VALUES'\n{name}.lhacode = [{number}]\n")
    (folder / "restrict_default.dat").write_text(CARD.format("0.000000e+00", 2, 2, 2))
    (folder / "restrict_no_y.dat").write_text(CARD.format(125, "0d0", "9.999999e-01", "-0.0"))
    (folder / "restrict_unit.dat").write_text(CARD.format("0.000001e-99", 1, "1.0E+00", 0))
    return folder


def test_a_plain_folder_is_the_whole_model(folder):
    model = load_model(folder)
    assert model.particle("s").mass2 == M**2 and load_model(f"{folder}-full") == model
    assert load_model(f"{folder}-default").particle("s").mass2 == 0


def test_zeros_drop_vertices_even_those_that_cannot_be_evaluated(folder):
    model = load_model(f"{folder}-no_y")
    assert model.name == "my-model-no_y" and load_model(folder / "restrict_no_y.dat") == model
    assert [(rule.particles, rule.terms[0].coupling) for rule in model.rules] == [(("s",) * 4, -sympy.I * h)]
    assert [parameter.name for parameter in model.parameters] == ["M", "h"]


def test_only_exact_zeros_and_ones_are_fixed(folder):
    model = load_model(f"{folder}-unit")
    assert [parameter.name for parameter in model.parameters] == ["M"]
    assert model.rule(("s",) * 4).terms[0].coupling == -sympy.I


def test_a_card_that_is_absent_or_faulty_is_named(folder):
    with pytest.raises(InputError, match=r"has no card restrict_noy.dat; did you mean 'no_y'"):
        load_model(f"{folder}-noy")
    for text, message in (CARD.format(1, "zero", 1, 1), "line 4: 'zero' is not a number"), ("", "no restriction card"):
        (folder / "restrict_bad.dat").write_text(text)
        with pytest.raises(InputError, match=message):
            load_model(f"{folder}-bad")


def test_a_restricted_standard_model_is_the_whole_one_at_those_values():
    model = load_model("sm-no_b_mass")
    assert model == load_model("ufo-sm-no_b_mass") and model.rule(("b", "b~", "H")) is None
    zeros = dict.fromkeys(sympy.symbols("MB MC Me MM ymb ymc yme ymm"), 0)
    found, whole = (poles(each, ["H", "H"], 1, jobs=1, cache=False).sum["scalar"] for each in (model, "ufo-sm"))
    assert found != whole and sympy.expand(found - whole.subs(zeros)) == 0
