"""H → γγ across the W and top thresholds

The loop is squared once, with the Higgs mass as a symbol, and the width is then a function of it. The top loop has the
other sign than the W loop, and near 630 GeV the two almost cancel.
"""

import numpy as np
import sympy
from matplotlib.figure import Figure

from feyngraph import squared

point = "e=0.3028,MW=80.4,MZ=91.19,cw=MW/MZ,sw=sqrt(1-cw^2),m_t=172.5,m_e=m_mu=m_tau=m_u=m_d=m_s=m_c=m_b=0"
curves = {"W and top": {}, "W alone": {"without": "t"}, "top alone": {"without": "W+,G+,ghost_W+,ghost_W-"}}
masses = np.linspace(60, 800, 371)

figure = Figure(figsize=(6, 3.8), layout="constrained")
axes = figure.subplots()
for (name, choice), style in zip(curves.items(), ("-", "--", ":"), strict=True):
    decay = squared("electroweak", "H -> photon photon", 1, at=point, **choice)
    width = sympy.lambdify("MH", decay.width, "mpmath")
    axes.semilogy(masses, [1e6 * width(mass).real for mass in masses], style, label=name)
    print(f"{name}: {1e6 * float(width(125).real):.3f} keV at 125 GeV")
for mass, name in ((80.4, "$2 M_W$"), (172.5, "$2 m_t$")):
    axes.axvline(2 * mass, color="0.8", linewidth=0.8, zorder=0)
    axes.annotate(name, (2 * mass + 6, 0.04), xycoords=("data", "axes fraction"), color="0.4")
axes.set(xlabel="$M_H$ in GeV", ylabel="Γ(H → γγ) in keV", xlim=(60, 800))
axes.legend(frameon=False, loc="lower right")
figure.savefig("pictures/higgs_to_photons.png", dpi=150)
