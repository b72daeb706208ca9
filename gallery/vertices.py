"""The three-point vertices of QCD at one and two loops

Quark-gluon, ghost-gluon and three-gluon, in that order.
"""

from feyngraph import diagrams, draw

for name, legs in {"quark": "quark quark~", "ghost": "ghost ghost~", "gluon": "gluon gluon"}.items():
    one, two = (diagrams("qcd", [*legs.split(), "gluon"], loops) for loops in (1, 2))
    draw([*one, *two], f"pictures/vertices_{name}.svg", columns=8)
    print(f"{legs} gluon: {len(one)} at one loop, {len(two)} at two")
