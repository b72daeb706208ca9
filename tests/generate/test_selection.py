from itertools import combinations_with_replacement

import pytest

from feyngraph import define_model, diagrams, load_model
from feyngraph.generate.selection import SelectionRules


@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_matching_halves_finds_what_trying_everything_does(count):
    model = load_model("electroweak")
    names = ["H", "G0", "G+", "G-", "W+", "W-", "e", "e~", "nu_e", "t", "b~"]
    rules = SelectionRules(model)
    everything = [legs for legs in combinations_with_replacement(names, count) if rules.allow(legs)]
    assert everything
    assert list(rules.combinations(names, count)) == everything


@pytest.mark.filterwarnings("ignore:no diagram")
def test_the_allowed_legs_are_those_with_a_diagram():
    fields = {"A": {"type": "complex scalar"}, "B": {"type": "real scalar"}}
    parameters = dict.fromkeys(("k", "h", "l"), "real")
    model = define_model(
        "z3", fields=fields, parameters=parameters, terms={"potential": "(k A^3 + h.c.) + h |A|^2 B^2 + l B^4"}
    )
    rules = SelectionRules(model)
    for legs in combinations_with_replacement(["A", "A~", "B"], 4):
        assert rules.allow(legs) == bool(diagrams(model, legs, 2)), legs


def test_free_fields_add_no_legs_together():
    fields = {f"S{n}": {"type": "complex scalar"} for n in range(30)}
    model = define_model("many", fields=fields, parameters={"l": "real"}, terms={"potential": "l |S0|^4"})
    names = [particle.name for particle in model.particles]
    assert len(list(SelectionRules(model).combinations(names, 4))) == 30
