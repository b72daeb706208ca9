"""What a result or a refusal says about the reach of an anticommuting γ5."""

import pytest

from feyngraph import Diagram, evaluate, poles
from feynrules import Refusal

EXCEPTION = "need not for three vector legs"


@pytest.mark.slow
def test_a_dressed_triangle_is_not_blamed_on_an_anomaly():
    legs = ("Z", "z", 1), ("gluon", "a", 3), ("gluon", "b", 4)
    dressed = Diagram.from_lines("electroweak", *legs, ("t", 1, 2, 3, 4, 5, 1), ("gluon", 2, 5))
    with pytest.raises(Refusal, match=EXCEPTION):
        poles(dressed, gauge="feynman", jobs=1)


def triangle(quark):
    legs = ("Z", "z", 1), ("gluon", "a", 2), ("gluon", "b", 3)
    return Diagram.from_lines("electroweak", *legs, (quark, 1, 2, 3, 1))


def test_a_bare_triangle_is_no_exception():
    with pytest.raises(Refusal, match="theory without anomalies") as refusal:
        evaluate(triangle("t"), order=0, jobs=1)
    assert EXCEPTION not in str(refusal.value)


def test_the_exact_form_states_how_far_it_was_checked():
    doublet = [triangle("t"), triangle("b")]
    assert "ambiguous beyond ep^0" in evaluate(doublet, order=0, jobs=1).conventions["gamma5"]
    with pytest.raises(Refusal, match="ambiguous"):
        evaluate(doublet, order=1, jobs=1)
