import pytest

from feynrules.model.slots import Slot


def test_a_slot_of_a_leg_reads_back():
    assert Slot.read("mu12") == Slot.index_of(12) == ("index", 12, "mu12")
    assert Slot.read("p3") == Slot.momentum_of(3) == ("momentum", 3, "p3")


@pytest.mark.parametrize("text", ["nu1", "mu", "p", "p1a", "p²", "mu-1", "rho"])
def test_any_other_text_is_a_summed_index(text):
    assert Slot.read(text).kind == "summed"
