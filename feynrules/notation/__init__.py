"""The calculator: the notation of Rossi and Flitney (hep-ph/9508074) for Dirac algebra and loop integrals, with γ5."""

from feynrules.notation.calculator import Calculator, calc
from feynrules.notation.canonical import simplify
from feynrules.notation.chains import comm, con, expand, rcomm
from feynrules.notation.chirality import movel, mover
from feynrules.notation.coefficients import coefficient, length
from feynrules.notation.expression import Expression
from feynrules.notation.logarithms import log
from feynrules.notation.objects import (
    J,
    L,
    M,
    R,
    axial,
    e,
    egam,
    elog,
    eps,
    g,
    g5,
    gam,
    ghat,
    hat,
    i,
    line,
    n,
    pi,
    scalar,
    scale,
)
from feynrules.notation.one_loop import intgamma, inttensor
from feynrules.notation.poles import laurent, poleform
from feynrules.notation.rules import vertex_rule
from feynrules.notation.samepole import samepole
from feynrules.notation.substitution import substitute
from feynrules.notation.tensors import cc, contract, contractall, ll, prepd, preps, slash
from feynrules.notation.traces import tr, trace

__all__ = [
    "Calculator", "Expression", "J", "L", "M", "R", "axial", "calc", "cc", "coefficient", "comm", "con", "contract",
    "contractall", "e", "egam", "elog", "eps", "expand", "g", "g5", "gam", "ghat", "hat", "i", "intgamma", "inttensor",
    "laurent", "length", "line", "ll", "log", "movel", "mover", "n", "pi", "poleform", "prepd", "preps", "rcomm",
    "samepole", "scalar", "scale", "simplify", "slash", "substitute", "tr", "trace", "vertex_rule",
]  # fmt: skip
