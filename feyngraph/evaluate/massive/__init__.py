"""One-loop self-energies with masses, in A0 and B0."""

from feyngraph.evaluate.massive.result import MassiveEvaluation, evaluate_massive

__all__ = ["MassiveEvaluation", "evaluate_massive"]
