"""The paper's figure 1, step by step and from its graph

A two-loop part of the gluon self-energy in Feynman gauge. The steps are those of Rossi and Flitney. With Peskin and
Schroeder's rules, and for one direction of the quark loop, the graph is minus the paper's result.
"""

from feyngraph import Diagram, draw
from feynrules.notation import Calculator

calc = Calculator(momenta="k, p, q, k+p, q+p, k-q, q-k")
calc("""
    coefficient = (i/2) g^4 C[G] T[R] delta[a,b]
    y = (g[p,a] - g[k,a]) g[u,l] + (2 g[k,u] + g[p,u]) g[l,a] - (2 g[p,l] + g[k,l]) g[a,u]
    z = trace[a.(p+q).v.q.l.(k-q)]
    denominator = g[q,q] g[q+p,q+p] g[k,k] g[k+p,k+p] g[k-q,k-q]
    repeated = {a,l}; other = {u,v,k,p,q}
    x = Expand[y z]
    x = contractall[x, repeated, other]
    x = prepd[preps[preps[x, k, p], q, p], k, q]
""")
print("terms:", calc("length[x]"))
print("same pole:", calc("x = samepole[x, p]"))
print("by steps:", calc("coefficient poleform[x/denominator, p]"))

graph = Diagram.from_lines(
    "qcd", ("gluon", "in", 1, 2), ("gluon", 1, 3), ("quark", 2, 4, 3, 2), ("gluon", 4, "out"), legs=["in", "out"]
)
amplitude = graph.amplitude(gauge="feynman", massive=False)
print("from the graph:", Calculator(amplitude.momenta)("poleform[x, p]", x=amplitude))
draw(graph, "pictures/paper_figure_1.png", labels="momenta")
