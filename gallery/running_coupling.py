"""The running coupling at one, two and three loops

The beta function of SU(3) comes from the diagrams. It is integrated from α_s(M_Z) = 0.118, with five flavours at
every scale. The lower panel shows how far each order lies from the third.
"""

# slow

import mpmath
import numpy as np
import sympy
from matplotlib.figure import Figure

from feyngraph import renormalize

a, nf = sympy.symbols("a nf")  # a = α_s/4π
beta = renormalize("qcd", 3, group="SU(3)", gauge="feynman").beta["a"]
print("da/d ln μ² =", sympy.collect(beta, a))

M_Z, ALPHA_S = 91.1876, 0.118
curves = {}
for loops in (1, 2, 3):
    slope = sympy.lambdify(a, sum(beta.coeff(a, n) * a**n for n in range(2, loops + 2)).subs(nf, 5), "mpmath")
    alphas = np.geomspace(0.085, 0.42, 80)
    # ln(μ²/M_Z²) = ∫ da/β(a)
    logs = [mpmath.quad(lambda x, f=slope: 1 / f(x), [ALPHA_S / (4 * np.pi), end / (4 * np.pi)]) for end in alphas]
    curves[loops] = M_Z * np.exp(np.array(logs, dtype=float)[::-1] / 2), alphas[::-1]

figure = Figure((6, 4.4), layout="constrained")
top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 1.2])
for (loops, (scales, alphas)), dashes in zip(curves.items(), (":", "--", "-"), strict=True):
    top.plot(scales, alphas, dashes, label=f"{loops} loop{'s' * (loops > 1)}")
    bottom.plot(scales, alphas / np.interp(np.log(scales), np.log(curves[3][0]), curves[3][1]), dashes)
top.plot(M_Z, ALPHA_S, "ko", markersize=4, label=r"$\alpha_s(M_Z)$")
top.set(xscale="log", xlim=(1.5, 500), ylim=(0.08, 0.35), ylabel=r"$\alpha_s(\mu)$")
top.legend(frameon=False)
bottom.set(xlabel=r"$\mu$ / GeV", ylabel="over 3 loops", ylim=(0.84, 1.03))
figure.savefig("pictures/running_coupling.png", dpi=130)
