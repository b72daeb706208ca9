"""Three-loop sets, and the sharing of work among their diagrams."""

from concurrent.futures import ThreadPoolExecutor

import pytest
import sympy

from feyngraph import diagrams, evaluate, load_model
from feyngraph.amplitude.terms import Amplitudes
from feyngraph.methods.method import DiagramSum
from feyngraph.methods.plan import Plan, run_plans
from feyngraph.methods.propagators.method import OneMomentum, PropagatorMethod
from feyngraph.methods.propagators.projection import project
from feyngraph.workers.runner import Runner

a, nf, m, xi, ep, pp = sympy.symbols("a nf m xi ep pp")
ALONE = {"jobs": 1, "cache": False}


def plan(legs, loops, values):
    model = load_model("qed")
    wanted = DiagramSum(Amplitudes(model, values), legs, loops, diagrams(model, legs, loops), {})
    return Plan(PropagatorMethod(wanted, OneMomentum(legs), order=0))


def test_the_three_loop_photon_self_energy_is_transverse_and_gauge_independent():
    result = evaluate("qed", ["photon", "photon"], 3, order=0, **ALONE)
    assert result.sum["longitudinal"] == 0
    assert not result.sum["transverse"].has(xi)
    assert any(share.value["longitudinal"] != 0 for share in result.diagrams)
    assert any(share.value["transverse"].has(xi) for share in result.diagrams)
    # With one electron loop the pole is simple and rational (Rosner), though single diagrams have ζ(3).
    assert sympy.expand(result.pole_part["transverse"]).coeff(nf) == -2 * a**3 * pp / (3 * ep)
    assert any(share.pole_part["transverse"].has(sympy.zeta(3)) for share in result.diagrams)
    for structure, total in result.sum.items():
        assert sympy.expand(sum(share.value[structure] for share in result.diagrams) - total) == 0


def test_plans_that_run_in_stages_give_what_each_gives_alone():
    requests = [(("electron", "electron~"), 3), (("photon", "photon"), 1), (("photon", "photon"), 3)]
    with Runner(**ALONE) as runner:
        together = run_plans([plan(*request, {m: sympy.S.Zero, xi: sympy.S.One}) for request in requests], runner)
    for request, result in zip(requests, together, strict=True):
        assert result.sum == evaluate("qed", *request, gauge="feynman", order=0, **ALONE).sum


def test_threads_do_not_disturb_each_other():
    tasks = plan(("electron", "electron~"), 2, {m: sympy.S.Zero}).tasks() * 4
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(project, tasks)) == list(map(project, tasks))


@pytest.mark.slow
def test_the_three_loop_gluon_self_energy_is_transverse_in_any_gauge():
    general, feynman = (evaluate("qcd", ["gluon", "gluon"], 3, gauge=gauge, order=0, **ALONE) for gauge in (None, 1))
    assert general.sum["longitudinal"] == 0
    assert general.sum["transverse"].has(xi)
    for first, second in zip(general.diagrams, feynman.diagrams, strict=True):
        assert sympy.expand(first.value["transverse"].subs(xi, 1) - second.value["transverse"]) == 0
