"""Values for symbols, in `poles`, `evaluate` and `renormalize`."""

import json
import pickle
from functools import cache

import pytest
import sympy

from feyngraph import InputError, Refusal, evaluate, poles, renormalize
from feyngraph.amplitude.given_values import given_values
from feyngraph.cli.program import main

a, sw, cw, MW, MZ = sympy.symbols("a sw cw MW MZ")
LIGHT = "m_u=m_d=m_s=m_c=m_e=m_mu=m_tau=0"


@cache
def electroweak(legs):
    return poles("electroweak", legs, 1, jobs=1)


@cache
def qcd():
    return renormalize("qcd", 1, jobs=1)


@pytest.mark.parametrize("legs", ["W+ W-", "t t~", "s d~"])
def test_the_pole_at_a_point_is_that_of_the_diagrams_calculated_there(legs):
    """`evaluate` puts the values into the rules and reduces again, while `poles` puts them into its result."""
    point = f"{LIGHT},CKM=1,sw=3/5,cw=4/5,MW=80,MZ=100,m_b=5,pp=7"
    expected = evaluate("electroweak", legs, 1, at=point).pole_part
    found = electroweak(legs).at(point)
    for name, value in found.sum.items():
        assert sympy.expand(value - expected[name]) == 0
        assert sympy.expand(value - sum(each.value[name] for each in found.diagrams)) == 0


def test_a_unit_ckm_matrix_changes_no_flavour():
    assert any(electroweak("s d~").sum.values())
    assert not any(electroweak("s d~").at({"CKM": 1}).sum.values())


def test_equal_masses_leave_no_flavour_change_either():
    assert not any(electroweak("s d~").at("m_u=m_c=m_t").sum.values())


def test_a_value_reaches_the_symbols_that_the_relations_tie_to_it():
    general, special = electroweak("W+ W-"), electroweak("W+ W-").at("MW=80,sw=3/5")
    point = {MW: 80, MZ: 100, sw: sympy.Rational(3, 5), cw: sympy.Rational(4, 5)}
    assert sympy.expand(special.sum["transverse"] - general.sum["transverse"].subs(point)) == 0
    assert special.conventions["values"] == "MW = 80, sw = 3/5, MZ = 100, cw = 4/5"


def test_values_that_break_a_relation_give_a_warning():
    with pytest.warns(UserWarning, match="break the model's relation MW = MZ.cw"):
        electroweak("W+ W-").at("MW=80,MZ=91,cw=4/5")


def test_a_singular_point_is_refused():
    with pytest.raises(Refusal, match="singular at"):
        electroweak("t t~").at("MW=0")


def test_values_in_two_steps_are_those_in_one_and_survive_a_pickle():
    result = evaluate("qed", "photon photon", 1, order=0, jobs=1)
    assert result.at("nf=2*a").at("a=3").sum == result.at({"a": 3, "nf": 6}).sum
    massive = evaluate("qed", "photon photon", 1, massive=True, at="pp=0")
    assert pickle.loads(pickle.dumps(massive)).sum == massive.sum
    assert pickle.loads(pickle.dumps(result.at("a=3"))).sum == result.at("a=3").sum


def test_a_beta_function_is_derived_before_the_values_are_put_in():
    result = renormalize("qcd", 1, at={"CA": 3, "TF": 0.5, "nf": 5, "a": "1/10"}, jobs=1)
    assert result.beta["a"] == -(11 - sympy.Rational(2, 3) * 5) / 100
    assert not any(value.has(a) for green in result.green_functions for value in green.sum.values())


def test_a_value_for_the_coupling_of_the_rules_gives_one_for_that_of_the_results():
    coupling = qcd().model.gauge_factors[0].coupling
    assert qcd().at({coupling: 4 * sympy.pi}).beta == qcd().at("a=1").beta


def test_a_singular_entry_of_a_renormalization_is_left_out_and_named():
    with pytest.warns(UserWarning, match=r"left out: Z\[l\]"):
        result = renormalize("scalar-qed", 1, at="lamda=0", jobs=1)
    assert "l" not in result.Z
    assert result.beta["l"] != 0


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ("nff=1", "no parameter 'nff'; did you mean 'nf'"),
        ("CKM=1", "no parameter 'CKM'"),
        ("a=I", "a is a real parameter"),
        ("a=1,a=2", "two values for 'a'"),
        ("a", "NAME=VALUE"),
        ("a=ep", "free of d and ep"),
        ("none.json", "cannot read"),
        (["a"], "must be a dictionary"),
    ],
)
def test_bad_values_are_named(point, message):
    with pytest.raises(InputError, match=message):
        qcd().at(point)


@pytest.mark.parametrize(("point", "message"), [("CKM=2", "only be 1"), ("CKM=1,Vus=1/5", "two values for 'Vus'")])
def test_a_bad_ckm_matrix_is_named(point, message):
    with pytest.raises(InputError, match=message):
        electroweak("s d~").at(point)


def test_a_fixed_gauge_takes_no_other_value():
    with pytest.raises(InputError, match="xi is already fixed at 1"):
        renormalize("qed", 3, gauge="feynman", at="xi=0")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_keeps_every_digit(tmp_path, encoding):
    path = tmp_path / "point.json"
    path.write_text('{"a": 0.10000000000000000001, "nf": 5, "m": "1e-3"}', encoding=encoding)
    assert qcd().at(path).conventions["values"] == f"a = {10**19 + 1}/{10**20}, nf = 5, m = 1/1000"


@pytest.mark.parametrize(
    ("text", "message"),
    [("[1]", "one object"), ("{a: 1}", "not JSON"), ('{"a": true}', "must be a number"), ('{"a":1,"a":2}', "two val")],
)
def test_a_bad_file_is_named(tmp_path, text, message):
    (tmp_path / "point.json").write_text(text)
    with pytest.raises(InputError, match=message):
        given_values(tmp_path / "point.json")


@pytest.mark.parametrize(
    ("command", "keys", "expected"),
    [
        ("renormalize qed --loops 1", ("beta", "a"), "16"),
        ("poles qed photon photon --loops 1", ("sum", "transverse"), "8*pp/ep"),
        ("evaluate qed photon photon --loops 1", ("sum", "transverse"), "8*pp/ep"),
    ],
)
def test_every_command_takes_a_file_and_text_together(tmp_path, capsys, command, keys, expected):
    path = tmp_path / "point.json"
    path.write_text('{"nf": 3}')
    assert main([*command.split(), "--at", str(path), "--at", "a=2", "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)[keys[0]][keys[1]] == expected
    assert main([*command.split(), "--at", str(path), "--output", str(path)]) == 2
    assert path.read_text() == '{"nf": 3}'


@pytest.mark.parametrize("text", ["nf=5 CA=3", "nf = 5; CA = 3", "nf = 5  CA = 3", "nf=2 + CA CA=3"])
def test_spaces_and_semicolons_separate_values(text):
    assert poles("qcd", "gluon gluon", 1, at=text).conventions["values"] == "nf = 5, CA = 3"
