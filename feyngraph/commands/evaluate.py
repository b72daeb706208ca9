"""`evaluate`: reads the request and hands it to the massless or the massive calculation."""

import warnings
from collections.abc import Sequence
from functools import partial

from feyngraph.amplitude.given_values import Point
from feyngraph.amplitude.point import read_point
from feyngraph.amplitude.settings import Gauge, dropped_masses, gauge_values
from feyngraph.amplitude.terms import Amplitudes
from feyngraph.commands.request import Subject, check_zero_leg, conventions, select
from feyngraph.diagram import Diagram
from feyngraph.generate.choice import Choice, GivenParticles
from feyngraph.generate.powers import GivenPowers
from feyngraph.methods.method import DiagramSum
from feyngraph.methods.plan import Plan, run_plans
from feyngraph.methods.propagators.method import OneMomentum, PropagatorMethod
from feyngraph.results.evaluation import Evaluation
from feyngraph.workers.runner import Runner
from feynrules.errors import InputError, Refusal
from feynrules.model.model import Model
from feynrules.text.integers import plain_integer

MAX_ORDER = 20


def evaluate(
    subject: Subject,
    legs: Sequence[str] | None = None,
    loops: int | None = None,
    *,
    gauge: Gauge = None,
    group: str | None = None,
    order: int = -1,
    massive: bool | None = None,
    zero_leg: int | None = None,
    without: GivenParticles = None,
    powers: GivenPowers = None,
    amputated: bool = False,
    at: Point | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    progress: bool = False,
) -> Evaluation:
    """The bare value through ep^order of a model's one-particle-irreducible set, of one diagram, or of a list of them.

    `massive` keeps (True) or drops (False) all masses; by default the model says which are light enough to drop.
    Of three legs, the one numbered `zero_leg` (from 1; by default the last) carries no momentum.
    `without`, `powers` and `amputated` choose among the diagrams, as in `diagrams`.
    `at` gives values for symbols, as `Evaluation.at` does.
    """
    order = plain_integer(order)
    if type(order) is not int:
        raise InputError(f"the order in ep must be a whole number, not {order!r}")
    if order > MAX_ORDER:
        raise Refusal(f"the order in ep is limited to {MAX_ORDER}")
    choice = Choice(without, powers, amputated)
    model, names, loops, diagrams = select(subject, legs, loops, group, partial(_check, gauge, massive), choice=choice)
    zero_leg = check_zero_leg(zero_leg, names)
    if loops == 0 and order < 0:
        warnings.warn("a tree has no pole; --order 0 (order=0) gives its value", stacklevel=2)
    dropped = dropped_masses(model, massive)
    values = gauge_values(model, gauge) | dropped
    amplitudes = Amplitudes(model, values)
    stated = conventions(model, values, choice) | {"parameters": "bare"}
    if dropped:
        stated["masses"] = f"{', '.join(map(str, dropped))} set to zero"
    if any(len(rule.particles) == 2 and amplitudes.has_terms(rule) for rule in model.rules):
        raise Refusal(
            f"model {model.name!r} has mass terms that mix its fields, and `evaluate` cannot resum their insertions; "
            "set the masses to zero (--massless), or take the pole part with `poles`, from the model and its legs"
        )
    wanted = DiagramSum(amplitudes, names, loops, diagrams, stated)
    if at:
        read_point(at, amplitudes, diagrams)  # a slip is named before the work starts
    if has_masses(amplitudes, diagrams):
        from feyngraph.methods.one_loop.result import evaluate_massive

        massive_result = evaluate_massive(wanted, order)
        return massive_result.at(at) if at else massive_result
    plan = Plan(PropagatorMethod(wanted, OneMomentum(names, zero_leg), order))
    with Runner(jobs, scheduler, cache, progress) as runner:
        [result] = run_plans([plan], runner)
    return result.at(at) if at else result


def _check(
    gauge: Gauge, massive: bool | None, model: Model, legs: Sequence[str], loops: int, sample: Sequence[Diagram]
) -> None:
    if len(legs) not in (2, 3):
        raise Refusal(
            f"`evaluate` takes self-energies and vertices with three legs, not {len(legs)}; "
            "`poles` gives the pole part for any legs"
        )
    amplitudes = Amplitudes(model, gauge_values(model, gauge) | dropped_masses(model, massive))
    if (len(legs), loops) != (2, 1) and has_masses(amplitudes, sample):
        raise Refusal(
            "with masses, only one-loop self-energies can be evaluated in full; `poles` gives the pole part of "
            "any diagram through three loops, and --massless sets the masses to zero"
        )


def has_masses(amplitudes: Amplitudes, diagrams: Sequence[Diagram]) -> bool:
    particles = {edge.particle for diagram in diagrams for edge in diagram.edges[len(diagram.legs) :]}
    return any(amplitudes.propagator(name).mass2 != 0 for name in particles)
