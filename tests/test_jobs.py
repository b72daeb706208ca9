"""Three whole jobs, done as the manual tells a new user to do them."""

import json
import shutil
import subprocess
from xml.etree import ElementTree

import networkx as nx
import pytest
import sympy
from sympy import Rational, pi

import feyngraph
from feyngraph.cli import main

SCALAR_QCD = """
[gauge]
G = { group = "simple", boson = "gluon", coupling = "g" }
[fields]
phi = { type = "complex scalar", G = "fundamental", copies = "ns" }
[parameters]
a = "g^2/(16 pi^2)"
"""

DARK = """
[gauge]
D = { group = "U(1)", boson = "A'", coupling = "g_D" }
[fields]
chi = { type = "dirac", D = "q_chi" }
S = { type = "complex scalar", D = "q_S" }
[parameters]
alpha_D = "g_D^2/(4 pi)"
lambda = "real"
m_chi = "real"
mu2 = "real"
[terms]
masses = "m_chi chi~ chi"
potential = "-mu2 |S|^2 + lambda |S|^4"
"""

PAPER = r"""\documentclass{article}
\usepackage{amsmath,graphicx,tikz}
\begin{document}
\input{beta}
\begin{figure}\resizebox{\linewidth}{!}{\input{figure.tikz}}\end{figure}
\end{document}
"""

a, ep, pp, xi, CA, TF, ns = sympy.symbols("a ep pp xi CA TF ns")


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sqcd.toml").write_text(SCALAR_QCD)
    (tmp_path / "dark.toml").write_text(DARK)
    return lambda line: main(line.split())


def test_scalar_qcd_diagram_by_diagram(run, tmp_path, capsys):
    line = "renormalize sqcd.toml --loops 1 --gauge feynman --jobs 1 --each --output each.json --report sqcd.html"
    assert run(line) == 1  # gluons generate the quartic terms that this model leaves out
    complaint = capsys.readouterr().err
    assert "take the couplings of (phi~ phi~ phi phi) to be zero" in complaint and len(complaint) < 200
    result = json.loads((tmp_path / "each.json").read_text())
    sets = {" ".join(green["legs"]): green for green in result["green_functions"]}
    bubbles = {
        diagram["edges"][-1]["particle"]: sympy.sympify(diagram["value"]["transverse"]) * ep / (a * pp)
        for diagram in sets["gluon gluon"]["diagrams"]
        if len(diagram["edges"]) == 4
    }
    assert bubbles == {"ghost": -CA / 12, "gluon": -19 * CA / 12, "phi": TF * ns / 3}
    assert sympy.sympify(result["beta"]["a"]) == sympy.expand(a**2 * (TF * ns - 11 * CA) / 3)
    page = (tmp_path / "sqcd.html").read_text(encoding="utf-8")
    assert all(diagram["id"] in page for green in sets.values() for diagram in green["diagrams"])


@pytest.mark.slow
def test_a_dark_photon_goes_into_a_paper(run, tmp_path):
    beta = feyngraph.renormalize("dark.toml", 2, gauge="feynman", jobs=1).beta
    alpha, chi, s, quartic = sympy.symbols("alpha_D q_chi q_S lamda")
    x = alpha / (4 * pi)
    assert beta[alpha] == sympy.expand(alpha * (x * (4 * chi**2 + s**2) / 3 + 4 * x**2 * (chi**4 + s**4)))
    assert beta["λ"].subs(alpha, 0) == 10 * quartic**2 / (4 * pi) ** 2 - 120 * quartic**3 / (4 * pi) ** 4

    assert run("renormalize dark.toml --loops 2 --gauge feynman --jobs 1 --output beta.tex") == 0
    assert run("diagrams dark.toml A' A' --loops 2 --draw figure.tikz --no-captions") == 0
    formulas = (tmp_path / "beta.tex").read_text(encoding="utf-8")
    assert all(name in formulas for name in (r"\beta_{\alpha_{D}}", r"\gamma_{A'}", r"\beta_{\mu^{2}}"))
    assert r"\allowdisplaybreaks" in formulas
    assert r"\node" not in (tmp_path / "figure.tikz").read_text(encoding="utf-8")
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    (tmp_path / "paper.tex").write_text(PAPER)
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper"], capture_output=True, timeout=120)
    assert done.returncode == 0 and b"Overfull" not in done.stdout, done.stdout.decode(errors="replace")


def test_a_vertex_with_a_w_in_a_notebook():
    graph = nx.MultiDiGraph()
    nx.add_path(graph, ["u", 1, 2, 3], particle="u")
    nx.add_path(graph, [3, 4, 5, "d"], particle="d")
    for tail, head, particle in (3, "W", "W+"), (1, 5, "gluon"), (2, 4, "photon"):
        graph.add_edge(tail, head, particle=particle)
    for function in feyngraph.route, feyngraph.draw, feyngraph.poles:
        with pytest.raises(feyngraph.InputError, match=r"Diagram\(graph, model\)"):
            function(graph)
    vertex = feyngraph.Diagram(graph, "electroweak", legs=["u", "d", "W"])

    routing = feyngraph.route(vertex)
    assert len(routing.loops) == 2 and ", ".join(routing.edges) in repr(routing)
    with pytest.raises(feyngraph.InputError, match='labels="momenta"'):
        feyngraph.draw(routing)
    for shown in vertex, feyngraph.diagrams("qed", "photon photon", 2):
        assert ElementTree.fromstring(shown._repr_svg_()).tag.endswith("svg")
    assert vertex.draw(labels="momenta")._repr_png_()[0].startswith(b"\x89PNG")

    # The ladder of QED in Feynman gauge, -1/(2 ep²) + 5/(4 ep), with the charges and the colour of its two rungs.
    result = feyngraph.poles(vertex, gauge="feynman", jobs=1)
    e, gs, sw, mixing = sympy.symbols("e gs sw Vud")
    tree = sympy.I * e / (sympy.sqrt(2) * sw) * sympy.conjugate(mixing)
    rungs = Rational(2, 3) * Rational(-1, 3) * e**2 * Rational(4, 3) * gs**2 / (4 * pi) ** 4
    (pole,) = result.pole_part.values()
    assert sympy.expand(pole - tree * rungs * (-1 / (2 * ep**2) + 5 / (4 * ep))) == 0
    assert r"\gamma^{\mu_{3}}" in result._repr_latex_() == result.diagrams[0]._repr_latex_()


def test_results_and_models_at_a_prompt():
    result = feyngraph.renormalize("phi4", 1, jobs=1)
    assert r"\beta_{m^{2}}" in result._repr_latex_()
    assert repr(result.model) == "<Model phi4: particles phi; parameters l m2; vertices 1>"
    assert result.beta[sympy.Symbol("l")] == result.beta["l"]
    with pytest.raises(KeyError, match="did you mean 'phi'"):
        result.Z["Phi"]
    assert " 0" in feyngraph.poles("qed", "photon photon photon", 1, jobs=1)._repr_latex_()
