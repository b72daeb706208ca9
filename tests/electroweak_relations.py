"""The relations among the parameters of `electroweak`, which results leave to the user."""

import sympy
from sympy import I, Rational

e, sw, cw, gs, MW, MZ, MH, xi = sympy.symbols("e sw cw gs MW MZ MH xi")
MASS = {name: sympy.Symbol(f"m_{name}") for name in ["u", "c", "t", "d", "s", "b", "e", "mu", "tau"]}
CKM = sympy.Matrix([[sympy.Symbol(f"V{up}{down}") for down in "dsb"] for up in "uct"])

# Cayley's transform of a Hermitian matrix: unitary, with a phase that cannot be rotated away.
_HERMITIAN = sympy.Matrix([[0, 1, I], [1, 1, 2], [-I, 2, 0]])
_UNITARY = ((sympy.eye(3) + I * _HERMITIAN) * (sympy.eye(3) - I * _HERMITIAN).inv()).expand()

ANGLE = {sw: Rational(3, 5), cw: Rational(4, 5), MW: 4 * MZ / 5}
MIXING = dict(zip(CKM, _UNITARY, strict=True))
NO_MIXING = dict(zip(CKM, sympy.eye(3), strict=True))


def related(expression, mixing=MIXING):
    return sympy.expand(expression.xreplace(ANGLE | mixing))
