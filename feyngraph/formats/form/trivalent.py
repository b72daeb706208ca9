"""The graph of a propagator integral as one whose vertices all have three ends and which has no bridge.

Forcer recognises every such graph, but only some others. The integral stays the same: a line that is taken out has
the momentum of another or the external one, and a line that is put in has no propagator.
"""

from itertools import combinations, count

import networkx as nx

EXTERNAL = -1
FIRST_ADDED = 1000

End = tuple[int, int]  # (the number of a line or EXTERNAL, +1 if its momentum comes in here and -1 if it goes out)
Vertices = list[list[End]]


def trivalent(vertices: Vertices) -> Vertices:
    """For a graph in which no part hangs on a single vertex without the external momentum flowing through it."""
    while removable := _bridges(vertices) or [ends[0][0] for ends in vertices if len(ends) == 2]:
        line = removable[0]
        first, second = (ends for ends in vertices if line in dict(ends))
        merged = [end for end in first + second if end[0] != line]
        vertices = [ends for ends in vertices if line not in dict(ends)] + [merged]
    for line in count(FIRST_ADDED):
        *others, large = sorted(vertices, key=len)
        if len(large) == 3:
            break
        splits = (
            [*others, [*pair, (line, 1)], [*(end for end in large if end not in pair), (line, -1)]]
            for pair in combinations(large, 2)
        )
        vertices = next(split for split in splits if not _bridges(split))
    return vertices


def _bridges(vertices: Vertices) -> list[int]:
    """Each line is a node here, so that parallel lines stay apart."""
    graph = nx.Graph((~vertex, line) for vertex, ends in enumerate(vertices) for line, _ in ends if line != EXTERNAL)
    return [max(edge) for edge in nx.bridges(graph)]
