"""Names and spellings that a model builder would choose, and that could be misread."""

import pytest

from feyngraph import InputError, complete, define_model

WEAK = {"weak": {"group": "SU(2)", "boson": "W", "coupling": "g"}}
LEPTONS = {"L": {"type": "weyl", "copies": 3}, "e": {"type": "right weyl", "copies": 3}}


@pytest.mark.parametrize("term", ["m L~.3 e.3 + h.c.", "m bar(L).1 e.p + h.c.", "m L~.p e.2 + h.c."])
def test_a_numbered_copy_is_not_read_as_a_decimal_factor(term):
    with pytest.raises(InputError, match="an index of copies is a letter"):
        define_model(fields=LEPTONS, parameters={"m": "complex"}, terms={"masses": term})


def test_a_decimal_without_its_zero_is_still_a_number():
    short, full = (
        define_model(fields=LEPTONS, parameters={"m": "complex"}, terms={"masses": f"m {half} L~ e + h.c."})
        for half in (".5", "1/2")
    )
    assert short.rules == full.rules


def test_a_field_named_like_the_generator_gets_the_same_terms_as_any_other():
    def potential(name):
        fields = {
            "H": {"type": "complex scalar", "weak": 2, "Y": 1},
            name: {"type": "complex scalar", "weak": 3, "Y": 5},
        }
        gauge = WEAK | {"Y": {"group": "U(1)", "boson": "B", "coupling": "gY"}}
        return " ".join(complete(define_model(gauge=gauge, fields=fields)).terms["potential"])

    assert "generator[a]" in potential("T")
    assert potential("T").replace("T", "X").replace("generator", "T") == potential("X")


def test_a_completion_names_the_copies_that_it_only_joins_in_pairs():
    fields = LEPTONS | {"N": {"type": "right weyl", "copies": 2}}
    model = define_model(fields=fields, parameters={"m": "complex"}, terms={"masses": "m L~.p e.r + h.c."})
    assert "The copies of N are only joined in pairs" in str(complete(model))
