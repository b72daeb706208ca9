"""Power counting for a whole set of diagrams, before any is generated.

With [x] the mass dimension of x, a diagram's degree of divergence is d - Σ [leg] + Σ ([vertex] - d). A mass term that
mixes fields is a two-point vertex, and each insertion of it lowers the degree.
"""

from collections.abc import Sequence
from fractions import Fraction

from feyngraph.amplitude.skeleton import momentum_degree
from feynrules.errors import Refusal
from feynrules.model.model import Model
from feynrules.model.rules import Rule


def mixing_vertices(model: Model) -> list[Rule]:
    """List the model's two-point vertices."""
    return [rule for rule in model.rules if len(rule.particles) == 2]


def converges(model: Model, legs: Sequence[str], loops: int) -> bool:
    """Return whether it is certain that no one-particle-irreducible diagram has an overall divergence."""
    if any(rule.unsupported for rule in model.rules) or any(p.kind == "other" for p in model.particles):
        return False
    if any(_excess(model, rule) > 0 for rule in mixing_vertices(model)):
        return False
    return _largest_degree(model, legs, loops) < 0


def most_insertions(model: Model, legs: Sequence[str], loops: int) -> int:
    """Return how many two-point vertices a diagram can have, and still diverge."""
    if not loops or not mixing_vertices(model):
        return 0
    mildest = max(mixing_vertices(model), key=lambda rule: _excess(model, rule))
    if _excess(model, mildest) >= 0:
        raise Refusal(
            f"any number of the two-point vertex ({', '.join(mildest.particles)}) leaves a diagram divergent; "
            "make the kinetic terms diagonal first"
        )
    return max(_largest_degree(model, legs, loops) // -_excess(model, mildest), 0)


def _largest_degree(model: Model, legs: Sequence[str], loops: int) -> Fraction:
    most_vertices = len(legs) + 2 * loops - 2  # of three legs or more
    worst = max([Fraction(0), *(_excess(model, rule) for rule in model.rules)])
    return model.dimension - _dimension(model, legs) + worst * most_vertices


def _excess(model: Model, rule: Rule) -> Fraction:
    """Return [vertex] - d, which is 0 for a dimensionless coupling."""
    derivatives = max((momentum_degree(term.lorentz) for term in rule.terms), default=0)
    return _dimension(model, rule.particles) + derivatives - model.dimension


def _dimension(model: Model, particles: Sequence[str]) -> Fraction:
    return Fraction(sum(model.dimension - 2 + (model.particle(name).kind == "fermion") for name in particles), 2)
