"""The paper's figure 2, step by step and from its graph

A quark-photon vertex with a W line and a blob for the flavour-changing self-energy A p̸ L + B p̸ R + C L + D R. Its
numerator comes down to four structures. The graph, with that rule on its blob, gives the same numerator.
"""

from feyngraph import Diagram, draw
from feynrules.notation import Calculator, vertex_rule

calc = Calculator(momenta="k, p")
calc("""
    x = alpha.L.(p+k+M[m_s]).(scalar[A] (p+k).L + scalar[B] (p+k).R + scalar[C] L + scalar[D] R).
        (p+k+M[m_d]).mu3.(p-k+M[m_d]).alpha.L
    x = movel[x]
    x = con[x,p]; x = con[x,k]; x = con[x,p,mu3]; x = con[x,k,mu3]
    x = con[x,p,k]; x = con[x,k,p]; x = con[x,p,mu3]; x = con[x,k,mu3]
    x = con[x,alpha,k]; x = con[x,alpha,p]; x = con[x,alpha,mu3]
    x = con[x,alpha,k,mu3,p]; x = con[x,alpha,k,p,mu3]; x = con[x,alpha,p,k,mu3]; x = con[x,alpha,p,mu3,k]
    x = comm[x,p,k]; x = comm[x,p,mu3]; x = comm[x,k,mu3]; x = comm[x,p,k]
""")
for structure in ("R.mu3.k.p", "R.mu3", "R.k", "R.p"):
    print(f"terms with {structure}:", calc(f"length[coefficient[x, {structure}]]"))
print("terms in all:", calc("length[x]"))
print("R.mu3.k.p at n = 4:", calc("coefficient[x, R.mu3.k.p] /. n -> 4"))

blob = vertex_rule("electroweak", "s~ d", "scalar[A] p2.L + scalar[B] p2.R + scalar[C] L + scalar[D] R")
graph = Diagram.from_lines(
    "electroweak",
    ({"particle": "u", "momentum": "q-k"}, "u", 1),
    ({"particle": "d", "momentum": "p-k"}, 1, 2),
    ("d", 2, "blob"),
    ("s", "blob", 3),
    ("c", 3, "c"),
    ("W+", 1, 3),
    ({"particle": "photon", "momentum": "2k"}, "photon", 2),
    legs=["u", "c", "photon"],
    nodes={"blob": {"shape": "blob", "rule": blob}},
)
amplitude = graph.amplitude(gauge="feynman")
factor = "-i scalar[e]^3 scalar[Vcs] conjugate[Vud] delta[1,2]/(6 scalar[sw]^2)"
lines = "(g[p+k,p+k]-M[m_s]^2) (g[p+k,p+k]-M[m_d]^2) (g[p-k,p-k]-M[m_d]^2) (g[p-q,p-q]-M[MW]^2)"
assert amplitude == Calculator(amplitude.momenta)(f"{factor} * x/({lines})", x=calc("x"))
print(f"the graph is x times {factor}, over its propagators")
draw(graph, "pictures/paper_figure_2.png", labels=["particles", "momenta"], left=["u", "c"])
