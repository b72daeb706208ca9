"""The rules as text, as data and as LaTeX."""

import json
import shutil
import subprocess

import pytest
import sympy
from model_examples import DIRAC, FILES, REAL, theory

from feyngraph import formatted
from feynrules.readers.table import rules
from feynrules.typeset.rules import rules_latex


def test_text_has_groups_particles_parameters_propagators_and_vertices():
    lines = {" ".join(line.split()) for line in str(rules("qcd", "SU(3)")).split("\n")}
    assert lines >= {
        "colour SU(3)",
        "quark fermion, antiparticle quark~, colour fundamental, nf copies",
        "a coupling, g**2/(16*pi**2)",
        "gluon -i (g(mu,nu) - (1 - xi) k(mu) k(nu)/k^2)/k^2",
        "quark i (slash(k) + m)/(k^2 - m**2)",
        "ghost~ ghost gluon -g * f_colour(a1,a2,a3) * p1(mu3)",
    }


def test_signs_of_masses():
    particles = rules(theory({"a": REAL, "psi": DIRAC}, "-mu2/2 a^2 - m psi~ psi", "mu2 m")).data()["particles"]
    assert particles["a"]["propagator"] == "i/(k^2 + mu2)"
    assert particles["psi"]["propagator"] == "i (slash(k) - m)/(k^2 - m**2)"


def test_data_is_json_whose_couplings_sympy_reads():
    table = rules("electroweak")
    data = json.loads(formatted(table, "json"))
    read = [[sympy.sympify(term["coupling"]) for term in vertex["terms"]] for vertex in data["vertices"]]
    for couplings, rule in zip(read, table.model.rules, strict=True):
        assert all(sympy.expand(a - term.coupling) == 0 for a, term in zip(couplings, rule.terms, strict=True))


def test_latex_of_a_vertex():
    vertex = r"{\bar{q}}\,{q}\,{g} :\quad{}& i g \, {( T_{\text{colour}} )}_{i_{1} i_{2}}^{a_{3}}"
    assert vertex in rules_latex(rules("qcd").model)
    assert r"{\bar{\psi}}\,{\psi}\,{\phi} :\quad{}& {-} i g \, \delta" in rules_latex(rules("gny").model)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(tmp_path):
    odd = theory({"Z'": REAL, "long_name_1": DIRAC}, "y_a_b Z' long_name_1~ long_name_1", "y_a_b")
    body = "\n".join(rules_latex(rules(model).model) for model in ("sm", "electroweak", FILES / "format-1.toml", odd))
    (tmp_path / "rules.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    )
    run = subprocess.run(["pdflatex", "-halt-on-error", "rules.tex"], cwd=tmp_path, capture_output=True, timeout=120)
    assert run.returncode == 0, run.stdout.decode(errors="replace")[-1000:]
