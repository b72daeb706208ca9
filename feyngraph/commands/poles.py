"""`poles`: reads the request, and returns the poles in the form of an evaluation."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from feyngraph.amplitude.settings import Gauge, gauge_values
from feyngraph.amplitude.skeleton import momentum_degree
from feyngraph.amplitude.structures import is_chiral
from feyngraph.amplitude.terms import Amplitudes
from feyngraph.commands.request import Subject, conventions, select
from feyngraph.diagram import Diagram
from feyngraph.generate.diagrams import diagrams as generate
from feyngraph.generate.selection import SelectionRules
from feyngraph.methods.method import DiagramSum
from feyngraph.methods.plan import Plan, run_plans
from feyngraph.methods.vacuum.method import VacuumMethod
from feyngraph.results.evaluation import Evaluation
from feyngraph.workers.runner import Runner
from feynrules.errors import InputError, Refusal
from feynrules.model.model import Model
from feynrules.model.rules import Rule


def poles(
    subject: Subject,
    legs: Sequence[str] | None = None,
    loops: int | None = None,
    *,
    gauge: Gauge = None,
    group: str | None = None,
    momenta: Sequence[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    progress: bool = False,
) -> Evaluation:
    """The overall ultraviolet pole, subdivergences subtracted: minus the counterterm, in minimal subtraction.

    It is that of a model's one-particle-irreducible set, of one diagram, or of a list of them. With three legs or
    more, `momenta` names what comes in through each, such as ("p", "-p", "0"); a self-energy has p and -p.
    """
    model, names, loops, diagrams = select(subject, legs, loops, group, _probe if legs else lambda *_: None)
    if legs and _mixes(model):
        diagrams = pole_diagrams(model, names, loops)
    if momenta is not None and (len(names) < 3 or not isinstance(momenta, list | tuple) or len(momenta) != len(names)):
        raise InputError("`momenta` is a list of one momentum for each leg, and needs at least three legs")
    values = gauge_values(model, gauge)
    stated = conventions(model, values) | {"value": "the overall ultraviolet pole, subdivergences subtracted"}
    wanted = DiagramSum(Amplitudes(model, values), names, loops, diagrams, stated)
    plan = Plan(VacuumMethod(wanted, list(map(str, momenta or ())) or None))
    with Runner(jobs, scheduler, cache, progress) as runner:
        return run_plans([plan], runner)[0]


def pole_diagrams(model: Model, legs: Sequence[str], loops: int) -> Sequence[Diagram]:
    """The one-particle-irreducible diagrams, with as many of the model's two-point vertices as can leave a pole."""
    if not loops or not _mixes(model):
        return generate(model, legs, loops)
    excess = {r.particles: _dimension(model, r.particles) + _derivatives(r) - model.dimension for r in model.rules}
    insertions = {particles: -value for particles, value in excess.items() if len(particles) == 2}
    mildest = min(insertions, key=insertions.__getitem__)
    if insertions[mildest] <= 0:
        raise Refusal(
            f"any number of the two-point vertex ({', '.join(mildest)}) leaves a diagram divergent; "
            "make the kinetic terms diagonal first"
        )
    # The degree of divergence is d - Σ [legs] + Σ ([vertex] - d), with at most legs + 2 loops - 2 larger vertices.
    degree = (
        model.dimension - _dimension(model, legs) + max([Fraction(0), *excess.values()]) * (len(legs) + 2 * loops - 2)
    )
    counts = range(max(degree // insertions[mildest], 0) + 1)
    return [diagram for count in counts for diagram in generate(model, legs, loops, insertions=count)]


def _probe(model: Model, legs: Sequence[str], loops: int, sample: Sequence[Diagram]) -> None:
    """A three-loop set can take minutes to generate, so an ambiguous γ5 is first looked for where it is likely:
    in the diagrams that have only the vertices of fermions with vector bosons or with the legs.
    """
    if loops < 3 or sample or not is_chiral(model):
        return
    import networkx as nx  # takes longer than most calculations that do not get here

    fermions = {particle.name for particle in model.particles if particle.kind == "fermion"}
    allowed = {*fermions, *legs, *(particle.name for particle in model.particles if particle.kind == "vector")}
    rules = tuple(rule for rule in model.rules if set(rule.particles) <= allowed and fermions & set(rule.particles))
    amplitudes = Amplitudes(replace(model, rules=rules))

    def check(diagram: Diagram) -> None:
        lines = nx.connected_components(nx.Graph(edge[:2] for edge in diagram.edges if edge.particle in fermions))
        if sum(len(line) > 2 for line in lines) > 1:  # a triangle or more, and a second line for its ε to meet
            Plan(VacuumMethod(DiagramSum(amplitudes, diagram.legs, loops, [diagram], {}))).tasks()

    if is_chiral(amplitudes.model) and SelectionRules(amplitudes.model).conserve(legs):
        generate(amplitudes.model, legs, loops, keep=check)


def _mixes(model: Model) -> bool:
    return any(len(rule.particles) == 2 for rule in model.rules)


def _dimension(model: Model, particles: Sequence[str]) -> Fraction:
    return Fraction(sum(model.dimension - 2 + (model.particle(name).kind == "fermion") for name in particles), 2)


def _derivatives(rule: Rule) -> int:
    return max((momentum_degree(term.lorentz) for term in rule.terms), default=0)
