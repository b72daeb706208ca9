"""The calculator: the notation of Rossi and Flitney (hep-ph/9508074) for Dirac algebra and loop integrals, with γ5."""

from feynrules.notation.calculator import Calculator, calc
from feynrules.notation.core.formula import Expression
from feynrules.notation.core.objects import (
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
from feynrules.notation.loops.one_loop import intgamma, inttensor
from feynrules.notation.loops.poles import laurent, poleform
from feynrules.notation.loops.samepole import samepole
from feynrules.notation.rules import vertex_rule
from feynrules.notation.steps.canonical import simplify
from feynrules.notation.steps.chains import comm, con, expand, rcomm
from feynrules.notation.steps.chirality import movel, mover
from feynrules.notation.steps.coefficients import coefficient, length
from feynrules.notation.steps.logarithms import log
from feynrules.notation.steps.substitution import substitute
from feynrules.notation.steps.tensors import cc, contract, contractall, ll, prepd, preps, slash
from feynrules.notation.steps.traces import tr, trace

__all__ = [
    "Calculator", "Expression", "J", "L", "M", "R", "axial", "calc", "cc", "coefficient", "comm", "con", "contract",
    "contractall", "e", "egam", "elog", "eps", "expand", "g", "g5", "gam", "ghat", "hat", "i", "intgamma", "inttensor",
    "laurent", "length", "line", "ll", "log", "movel", "mover", "n", "pi", "poleform", "prepd", "preps", "rcomm",
    "samepole", "scalar", "scale", "simplify", "slash", "substitute", "tr", "trace", "vertex_rule",
]  # fmt: skip
