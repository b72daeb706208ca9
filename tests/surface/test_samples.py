"""Files of every released format keep their meaning. Add to tests/samples/, but never edit what is there."""

import json
from pathlib import Path

import pytest
import sympy

import feyngraph
from feyngraph.cli import main

SAMPLES = Path(__file__).parents[1] / "samples"
RESULTS = {
    "result-renormalize-1.json": "renormalize qed --loops 1 --finite",
    "result-evaluate-1.json": "evaluate diagram-1.json --order 0",
    "result-diagrams-1.json": "diagrams qed electron electron~ --loops 1",
    "result-colour-1.json": "colour tr(a,b,a,b) --group SU(N)",
}
FORMULAS = {"beta", "gamma", "Z", "self_energy", "sum", "value", "pole_part", "finite_part", "colour"}
WORDING = {"conventions", "checks"}


def equal(first, second):
    first, second = (sympy.sympify(value, locals={"N": sympy.Symbol("N")}) for value in (first, second))
    return sympy.expand(first - second) == 0


def test_the_model_file():
    beta = feyngraph.renormalize(SAMPLES / "model-1.toml", 1, gauge="feynman", jobs=1).beta
    assert equal(beta["aX"], "(4/3 + 2**2/3) * aX**2")
    assert equal(beta["a"], "(2/3*nf - 11/3*N) * a**2")


@pytest.mark.parametrize(
    ("name", "structure", "pole"),
    [
        ("diagram-1.json", "transverse", "4/3 * TF * nf * a * pp/ep"),
        ("diagram-set-1.json", "slash", "4/3 * xi * a/ep"),
        ("diagram-rule-1.json", "mu3.L", "I * c * xi * a/ep"),
    ],
)
def test_the_diagram_files(name, structure, pole):
    assert equal(feyngraph.poles(SAMPLES / name).sum[structure], pole)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [("model-1.toml", "format = ", "format = 9"), ("diagram-1.json", '"version": ', '"version": 9')],
)
def test_a_file_from_a_newer_version_says_so(name, old, new, tmp_path):
    (tmp_path / name).write_text((SAMPLES / name).read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(feyngraph.Refusal, match=r"91.*(newer|upgrade)"):
        (feyngraph.load_model if name.endswith("toml") else feyngraph.Diagram.load)(tmp_path / name)


def assert_kept(old, new, is_formula=False):
    assert type(old) is type(new)
    if isinstance(old, dict):
        assert old.keys() <= new.keys()
        for key in old.keys() - WORDING:
            assert_kept(old[key], new[key], is_formula or key in FORMULAS)
    elif isinstance(old, list):
        for pair in zip(old, new, strict=True):
            assert_kept(*pair)
    else:
        assert equal(old, new) if is_formula else old == new


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_keeps_its_keys_and_values(name, capsys, monkeypatch):
    monkeypatch.chdir(SAMPLES)
    assert main([*RESULTS[name].split(), "--format", "json"]) == 0
    assert_kept(json.loads(Path(name).read_text()), json.loads(capsys.readouterr().out))
