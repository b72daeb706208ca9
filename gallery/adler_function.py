"""The Adler function through three loops

The two-point function of the vector current is a self-energy like any other. Its derivative by ln(-p²) is finite
once the bare coupling is replaced by the renormalised one.
"""

import sympy

from feyngraph import define_model, diagrams, draw, evaluate, renormalize

a, ep, logp = sympy.symbols("a ep logp")
model = define_model("vector-current", extends="qcd", currents={"J": {"type": "vector"}})
draw(diagrams(model, ["J", "J"], 3), "pictures/adler_function.svg")

slopes = [evaluate(model, ["J", "J"], loops, order=1).sum["transverse"].diff(logp) for loops in (1, 2, 3)]
series = sympy.expand(sum(slopes).subs({logp: 0, a: a * renormalize("qcd", 1).Z["a"]}))
orders = [series.coeff(a, n).coeff(ep, 0) for n in range(3)]

print("D at Q² = μ², with a = g²/16π²:")
for n, order in enumerate(orders):
    print(f"a^{n}:", sympy.collect(sympy.expand(order / orders[0]), sympy.symbols("CF CA nf"), sympy.factor_terms))
