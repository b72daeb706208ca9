"""Amplitudes in the notation, against `evaluate`, which shares neither their algebra nor their tensor reduction."""

from pathlib import Path

import pytest
import sympy

from feyngraph import Diagram, diagrams, evaluate, load_model
from feynrules.errors import InputError
from feynrules.exact.symbols import ep, logp, pp
from feynrules.notation import Calculator, calc, vertex_rule
from feynrules.notation.steps.conversion import from_sympy

FILES = Path(__file__).parents[1] / "lagrangian" / "files"
STRUCTURES = {
    "transverse": "-i (g[mu1,mu2] - g[p,mu1] g[p,mu2]/g[p,p])",
    "longitudinal": "-i g[p,mu1] g[p,mu2]/g[p,p]",
    "scalar": "i",
    "slash": "i p",
    "slash_left": "i p.L",
    "slash_right": "i p.R",
}


def in_notation(model, values, run):
    """i Γ from the structures of a self-energy."""
    loop = {p.name: p.definition for p in model.parameters}
    total = 0
    for structure, value in values.items():
        if value != 0:
            value = value.subs({sympy.Symbol(name): each for name, each in loop.items()}, simultaneous=True)
            text = f"x {STRUCTURES[structure]}".replace("x -", "-x ")
            rules = f"scalar[{ep}] -> eps/2, scalar[{logp}] -> elog, scalar[{pp}] -> g[p,p]"
            total = total + run(f"{text} /. {{{rules}}}", x=from_sympy(value))
    return total


@pytest.mark.parametrize(
    "model, legs, loops, gauge",
    [
        ("qcd", "gluon gluon", 1, None),
        ("qcd", "quark quark~", 1, None),
        ("qcd", "ghost ghost~", 2, "feynman"),
        ("gny", "psi psi~", 2, None),
        ("scalar-qed", "phi phi~", 1, None),
        (FILES / "super-yang-mills.toml", "chi chi", 1, None),
        (FILES / "wess-zumino.toml", "psi psi~", 2, None),
        pytest.param("qcd", "quark quark~", 2, None, marks=pytest.mark.slow),
        pytest.param("qcd", "gluon gluon", 2, "feynman", marks=pytest.mark.slow),
        pytest.param("qed", "photon photon", 3, "feynman", marks=pytest.mark.slow),
    ],
)
def test_each_diagram_has_the_pole_part_that_evaluate_gives(model, legs, loops, gauge):
    model = load_model(model)
    results = evaluate(model, legs, loops, gauge=gauge, massive=False, jobs=1, cache=False).diagrams
    assert any(value != 0 for result in results for value in result.pole_part.values())
    sign = -1 if legs == "chi chi" else 1  # the line runs from its second leg, which brings in -p
    for result in results[:: 3 if loops == 3 else 1]:
        amplitude = result.diagram.amplitude(gauge=gauge, massive=False)
        run = Calculator(amplitude.momenta)
        assert run("poleform[x, p]", x=amplitude) == sign * in_notation(model, result.pole_part, run), result.diagram.id


def test_an_open_line_keeps_its_order_and_its_masses():
    (diagram,) = diagrams("qed", ["electron", "electron~"], 1)
    amplitude = diagram.amplitude(gauge="feynman")
    assert amplitude.momenta == ("k", "p", "k-p")
    assert "nu1.nu1" in str(amplitude)
    assert amplitude == calc("-scalar[e]^2 a.(p-k+M[m]).a/(k^2 ((p-k)^2 - M[m]^2))", "k,p")


def test_the_two_graphs_of_bhabha_scattering_have_opposite_signs():
    graphs = diagrams("qed", ["electron~", "electron", "electron~", "electron"], 0, connected=True)
    total = sum(graph.amplitude(gauge="feynman") for graph in graphs)
    first = "delta[1,2] delta[3,4] (1|a|2) (3|a|4)/(p1+p2)^2"  # each line keeps its flavour
    second = "delta[1,4] delta[2,3] (1|a|4) (3|a|2)/(p2+p3)^2"
    assert total == calc(f"i scalar[e]^2 ({first} - {second})", "p1,p2,p3")


def test_a_chiral_loop_takes_the_scheme():
    lines = ("W+", "in", 1), ("t", 1, 2), ("b", 2, 1), ("W+", 2, "out")
    graph = Diagram.from_lines("electroweak", *lines)
    forms = [graph.amplitude(gamma5=scheme) for scheme in ("anticommuting", "bmhv", "larin")]
    assert "e[k,mu1,mu2,p]" in str(forms[0])
    assert "ghat" in str(forms[1])
    assert calc(f"{forms[2]} /. n -> 4", "k,p", dimension=4) == calc(str(forms[0]), "k,p", dimension=4)


@pytest.mark.parametrize(
    "model, particles, text",
    [
        ("qcd", "quark~ quark gluon", "i scalar[c] T[3,1,2] (mu3.p3 - p3.mu3).g5 + scalar[b] T[3,1,2] g[p1,p2] mu3.L"),
        ("qcd", "gluon gluon gluon", "f[1,2,3] e[mu1,mu2,mu3,a] g[a,p1+2p2+p3]/M[m]"),
        ("qed", "electron~ electron electron~ electron", "delta[1,2] delta[3,4] (1|a.L|2) (3|a.p1.R|4)"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*lacks Fermi symmetry")  # these rules only exercise the notation
def test_a_rule_comes_back_as_the_amplitude_of_its_vertex(model, particles, text):
    names = particles.split()
    lines = [({"particle": name, "head_port": leg}, leg, 0) for leg, name in enumerate(names, 1)]
    rule = vertex_rule(model, names, text)
    graph = Diagram.from_lines(model, *lines, legs=range(1, len(names) + 1), nodes={0: {"rule": rule}})
    last = "(-" + "-".join(f"p{leg}" for leg in range(1, len(names))) + ")"
    assert graph.amplitude() == calc(text.replace(f"p{len(names)}", last), "p1,p2,p3")


@pytest.mark.parametrize(
    "particles, text, words",
    [
        ("quark~ quark gluon", "T[3,1,2] mu", "free index mu"),
        ("quark~ quark gluon", "T[3,1,2] p1", "lacks the free index mu3"),
        ("quark~ quark gluon", "mu3", "needs a colour tensor"),
        ("quark~ quark", "p1/g[p1,p1]", "polynomial"),
        ("quark~ quark", "n", "cannot hold 'n'"),
        ("gluon gluon", "mu1.mu2", "fermion line"),
        ("quark~ qark", "1", "did you mean 'quark'"),
    ],
)
def test_a_bad_rule_is_named(particles, text, words):
    with pytest.raises(InputError, match=words):
        vertex_rule("qcd", particles, text)


def test_a_chiral_current_read_against_the_fermion_flow():
    model = load_model(FILES / "super-yang-mills.toml")
    lines = [({"particle": name, "head_port": leg}, leg, 0) for leg, name in enumerate(["chi", "chi", "A"], 1)]
    rule = vertex_rule(model, "chi chi A", "f[1,2,3] (2|mu3.L|1)")
    with pytest.warns(UserWarning, match="lacks Fermi symmetry"):  # a Majorana current has its R part too
        graph = Diagram.from_lines(model, *lines, legs=[1, 2, 3], nodes={0: {"rule": rule}})
    assert graph.amplitude() == calc("-f[1,2,3] mu3.R")
