"""`renormalize`: picks a method, has the Green functions calculated, and solves for the counterterms."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import sympy

from feyngraph.amplitude.given_values import Point
from feyngraph.amplitude.point import read_point
from feyngraph.amplitude.settings import Gauge, Values, gauge_values, no_masses
from feyngraph.amplitude.terms import Amplitudes
from feyngraph.commands.poles import pole_diagrams
from feyngraph.commands.request import check_loops, conventions
from feyngraph.counterterms.broken import solve_broken
from feyngraph.counterterms.checks import check, checks_of
from feyngraph.counterterms.green import GreenFunctions
from feyngraph.counterterms.needs import Legs, check_renormalizable, flow, green_functions, is_broken
from feyngraph.counterterms.renormalized import Loops
from feyngraph.counterterms.solving import FIRST_ROTATION, solve
from feyngraph.counterterms.summary import Summary
from feyngraph.generate.diagrams import diagrams as generate
from feyngraph.methods.method import DiagramSum
from feyngraph.methods.plan import Plan, run_plans
from feyngraph.methods.propagators.method import OneMomentum, PropagatorMethod
from feyngraph.methods.vacuum.method import VacuumMethod
from feyngraph.results.evaluation import Evaluation
from feyngraph.results.mappings import ByName, ReadOnlyDict
from feyngraph.results.renormalization import Renormalization
from feyngraph.workers.runner import Runner
from feynrules.errors import InputError, Refusal, suggestion
from feynrules.model.model import Model
from feynrules.readers.load import load_model

METHODS = ("propagators", "vacuum")


def renormalize(
    model: str | Path | Model,
    loops: int,
    *,
    gauge: Gauge = None,
    group: str | None = None,
    finite: bool = False,
    method: str | None = None,
    vertex: Sequence[str] | None = None,
    at: Point | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    progress: bool = False,
) -> Renormalization:
    """The MS-bar Z factors, anomalous dimensions and beta functions through `loops` loops.

    `method` is "propagators" (massless propagator integrals) or "vacuum" (the R operation); by default the first
    where it applies, since it is the cheaper. `vertex` names the legs from which a gauge coupling is taken.
    `finite` adds the renormalised massless self-energies. A check that fails gives a warning.
    `at` gives values for symbols, as `Renormalization.at` does.
    """
    model, loops = load_model(model, group), check_loops(loops, least=1)
    check_renormalizable(model, loops)
    if finite and is_broken(model):
        raise Refusal("a broken phase has no massless self-energies; `evaluate` gives the massive ones in full")
    values = gauge_values(model, gauge)
    if at:
        read_point(at, Amplitudes(model, values))  # a slip is named before the work starts
    needed, ward = green_functions(model, vertex)
    functions = GreenFunctions(model)
    method = _choose_method(functions, needed, method)
    bare = method == "propagators"
    self_energies = _self_energies(functions, needed)
    with Runner(jobs, scheduler, cache, progress) as runner:
        evaluations = (_bare_values if bare else _overall_poles)(functions, needed, loops, values, runner)
        extra = (
            _bare_values(functions, self_energies, loops, values, runner, no_masses(model))
            if finite and not bare
            else []
        )

    greens = _by_legs(functions, evaluations)
    found = solve_broken(functions, greens) if is_broken(model) else solve(functions, greens, bare, ward, loops, values)
    summary = Summary(functions, found, loops, values)
    checks = checks_of(summary, [*evaluations, *extra])
    finite_parts: dict[str, sympy.Expr] = {}
    if finite:
        massless = {legs: greens[legs] for legs in self_energies} if bare else _by_legs(functions, extra)
        finite_parts, poles = summary.self_energies(massless)
        if not bare:  # otherwise the counterterms came from these very poles
            checks.append(check("the renormalised self-energies are finite", poles))
    for name, passed, detail in checks:
        if not passed:
            warnings.warn(f"this check failed: {name} ({detail})", stacklevel=2)
    stated = conventions(model, values) | {
        "Z factors": "bare parameter = Z * renormalised, bare field = sqrt(Z) * renormalised",
        "functions": "beta[x] = dx/d ln mu^2, gamma[field] = -d ln Z/d ln mu^2",
    }
    if is_broken(model):
        stated["tadpoles"] = "removed by a shift of the field; masses are those at the minimum of the tree potential"
    elif found.has_mixing:
        stated["mixing"] = "sqrt(Z) is Hermitian"
        if loops >= FIRST_ROTATION:
            stated["mixing"] += ", up to the rotation without a simple pole that makes beta and gamma finite"
    result = Renormalization(
        model=model,
        loops=loops,
        method=method,
        beta=ByName(summary.beta),
        gamma=ByName(summary.gamma),
        Z=ByName(summary.Z),
        self_energy=ByName(finite_parts),
        missing=ReadOnlyDict(summary.by_structure(summary.leftovers())),
        checks=tuple(checks),
        conventions=ReadOnlyDict(stated),
        green_functions=tuple(evaluation for evaluation in evaluations if evaluation.diagrams),
    )
    return result.at(at) if at else result


def _self_energies(functions: GreenFunctions, needed: list[Legs]) -> list[Legs]:
    """Return the pairs of legs. Where fields mix, the counterterms carry each pair into the others in both orders."""
    pairs: list[Legs] = [legs for legs in needed if len(legs) == 2]
    if not any(map(functions.can_mix, pairs)):
        return pairs
    matter = [legs for legs in pairs if functions.model.particle(legs[0]).kind in ("scalar", "fermion")]
    return list(dict.fromkeys([*pairs, *(legs[::-1] for legs in matter)]))


def _choose_method(functions: GreenFunctions, needed: list[Legs], method: str | None) -> str:
    model = functions.model
    if method is not None and method not in METHODS:
        raise InputError(f"there is no method {method!r}{suggestion(str(method), METHODS)}")
    obstacle = None
    if any(particle.kind == "scalar" and particle.propagates for particle in model.particles):
        obstacle = "the mass and the vertices of a scalar are infrared unsafe at zero momentum"
    elif any(len(legs) > 3 for legs in needed):
        obstacle = "a vertex with two legs at zero momentum is infrared unsafe"
    elif any(len(rule.particles) == 2 for rule in model.rules):
        obstacle = "it has mass terms that mix its fields"
    elif any(map(functions.can_mix, needed)):
        obstacle = "its fields mix"
    elif any(not (particle.mass.is_Symbol or particle.mass == 0) for particle in model.particles):
        obstacle = "a mass is not a single parameter"
    if obstacle and method == "propagators":
        raise Refusal(
            f"massless propagators cannot renormalise model {model.name!r}: {obstacle}; use the method vacuum"
        )
    return method or ("vacuum" if obstacle else "propagators")


def _amplitudes(
    model: Model, loops: int, gauge: Values, others: Values
) -> list[tuple[int, Amplitudes, dict[str, str]]]:
    """(loop order, rules, conventions). The bare xi is not the renormalised one, so only the last order can fix it."""
    settings = [(order, others | (gauge if order == loops else {})) for order in range(1, loops + 1)]
    return [(order, Amplitudes(model, values), conventions(model, values)) for order, values in settings]


def _bare_values(
    functions: GreenFunctions,
    needed: list[Legs],
    loops: int,
    gauge: Values,
    runner: Runner,
    masses: Values | None = None,
) -> list[Evaluation]:
    model = functions.model
    plans = []
    for order, amplitudes, stated in _amplitudes(model, loops, gauge, masses or {}):
        stated |= {"parameters": "bare", "masses": "to first order"}
        for legs in needed:
            wanted = DiagramSum(amplitudes, legs, order, generate(model, legs, order), stated)
            # A lower loop order meets the poles of the counterterms, so it is needed to a higher power of ep.
            plans.append(Plan(PropagatorMethod(wanted, OneMomentum(legs), loops - order, linear_masses=True)))
    return run_plans(plans, runner, functions.loops)


def _overall_poles(
    functions: GreenFunctions, needed: list[Legs], loops: int, gauge: Values, runner: Runner
) -> list[Evaluation]:
    model = functions.model
    plans = []
    for order, amplitudes, stated in _amplitudes(model, loops, gauge, {}):
        for legs in needed:
            wanted = DiagramSum(amplitudes, legs, order, pole_diagrams(model, legs, order), stated)
            plan = Plan(VacuumMethod(wanted, flow(model, legs)))
            plan.tasks()  # a refusal comes before the next set is generated
            plans.append(plan)
    return run_plans(plans, runner)


def _by_legs(functions: GreenFunctions, evaluations: Sequence[Evaluation]) -> Loops:
    greens: Loops = {}
    for evaluation in evaluations:
        greens.setdefault(evaluation.legs, []).append(functions.loops(evaluation))
    return greens
