"""The paper's scalar two-loop integral

Rossi and Flitney integrate 1/(k² (k+p)² q² (q-k)²) one loop at a time, exactly in Γ functions, and then expand in
eps = 4 - n. The same series comes from the whole integrand at once.
"""

from feynrules.notation import Calculator

calc = Calculator(momenta="k, p, q, k+p, q+p, k-q, q-k")
calc("integrand = 1/(g[k,k] g[k+p,k+p] g[q,q] g[q-k,q-k])")
print("over q:", calc("x = inttensor[integrand, q, k, 1, 1]"))
print("over k:", calc("x = inttensor[x, k, p, 1+eps/2, 1]"))
print("pole part:", calc("poleform[x, p]"))
print("finite part:", calc("coefficient[eps laurent[x, p, 0], eps]"))
assert calc("laurent[x, p, 0]") == calc("laurent[integrand, p, 0]")
