"""Infrared power counting for a massless diagram through which one momentum flows.

Let a connected set of vertices carry that momentum while all other lines become soft like λ. The integral then goes
like λ^degree, and it is infrared finite if the degree is positive for every such set.
"""

from itertools import combinations

import networkx as nx

from feyngraph.amplitude.skeleton import Skeleton, momentum_degree


def infrared_safe(skeleton: Skeleton, carriers: set[int], dimension: int) -> bool:
    """`carriers` are the vertices at which the momentum comes in and goes out."""
    graph = nx.Graph((line.tail[0], line.head[0]) for line in skeleton.lines)
    graph.add_nodes_from(carriers)
    others = [vertex for vertex in graph if vertex not in carriers]
    for count in range(1, len(others) + 1):
        for soft in combinations(others, count):
            lines = [line for line in skeleton.lines if line.tail[0] in soft or line.head[0] in soft]
            powers = sum(1 if line.propagator.kind == "fermion" else 2 for line in lines)
            momenta = sum(momentum_degree(skeleton.vertices[vertex]) for vertex in soft)
            degree = dimension * (len(lines) - count) - powers + momenta
            if degree <= 0 and nx.is_connected(graph.subgraph(set(graph) - set(soft))):
                return False
    return True
