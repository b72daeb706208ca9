"""Eight diagrams, laid out automatically

A diagram is generated, or given as a list of lines: each is a particle and the nodes that it visits.
"""

from feyngraph import Diagram, diagrams, draw


def qcd(*lines, legs=("in", "out")):
    return Diagram.from_lines("qcd", *lines, legs=legs)


gluons = ("gluon", "in", "a"), ("gluon", "b", "out")
shown = {
    "gluon, two loops": qcd(*gluons, ("gluon", 1, "a", "b", 2), ("quark", 1, 2, 1)),
    "gluon, three loops": qcd(*gluons, ("ghost", "a", 1, 2, 3, "a"), ("gluon", 1, 4, "b", 3), ("gluon", 2, 4)),
    "photon, three loops": diagrams("qed", ["photon", "photon"], 3)[-1],
    "quark, three loops": qcd(
        ("quark", "in", 1, 2, 3, "out"), ("gluon", 1, 4), ("gluon", 2, 5), ("gluon", 3, 6), ("quark", 4, 5, 6, 4)
    ),
    "quark-gluon vertex": qcd(
        ("quark", "in", 1, 2, "out"),
        ("gluon", 1, 3),
        ("gluon", 2, 4),
        ("gluon", "g", 5),
        ("ghost", 3, 4, 5, 3),
        legs=["in", "out", "g"],
    ),
    "double box": Diagram.from_lines(
        "qed",
        ("electron", "a", 1, 2, 3, "c"),
        ("electron", "b", 4, 5, 6, "d"),
        *[("photon", rung, rung + 3) for rung in (1, 2, 3)],
        legs=["a", "b", "c", "d"],
    ),
    "penguin": Diagram.from_lines(
        "electroweak",
        ("s", "s", 1),
        ("t", 1, 2, 3),
        ("d", 3, "d"),
        ("W+", 3, 1),
        ("photon", "photon", 2),
        legs=["s", "d", "photon"],
    ),
    "Higgs decay": Diagram.from_lines(
        "electroweak", ("gluon", "a", 1), ("gluon", "b", 2), ("t", 1, 2, 3, 1), ("H", 3, "H"), legs=["H", "a", "b"]
    ),
}
draw(shown.values(), "pictures/overview.png", captions=shown, columns=4)
