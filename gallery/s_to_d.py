"""The s → d self-energy, and two-loop s → d γ graphs

Figure 2 of Rossi and Flitney leaves a blob for the flavour-changing self-energy. Here its pole comes from its six
diagrams and goes into the blob. Then the diagrams themselves go there, which makes two-loop graphs with two W lines
and massive quarks. Their double pole is -1/2 of the pole of the blob graph, as it must be. The gauge is Feynman's,
X = Σ conj(V_kd) V_ks m_k², and the CKM matrix is unitary.
"""

import networkx as nx
import sympy

from feyngraph import Diagram, diagrams, divergent_subgraphs, draw, poles
from feynrules.notation import vertex_rule

X, ep = sympy.symbols("X ep")
up, charm, top = (sympy.conjugate(sympy.Symbol(f"V{k}d")) * sympy.Symbol(f"V{k}s") for k in "uct")
m_u, m_c, m_t, Vus = sympy.symbols("m_u m_c m_t Vus")


def in_x(value):
    value = value.subs(m_t**2, (X - up * m_u**2 - charm * m_c**2) / top)
    return sympy.factor(value.subs(Vus, -(charm + top) * Vus / up))


def figure_2(**blob):
    """The top quark turns into s, which becomes d in the blob and emits the photon."""
    lines = ("t", "t", "A"), ("s", "A", "blob"), ("d", "blob", "B", "C"), ("c", "C", "c")
    lines += ("W+", "A", "C"), ("photon", "B", "photon")
    return Diagram.from_lines(
        "electroweak", *lines, legs=["t", "c", "photon"], nodes={"blob": {"shape": "blob", **blob}}
    )


def in_the_blob(self_energy):
    outer, inner = figure_2().graph, self_energy.graph
    outer.remove_node("blob")
    graph = nx.compose(nx.relabel_nodes(inner, {0: "A", 1: "B"}), outer)
    return Diagram(graph)


one_loop = diagrams("electroweak", ["s", "d~"], 1)
sigma = {name: in_x(value) for name, value in poles(one_loop, gauge="feynman").sum.items()}
for name, value in sigma.items():
    print(f"{name} = {value}")

# The paper's A, B, C and D, here the residues of the pole.
rule = vertex_rule("electroweak", "d~ s", "i (scalar[A] p2.L + scalar[B] p2.R + scalar[C] L + scalar[D] R)")
residues = {symbol: value * ep for symbol, value in zip(sympy.symbols("A B C D"), sigma.values(), strict=True)}
blob_graph = figure_2(rule=rule)
((structure, blob_pole),) = poles(blob_graph, gauge="feynman").sum.items()
blob_pole = blob_pole.subs(residues) / ep
print(f"blob graph: {structure} × {blob_pole}")

two_loop = [in_the_blob(self_energy) for self_energy in one_loop]
two_loop_pole = in_x(poles(two_loop, gauge="feynman").sum[structure])
print(f"two-loop graphs: {structure} × {two_loop_pole}")
print("double pole / pole of the blob graph =", sympy.limit(two_loop_pole / blob_pole, ep, 0))

draw(one_loop, "pictures/s_to_d_self_energy.png", labels="particles", captions=False, columns=3)
draw([blob_graph, *two_loop], "pictures/s_to_d.png", labels="particles", captions=False, columns=4)
(subgraph,) = divergent_subgraphs(two_loop[-1])
draw([subgraph.diagram, subgraph.counterterm_graph], "pictures/s_to_d_subgraph.png", labels="particles", captions=False)
