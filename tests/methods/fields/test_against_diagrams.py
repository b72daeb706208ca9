"""The sum over fields and the sum of single diagrams check each other. They share only the poles of Lorentz parts."""

import warnings
from dataclasses import replace

import pytest
import sympy
from model_examples import COMPLEX, DIRAC, FILES, LEFT, MAJORANA, REAL, gauge, theory
from random_theories import Theory
from ufo_folders import GAMMA, GLUINO, QCD, YANG_MILLS, Ufo

from feyngraph import define_model, load_model
from feyngraph.amplitude.settings import gauge_values
from feyngraph.commands.green_functions import (
    RunOptions,
    SummedDiagrams,
    by_order,
    can_sum_over_fields,
    field_sums,
    longitudinal_poles,
    overall_poles,
)
from feyngraph.counterterms.green import GreenFunctions
from feyngraph.counterterms.needs import green_functions
from feyngraph.workers.runner import Runner


def slow(*arguments):
    return pytest.param(*arguments, marks=pytest.mark.slow)


def as_expressions(order, legs):
    return {key: order.atoms.expression(value) for key, value in order.greens[legs].items()}


def assert_sums_agree(model, loops, gauge=None, vertex=None):
    needed, _ = green_functions(model, vertex)
    values = gauge_values(model, gauge)
    assert can_sum_over_fields(model, needed)
    with Runner(jobs=1, cache=False) as runner:
        summed, _ = field_sums(model, needed, loops, values, runner)
        evaluations = overall_poles(model, needed, loops, values, runner)
    expected = by_order(GreenFunctions(model), evaluations)

    assert any(expected[-1].greens.values())
    for ours, theirs in zip(summed, expected, strict=True):
        for legs in needed:
            found, wanted = as_expressions(ours, legs), as_expressions(theirs, legs)
            for key in found.keys() | wanted.keys():
                assert sympy.expand(found.get(key, 0) - wanted.get(key, 0)) == 0, (legs, key)
    count = SummedDiagrams(model, needed, loops, values, RunOptions()).count
    assert count == sum(len(evaluation.diagrams) for evaluation in evaluations)
    return summed, evaluations


@pytest.mark.parametrize(
    ("name", "loops", "gauge"),
    [
        ("phi4", 3, None),
        ("phi3", 2, None),
        ("gny", 2, None),
        ("qed", 2, None),
        ("qcd", 2, "1/2"),
        ("scalar-qed", 2, "landau"),
        ("sm", 1, None),
        ("sm-flavour", 1, None),
        slow("phi3", 3, None),
        slow("gny", 3, None),
        slow("qed", 3, None),
        slow("qcd", 3, "feynman"),
        slow("scalar-qed", 3, "feynman"),
        slow("sm", 2, None),
        slow("sm-flavour", 2, "feynman"),
    ],
)
def test_built_in_models(name, loops, gauge):
    assert_sums_agree(load_model(name), loops, gauge)


@pytest.mark.parametrize("loops", [1, slow(2)])
@pytest.mark.parametrize("path", sorted(FILES.glob("*.toml")), ids=lambda path: path.stem)
def test_model_files(path, loops):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = load_model(path)
    assert_sums_agree(model, loops, "feynman" if loops > 1 else None)


@pytest.mark.parametrize(("seed", "loops"), [(1, 1), (2, 1), (3, 1), *(slow(seed, 2) for seed in (0, 1, 2, 4, 6))])
def test_random_theories(seed, loops):
    definition = Theory(seed).respelled(seed).definition()
    assert_sums_agree(define_model("random", **definition), loops, "feynman" if loops > 1 else None)


@pytest.mark.parametrize("vertex", ["gluon gluon gluon", "quark~ quark gluon", "gluon gluon gluon gluon"])
def test_a_chosen_vertex(vertex):
    assert_sums_agree(load_model("qcd"), 1, vertex=vertex)


@pytest.mark.parametrize("loops", [1, slow(2)])
def test_dirac_and_majorana_masses_with_chiral_couplings(loops):
    fields = {"psi": DIRAC, "phi": REAL}
    potential = ["m psi~ psi", "y phi psi~ PL psi + h.c.", "M psi PR psi + h.c.", "k phi^3", "lam phi^4"]
    assert_sums_agree(theory(fields, potential, real="m k lam", complex="y M"), loops)


def test_a_ufo_folder_with_a_gluino(tmp_path):
    assert_sums_agree(load_model((QCD | GLUINO).write(tmp_path)), 2, "feynman")


def test_a_ufo_folder_with_chiral_terms_and_no_weyl_fermion(tmp_path):
    left, right = "Gamma(3,2,-1)*ProjM(-1,1)", "Gamma(3,2,-1)*ProjP(-1,1)"
    current = "q~ q a", ("Identity(1,2)", left, "complex(0,1)*ee"), ("Identity(1,2)", right, "2*complex(0,1)*ee")
    quark = Ufo({"q": ("q~", 2, 3, "ZERO")}, {}, [("q~ q g", ("T(3,2,1)", GAMMA, "complex(0,1)*G"))])
    folder = (YANG_MILLS | quark | Ufo({"a": ("a", 3, 1, "ZERO")}, {"ee": None}, [current])).write(tmp_path)
    assert_sums_agree(load_model(folder), 2)


def test_two_indices_of_copies_on_one_line():
    fields = {"M": COMPLEX | {"copies": ["n", "k"]}}
    potential = ["u (M†M)^2", "v M†[i,a] M[i,b] M†[j,b] M[j,a]"]
    assert_sums_agree(theory(fields, potential, real="u v"), 2)


@pytest.mark.parametrize("loops", [1, slow(2)])
def test_a_gauge_group_with_majorana_and_weyl_fermions(loops):
    fields = {"lam": MAJORANA | {"G": "adjoint"}, "q": LEFT | {"G": "fundamental"}, "s": COMPLEX | {"G": "fundamental"}}
    model = theory(fields, ["y s† lam q + h.c.", "u (s†s)^2"], real="u", complex="y", gauge=gauge(G="SU(N)"))
    assert_sums_agree(model, loops, "feynman")


def test_a_longitudinal_pole_is_seen():
    """Without its seagull vertex, scalar QED is not gauge invariant."""
    whole = load_model("scalar-qed")
    boson = whole.gauge_factors[0].boson
    model = replace(whole, rules=tuple(rule for rule in whole.rules if rule.particles.count(boson) != 2))
    summed, evaluations = assert_sums_agree(model, 1)
    (expected,) = (each.sum["longitudinal"] for each in evaluations if each.legs == (boson, boson))
    assert expected != 0
    assert longitudinal_poles(model, summed) == {f"{boson} at 1 loops": expected}
