"""`squared`, and `evaluate` with legs on their mass shell, as commands."""

import json
import math
import shlex

import pytest
import sympy

from feyngraph import D0six
from feyngraph.cli import main

COMMANDS = [
    "squared qed 'electron photon -> electron photon' --massive --average --dsigma-dt",
    "squared electroweak 'H -> gluon gluon' --loops 1 --without u,d,s,c,b --width --no-check",
    "squared electroweak 'mu- -> e- nu_e~ nu_mu' --at m_e=0",
    "squared qed 'electron electron -> electron electron' --loops 1 --at s=4,t=-1",
    "evaluate qed 'electron photon -> electron' --loops 1 --on-shell-legs 1,3 --massive --order 0 --integrands",
    "evaluate qcd 'quark gluon -> quark gluon' --loops 0 --on-shell --each",
    "evaluate qed electron electron~ --loops 1 --on-shell --massive",
]


def output(capsys, command):
    assert main([*shlex.split(command), "--jobs", "1"]) == 0
    return capsys.readouterr().out


@pytest.mark.parametrize("command", COMMANDS)
def test_every_format_is_written(command, capsys):
    texts = {name: output(capsys, f"{command} --format {name}") for name in ("text", "latex", "mathematica", "form")}
    assert len(set(texts.values())) == 4
    assert json.loads(output(capsys, f"{command} --format json"))["command"] == command.split()[0]


def test_decimals_keep_the_poles_apart(capsys):
    command = "squared qed 'electron electron -> electron electron' --loops 1 --at s=4,t=-1,e=1,nf=1 --format json"
    exact, decimals = (json.loads(output(capsys, command + option)) for option in ("", " --numerical"))
    for key in ("value", "ultraviolet_part", "infrared_part"):
        formula = sympy.sympify(exact[key], {"D0six": D0six})
        difference = (formula - sympy.sympify(decimals[key])).subs("ep", sympy.Rational(1, 3))
        assert abs(difference.evalf()) < 1e-11 < abs(sympy.sympify(decimals[key]).subs("ep", 1))


def test_form_factors_are_listed_with_their_numbers(capsys):
    command = "evaluate qed 'electron photon -> electron' --loops 1 --on-shell --massive --order 0 --at a=1,m=1"
    result = json.loads(output(capsys, f"{command} --numerical --format json"))
    assert result["form_factors"]["sum"]["F2"] == "2" and float(result["numerical"]["F2"]) == 2


def test_a_report_shows_spinors(tmp_path, capsys):
    output(capsys, f"{COMMANDS[4]} --report {tmp_path / 'vertex.tex'}")
    text = (tmp_path / "vertex.tex").read_text(encoding="utf-8")
    assert r"\bar{u}" in text and "Form factors" in text and "on shell" in text


def test_a_report_has_the_z_factors_and_their_infrared_poles(tmp_path, capsys):
    output(capsys, f"evaluate qed e- e+ --loops 1 --on-shell --massive --report {tmp_path / 'field.html'}")
    text = (tmp_path / "field.html").read_text(encoding="utf-8")
    assert "On-shell Z factors" in text and "Its infrared poles" in text and "bare field" in text


def test_decimals_take_what_the_relations_imply(capsys):
    command = "squared electroweak 'z > ve ve~' --width --numerical --format json --at e=1,MW=4,sw=3/5"
    assert float(json.loads(output(capsys, command))["width"]) == pytest.approx(5 / (96 * math.pi * 0.48**2))


def test_a_missing_value_is_named(capsys):
    assert main(shlex.split(f"{COMMANDS[2]} --numerical")) == 2
    assert "g(p1, p2)" in capsys.readouterr().err
