import pytest
import sympy

from feynrules.errors import InputError
from feynrules.model.checks import checked_rule
from feynrules.model.rules import Chain, Monomial, Rule, Term
from feynrules.model.slots import Slot
from feynrules.readers.load import load_model


def test_a_slot_of_a_leg_reads_back():
    assert Slot.read("mu12") == Slot.index_of(12) == ("index", 12, "mu12")
    assert Slot.read("p3") == Slot.momentum_of(3) == ("momentum", 3, "p3")


@pytest.mark.parametrize("text", ["nu1", "mu", "p", "p1a", "p²", "mu-1", "rho"])
def test_any_other_text_is_a_summed_index(text):
    assert Slot.read(text).kind == "summed"


def test_a_monomial_moves_to_other_legs():
    monomial = Monomial(2, (("mu3", "p1"),), (Chain(1, 2, ("nu",), "L"),), (("nu", "p2", "p1", "mu4"),))
    moved = monomial.relabelled({1: 2, 2: 1, 3: 4, 4: 3})
    assert moved == Monomial(2, (("mu4", "p2"),), (Chain(2, 1, ("nu",), "L"),), (("nu", "p1", "p2", "mu3"),))
    assert moved.oriented() == moved._replace(coefficient=-2, chains=(Chain(1, 2, ("nu",), "R"),))


@pytest.mark.parametrize("text", ["p03", "mu03", "p0", "p4", ""])
def test_a_rule_may_name_only_its_own_legs_and_in_one_way(text):
    rule = Rule(("phi",) * 3, (Term(sympy.I, (), (Monomial(1, (("p1", text),)),)),))
    with pytest.raises(InputError, match=f"the slot '{text}', but its legs count from 1 to 3"):
        checked_rule(load_model("phi3"), rule)
