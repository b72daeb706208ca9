"""One graph with five types of line, from networkx to its pole

A three-loop correction to the photon's coupling to the top quark. Only the top quark is named. Each `fermion`, `W` and
`ghost` stands for every particle of the model that fits, so the first graph is the sum of the others.
"""

import networkx as nx
import sympy

from feyngraph import Diagram, draw, poles

graph = nx.MultiDiGraph()
graph.add_edge("photon", "a", type="photon")
nx.add_cycle(graph, ["a", "b", "c"], type="ghost")
graph.add_edges_from([("b", 2), ("c", 3)], type="W")
graph.add_edges_from([("in", 1), (4, "out")], particle="t")
nx.add_path(graph, [1, 2, 3, 4], type="fermion")
graph.add_edge(1, 4, type="gluon")

vertex = Diagram(graph, model="electroweak", legs=["photon", "in", "out"])
found = vertex.expand()
captions = ["as typed", *(diagram.id for diagram in found)]
draw([vertex, *found], "pictures/typed_graph.png", labels=["particles"], captions=captions, columns=4)

print(f"{len(found)} diagrams; their overall pole in Feynman gauge:")
for structure, pole in poles(vertex, gauge="feynman", jobs=1).sum.items():
    print(f"  {structure}: {sympy.factor(pole)}")
