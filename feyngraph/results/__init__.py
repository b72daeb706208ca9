"""What the calculations return. Every number in a result is an exact sympy expression."""

from feyngraph.results.evaluation import DiagramResult, Evaluation
from feyngraph.results.renormalization import Check, Renormalization

__all__ = ["Check", "DiagramResult", "Evaluation", "Renormalization"]
