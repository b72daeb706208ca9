"""Every kind of line and vertex, and the labels

W and Z lines are zigzags, and the W's is heavier. An arrow points along the particle, and against its antiparticle.
"""

from matplotlib.figure import Figure

from feyngraph import Diagram, diagrams, draw

particles = ["gluon", "photon", "Z", "W+", "e", "ghost", "H", "G+"]
lines = [Diagram.from_lines("electroweak", (name, "in", "out")) for name in particles]
draw(lines, "pictures/line_types.png", captions=particles, labels=[], columns=8)


def bubble(shape="dot"):
    lines = ("photon", "in", "a"), ("electron", "a", "b", "a"), ("photon", "b", "out")
    return Diagram.from_lines("qed", *lines, legs=["in", "out"], nodes={"b": {"shape": shape}})


vertex = diagrams("qcd", ["quark", "quark~", "gluon"], 1)[0]
panels = {
    "self-loop": (diagrams("qcd", ["gluon", "gluon"], 1)[0], {}),
    "parallel lines": (diagrams("phi4", ["phi", "phi"], 2)[-1], {}),
    "blob": (bubble("blob"), {}),
    "counterterm": (bubble("cross"), {}),
    "particles": (vertex, {"labels": ["particles"]}),
    "momenta": (vertex, {"labels": ["momenta"]}),
    "indices, from the left": (vertex, {"labels": ["indices"], "left": [0, 1]}),
    "pinned and bent": (
        bubble(),
        {"positions": {"a": (-1, 0), "b": (1, 0)}, "bends": {("a", "b"): 0, ("b", "a"): -80}},
    ),
}
figure = Figure((9, 4), layout="constrained")
for axes, (title, (diagram, options)) in zip(figure.subplots(2, 4).flat, panels.items(), strict=True):
    draw(diagram, axes, **options)
    axes.set(xlim=(-2.4, 2.4), ylim=(-1.9, 1.9))
    axes.set_title(title, y=-0.05, fontsize=9)
figure.savefig("pictures/line_types_options.png", dpi=140)
