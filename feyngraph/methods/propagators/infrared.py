"""Infrared power counting for a massless diagram through which one momentum flows.

Let a connected set of vertices carry that momentum while all other lines become soft like λ. The integral then goes
like λ^degree, and it is infrared finite if the degree is positive for every such set.
"""

from itertools import combinations

from feyngraph.amplitude.skeleton import Skeleton, momentum_degree


def infrared_safe(skeleton: Skeleton, carriers: set[int], dimension: int) -> bool:
    """`carriers` are the vertices at which the momentum comes in and goes out."""
    vertices = range(len(skeleton.vertices))
    lines = [({tail[0], head[0]}, propagator.degree) for tail, head, propagator in skeleton.lines]
    gains = [momentum_degree(lorentz) - dimension for lorentz in skeleton.vertices]
    others = [vertex for vertex in vertices if vertex not in carriers]
    for soft in (soft for count in range(len(others)) for soft in combinations(others, count + 1)):
        degree = sum(gains[vertex] for vertex in soft)
        degree += sum(dimension + power for ends, power in lines if not ends.isdisjoint(soft))
        if degree <= 0 and _is_connected(set(vertices) - set(soft), [ends for ends, _ in lines]):
            return False
    return True


def _is_connected(vertices: set[int], lines: list[set[int]]) -> bool:
    import networkx as nx  # seldom needed, and slow to import

    graph = nx.MultiGraph((min(ends), max(ends)) for ends in lines if ends <= vertices)
    graph.add_nodes_from(vertices)
    return nx.is_connected(graph)
