"""The Wilson-Fisher exponents

`fixed_points` expands the O(n) model around four dimensions, here through three loops and in ε = 4 - d. The picture
shows ν in three dimensions, order by order. The series is asymptotic, and is not resummed here.
"""

import numpy as np
import sympy
from matplotlib.figure import Figure

from feyngraph import fixed_points

ep, n, epsilon = sympy.symbols("ep n ε")
_, point = fixed_points("phi4", 3)
exponents = {"η": point.eta["phi"], "ν": -1 / point.omega["m2"], "ω": point.omega["l"]}


def coefficients(exponent):
    """Return the terms of its Taylor series in ε."""
    exponent = exponent.subs(ep, epsilon / 2)
    return [exponent.diff(epsilon, k).subs(epsilon, 0) / sympy.factorial(k) for k in range(4)]


print("n = 1, the Ising model:")
for name, exponent in exponents.items():
    terms = [f"({sympy.expand(x)}) ε^{k}" for k, x in enumerate(coefficients(exponent.subs(n, 1))) if x != 0]
    print(f"{name} = {' + '.join(terms)}")

figure = Figure((5.5, 3.6), layout="constrained")
axes = figure.add_subplot()
sizes = np.linspace(0, 10, 100)
nu = coefficients(exponents["ν"])
for loops, dashes in zip((1, 2, 3), (":", "--", "-"), strict=True):
    values = sympy.lambdify(n, sum(nu[: loops + 1]).evalf(), "numpy")(sizes)
    axes.plot(sizes, values, dashes, label=rf"through $\varepsilon^{loops}$")
axes.set(xlabel="$n$", ylabel=r"$\nu$ at $\varepsilon = 1$", xlim=(0, 10))
axes.legend(frameon=False)
figure.savefig("pictures/wilson_fisher.png", dpi=120)
