"""Numbers of one-particle-irreducible diagrams, on which FORM 5 and FeynGraph agree, and sums of their weights."""

import pytest

from feyngraph.generate.diagrams import diagrams as generate

# model, legs, loops, what is dropped, count, sum of weights
COUNTS = [
    ("qcd", "gluon gluon", 1, "", 4, "3"),
    ("qcd", "gluon gluon", 1, "self_loops", 3, "5/2"),
    ("qcd", "gluon gluon", 1, "snails", 3, None),
    ("qcd", "gluon gluon", 2, "", 23, "197/12"),
    ("qcd", "gluon gluon", 2, "self_loops", 21, "47/3"),
    ("qcd", "gluon gluon", 2, "snails", 18, None),
    ("qcd", "gluon gluon", 3, "", 324, "228"),
    ("qcd", "gluon gluon", 3, "self_loops", 279, "1683/8"),
    ("qcd", "gluon gluon", 3, "snails", 254, None),
    ("qcd", "gluon gluon", 4, "", 6484, "211639/48"),
    ("qcd", "gluon gluon", 4, "snails", 4970, None),
    ("qcd", "ghost ghost~", 1, "", 1, "1"),
    ("qcd", "ghost ghost~", 1, "self_loops", 1, "1"),
    ("qcd", "ghost ghost~", 2, "", 7, "6"),
    ("qcd", "ghost ghost~", 2, "self_loops", 6, "11/2"),
    ("qcd", "ghost ghost~", 3, "", 97, "899/12"),
    ("qcd", "ghost ghost~", 4, "", 1835, "3983/3"),
    ("qcd", "ghost ghost~", 4, "self_loops", 1486, "1187"),
    ("qcd", "quark quark~", 2, "self_loops", 6, "11/2"),
    ("qcd", "quark quark~", 3, "self_loops", 81, "815/12"),
    ("qcd", "quark quark~", 4, "self_loops", 1486, "1187"),
    ("qcd", "ghost ghost~ gluon", 1, "", 2, "2"),
    ("qcd", "ghost ghost~ gluon", 1, "self_loops", 2, "2"),
    ("qcd", "ghost ghost~ gluon", 2, "", 36, "63/2"),
    ("qcd", "ghost ghost~ gluon", 3, "", 798, "643"),
    ("qcd", "quark quark~ gluon", 1, "self_loops", 2, "2"),
    ("qcd", "quark quark~ gluon", 2, "self_loops", 33, "30"),
    ("qcd", "quark quark~ gluon", 3, "", 798, "643"),
    ("qcd", "quark quark~ gluon", 3, "self_loops", 697, "2391/4"),
    ("qcd", "gluon gluon gluon", 1, "self_loops", 8, "13/2"),
    ("qcd", "gluon gluon gluon", 2, "", 112, "377/4"),
    ("qcd", "gluon gluon gluon", 3, "", 2700, "16657/8"),
    ("qcd", "gluon gluon gluon", 3, "self_loops", 2400, "7817/4"),
    ("qcd", "gluon gluon gluon gluon", 2, "", 751, "2653/4"),
    ("qed", "photon photon", 2, "self_loops", 3, "3"),
    ("qed", "photon photon", 3, "self_loops", 20, "20"),
    ("qed", "photon photon", 4, "", 189, "189"),
    ("qed", "electron electron~", 1, "", 1, "1"),
    ("qed", "electron electron~", 1, "self_loops", 1, "1"),
    ("qed", "electron electron~", 2, "", 3, "3"),
    ("qed", "electron electron~", 4, "self_loops", 189, "189"),
    ("qed", "electron electron~ photon", 2, "self_loops", 9, "9"),
    ("qed", "electron electron~ photon", 4, "", 1323, "1323"),
    ("phi4", "phi phi", 1, "", 1, "1/2"),
    ("phi4", "phi phi", 3, "self_loops", 2, "1/3"),
    ("phi4", "phi phi", 4, "", 18, "115/48"),
    ("phi4", "phi phi", 5, "", 82, "625/72"),
    ("phi4", "phi phi", 5, "self_loops", 23, "211/72"),
    ("phi4", "phi phi phi phi", 1, "", 3, "3/2"),
    ("phi4", "phi phi phi phi", 1, "self_loops", 3, "3/2"),
    ("phi4", "phi phi phi phi", 2, "", 12, "21/4"),
    ("phi4", "phi phi phi phi", 3, "", 73, "45/2"),
    ("phi4", "phi phi phi phi", 3, "self_loops", 40, "105/8"),
    ("phi4", "phi phi phi phi", 4, "", 477, "1775/16"),
    ("phi4", "phi phi phi phi", 5, "", 3394, "4905/8"),
    ("phi4", "phi phi phi phi", 5, "self_loops", 1195, "8795/32"),
]


@pytest.mark.parametrize(
    ("model", "legs", "loops", "dropped", "count", "weights"),
    [pytest.param(*row, marks=[pytest.mark.slow] if row[4] > 1000 else []) for row in COUNTS],
)
def test_count(model, legs, loops, dropped, count, weights):
    diagrams = generate(model, legs, loops, **({dropped: False} if dropped else {}))
    assert len(diagrams) == count
    assert weights in (None, str(diagrams.weight_sum))
