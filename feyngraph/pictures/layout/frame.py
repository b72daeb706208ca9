"""How large a drawing is, where its legs end, and which way up it stands.

The ends depend only on the number of legs and loops and on which legs come from the left, so the diagrams of one set
share them, unless a leg needs more room to cross another or to carry a self-energy.
"""

from collections.abc import Sequence

import numpy as np

from feyngraph.pictures.layout.arc import Arc
from feyngraph.pictures.layout.arrange import best
from feyngraph.pictures.layout.parts import Edges, Topology, Tree

LEG = 0.75  # cm, and the least length that any line asks for


def radius(loops: float) -> float:
    """The radius of a self-energy that stands by itself."""
    return 0.375 * (1 + loops) if loops <= 4 else 0.375 * 5 * (loops / 4) ** 0.7


def natural_length(graph: Topology, piece: Edges) -> float:
    return LEG if len(piece) == 1 else 2 * radius(graph.bulk(piece))


def leg_ends(graph: Topology, tree: Tree, left: Sequence[int]) -> list[complex]:
    """On each side the legs run from top to bottom."""
    loops = graph.loops(range(len(graph.ends)))
    if graph.legs == 2:
        beads = sum(len(piece) > 1 for piece in tree.links[0].pieces)
        reach = radius(loops) + 0.85 + 0.2 * max(0, beads - 1)
        reach = max(reach, 0.3 * len(tree.links[0].pieces))
    else:
        reach = 0.25 * graph.legs + 0.05 + 1.35 * radius(loops)
    right = [leg for leg in range(graph.legs) if leg not in left]
    ends = [0j] * graph.legs
    for legs, mirror in ((left, -1), (right, 1)):
        step = 2 * np.pi / graph.legs
        if len(legs) < graph.legs:
            step = min(step, 2 * np.pi / 3 / max(1, len(legs) - 1))
        for place, leg in enumerate(legs):
            angle = step * ((len(legs) - 1) / 2 - place)
            stretch = 1.35 if graph.legs > 3 else 1
            ends[leg] = complex(mirror * stretch * reach * np.cos(angle), reach * np.sin(angle))
    return ends


def upright(drawing: dict[int, Arc]) -> dict[int, Arc]:
    """A vacuum graph lies on its long side; a round one stands on its mirror axis."""
    points = np.concatenate([arc.at(np.linspace(0, 1, 48)) for arc in drawing.values()])
    middles = np.array([arc.middle for arc in drawing.values()])
    middles -= middles.mean()
    turns = [
        1,
        *(np.exp(-1j * np.angle(middle)) * turn for middle in middles if abs(middle) > 0.01 for turn in (1, 1j)),
    ]

    def ugliness(turn: complex) -> float:
        height = np.ptp((points * turn).imag)
        mirrors = [abs(sign * np.conj(middles * turn)[:, None] - middles * turn).min(axis=1).max() for sign in (1, -1)]
        return round(height, 1) + 0.5 * (mirrors[0] > 0.02) + 0.6 * (mirrors[1] > 0.02)

    turn = turns[best([ugliness(turn) for turn in turns])]
    return {edge: arc.moved(turn, -turn * points.mean()) for edge, arc in drawing.items()}
