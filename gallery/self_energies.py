"""The self-energies of QCD at one and two loops

Gluon, quark and ghost, in that order. Under each diagram are its id and its weight.
"""

from feyngraph import diagrams, draw

for name, legs in {"gluon": "gluon gluon", "quark": "quark quark~", "ghost": "ghost ghost~"}.items():
    one, two = (diagrams("qcd", legs.split(), loops) for loops in (1, 2))
    draw([*one, *two], f"pictures/self_energies_{name}.svg", columns=6 if name == "gluon" else 4)
    print(f"{name}: {len(one)} at one loop, {len(two)} at two")
