"""The paper's figure 2 in its whole set: s → d γ at two loops

Figure 2 of Rossi and Flitney is one two-loop quark-photon vertex of the electroweak theory. This is the pole of all the
two-loop diagrams of such a vertex, in Feynman gauge. Some have a fermion triangle, whose trace with γ5 depends on where
it is read: the picture shows one for each fermion that couples to a photon and two W bosons. That dependence cancels
between quarks and leptons. The light quarks and the leptons are massless in what is printed. The script also writes
the report, `s_to_d_gamma.html`, which has the values of the single diagrams and is too large to be kept here.
"""

# slow

import sympy

from feyngraph import draw, poles, report

result = poles("electroweak", "s -> d photon", 2, gauge="feynman")
ambiguous = [entry.diagram for entry in result.diagrams if entry.ambiguous]
print(f"{len(result.diagrams)} diagrams, of which {len(ambiguous)} depend on a reading point")
for check in result.checks:
    print("passed:" if check.passed else "FAILED:", check.name)

light = dict.fromkeys(["m_u", "m_d", "m_s", "m_c", "m_b", "m_e", "m_mu", "m_tau"], 0)
ep = sympy.Symbol("ep")
for structure, value in result.at(light).sum.items():
    for power in (-2, -1):
        print(f"{structure}, ep^{power}: {sympy.factor(sympy.expand(value).coeff(ep, power))}")

third_generation = {"t", "b", "tau", "nu_tau", "W+", "W-"}
shown = [graph for graph in ambiguous if {edge.particle for edge in graph.edges[3:]} <= third_generation]
draw(shown, "pictures/s_to_d_gamma.png", labels="particles", captions=False, columns=3)
report(result, "s_to_d_gamma.html")
