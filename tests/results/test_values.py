"""What users are given cannot be changed, and can be pickled."""

import copy
import dataclasses
import json
import operator
import pickle
import subprocess
import sys

import pytest
import sympy

import feyngraph
from feyngraph import diagrams, evaluate, formatted, poles, renormalize
from feyngraph.amplitude.structures import Label
from feyngraph.results.mappings import ByStructure
from feynrules.algebra.structure import Structure

MAKERS = {
    "renormalization": lambda: renormalize("qed", 1, finite=True),
    "massless": lambda: evaluate("qcd", "quark~ quark gluon", 1, order=0),
    "poles": lambda: poles("electroweak", "W+ W-", 1),
    "massive": lambda: evaluate("qed", "electron electron~", 1, massive=True, order=0),
    "at a point": lambda: evaluate("qed", "photon photon", 1, massive=True, order=0).at({"pp": 0}, scale="m"),
}
MAPPINGS = ("beta", "gamma", "Z", "self_energy", "missing", "conventions", "counterterm")
MAPPINGS += ("sum", "value", "pole_part", "finite_part", "exact")
CHANGES = [
    lambda mapping: operator.setitem(mapping, "a", 0),
    lambda mapping: operator.delitem(mapping, "a"),
    lambda mapping: mapping.update(a=0),
    lambda mapping: mapping.setdefault("new", 0),
    lambda mapping: mapping.pop("a", None),
    lambda mapping: mapping.popitem(),
    lambda mapping: mapping.clear(),
]


@pytest.fixture(params=MAKERS)
def result(request):
    return MAKERS[request.param]()


def mappings_of(result):
    """Those of the result, and of its first Green function and diagram."""
    for name in MAPPINGS:
        is_refused = name == "finite_part" and getattr(result, "_setting", None) and result._setting.command == "poles"
        if not is_refused and (mapping := getattr(result, name, None)) is not None:
            yield mapping
    for part in (*getattr(result, "green_functions", ())[:1], *getattr(result, "diagrams", ())[:1]):
        yield from mappings_of(part)


def subgraph():
    return feyngraph.divergent_subgraphs(diagrams("qed", "photon photon", 2)[0])[0]


def test_no_mapping_can_be_changed(result):
    mappings = [*mappings_of(result), *mappings_of(subgraph())]
    assert len(mappings) >= 6
    for mapping in mappings:
        for change in CHANGES:
            with pytest.raises(TypeError, match="cannot be changed"):
                change(mapping)


def test_no_attribute_can_be_changed(result):
    diagram = subgraph().diagram
    for value in (result, diagram, diagram.model, subgraph(), feyngraph.route(diagram)):
        for name in ("model", "loops", "misspelt"):
            with pytest.raises(AttributeError):
                setattr(value, name, 0)
            with pytest.raises(AttributeError):
                delattr(value, name)


def test_a_mapping_still_serves_as_a_dict():
    result = renormalize("qed", 1)
    a = sympy.Symbol("a")
    assert result.beta == {**result.beta} and result.beta[a] == result.beta["a"]
    assert a.subs(result.beta) == result.beta["a"]
    assert json.loads(json.dumps(result.conventions)) == result.conventions
    assert copy.deepcopy(result).beta[a] == result.beta["a"]

    assert copy.copy(result.beta)[a] == copy.deepcopy(result.beta)[a] == result.beta["a"]
    total = result.green_functions[0].sum
    notes = dataclasses.make_dataclass("Notes", ["beta", "total"])(result.beta, total)
    assert dataclasses.asdict(notes) == {"beta": result.beta, "total": total}

    extended = result.beta
    extended |= {"b": 1}
    for own in (extended, result.beta.copy(), copy.copy(result.beta), copy.deepcopy(result.beta), result.beta | {}):
        own["a"] = 0
    assert result.beta["a"] != 0 and "b" not in result.beta


def test_a_pickle_holds_the_whole_result(result):
    before = pickle.dumps(result)
    whole = formatted(result, "json", integrands=True)
    for data in (before, pickle.dumps(result)):  # by now it has remembered every part
        restored = pickle.loads(data)
        assert formatted(restored, "json", integrands=True) == whole
        assert [type(mapping) for mapping in mappings_of(restored)] == [type(x) for x in mappings_of(result)]


def test_a_pickled_result_can_be_taken_to_a_point_in_another_process():
    result, point = MAKERS["massive"](), {"pp": "1/3", "m": 2, "a": 1, "xi": 1}
    script = f"import pickle, sys; print(pickle.load(sys.stdin.buffer).numerical({point}))"
    done = subprocess.run([sys.executable, "-c", script], input=pickle.dumps(result), capture_output=True, check=True)
    assert done.stdout.decode().strip() == str(result.numerical(point))


def test_every_other_value_can_be_pickled():
    found = diagrams("qcd", "gluon gluon", 1)
    part = subgraph()
    assert part.counterterm
    for value in (found, found[0], found.model, feyngraph.route(found[0]), part, feyngraph.rules("qcd")):
        assert pickle.loads(pickle.dumps(value)) == value


def test_a_momentum_may_not_give_two_structures_one_key():
    with pytest.raises(feyngraph.InputError, match="a momentum is named like an index"):
        ByStructure.of({Label(structure=Structure(metrics=((-1, b),)), momenta=("mu1",)): 1 for b in (-1, 0)})
