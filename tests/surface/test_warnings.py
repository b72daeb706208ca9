"""A warning points at the user's own line, however deep it was raised."""

import pytest

import feyngraph


@pytest.mark.parametrize(
    "call",
    [
        lambda: feyngraph.poles("qed", "electron electron", 1, jobs=1),
        lambda: feyngraph.evaluate("qed", "electron electron~ photon", 0, jobs=1),
        lambda: feyngraph.diagrams("qcd", "g g to g g", 0),
    ],
)
def test_a_warning_points_at_the_caller(call):
    with pytest.warns(UserWarning) as caught:
        call()
    assert {warning.filename for warning in caught} == {__file__}
