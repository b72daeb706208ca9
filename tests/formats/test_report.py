import dataclasses
import html
import json
import re
from functools import cache
from xml.etree import ElementTree

import pytest
from drawing import MARKUP, browsed, bubble, compiled, renamed_photon

from feyngraph import Diagram, divergent_subgraphs, evaluate, poles, renormalize, report
from feyngraph.formats.report import contents, page
from feyngraph.formats.report.writing import check_target
from feyngraph.pictures.text import momentum_text
from feyngraph.results.renormalization import Check
from feynrules.errors import InputError
from feynrules.typeset.typesetter import Typesetter


@cache
def gluon():
    return evaluate("qcd", ["gluon", "gluon"], 2, gauge="feynman", order=0, jobs=1)


@cache
def electron():
    return poles("qed", ["electron", "electron~"], 2, jobs=1)


@cache
def qed():
    return renormalize("qed", 1, finite=True, jobs=1)


def written(result, path):
    report(result, path)
    return path.read_text(encoding="utf-8")


def titles(result):
    return [section.title for section in contents.contents(result).sections]


def test_each_diagram_has_its_own_weight_colour_and_pole_part():
    total, checks, conventions, diagrams = contents.contents(gluon()).sections
    assert conventions.facts["dimension"] == "d = 4 − 2 ε"
    typeset = Typesetter().pieces
    for entry, result in zip(diagrams.entries, gluon().diagrams, strict=True):
        assert entry.id == result.id
        assert [fact.pieces for fact in entry.facts[:2]] == [typeset(result.weight), typeset(result.colour)]
        for (_, shown), part in zip(entry.values, (result.pole_part, result.finite_part), strict=True):
            values = part.values() if any(part.values()) else []
            assert [equation.pieces for equation in shown] == list(map(typeset, values))
    assert total.values[0][1][0].pieces == typeset(gluon().pole_part["transverse"])
    assert [check.passed for check in checks.checks] == [True]


def test_the_picture_shows_the_momenta_of_the_calculation():
    vertex = evaluate("qed", ["electron", "electron~", "photon"], 1, jobs=1)
    [entry] = contents.contents(vertex).sections[-1].entries
    assert momentum_text("0") in [label.text for label in entry.picture.labels]


def test_a_sum_that_its_diagrams_do_not_give_fails_the_check():
    [check] = contents.contents(dataclasses.replace(electron(), diagrams=electron().diagrams[1:])).sections[1].checks
    assert not check.passed


def test_a_renormalization_has_its_result_and_checks_then_its_green_functions():
    found = titles(qed())
    assert found[:5] == ["Beta functions", "Anomalous dimensions", "Z factors", "Finite self-energies", "Checks"]
    assert found[5] == "Conventions"
    assert "photon photon, 1 loop" in found[6:]


@pytest.mark.parametrize(("name", "total"), [("a.html", 'class="totals"'), ("a.tex", "Sum: pole part")])
def test_the_sum_of_a_green_function_stands_before_its_diagrams(tmp_path, name, total):
    text = written(qed(), tmp_path / name)
    first = qed().green_functions[0]
    own = text[text.index("MS") :]
    assert own.index(total) < own.index(first.diagrams[0].id)


def test_a_long_report_drops_only_momenta_and_labels_and_says_so(monkeypatch):
    whole = contents.contents(electron()).sections[-1]
    monkeypatch.setattr(contents, "MAX_DETAILED", 2)
    brief = contents.contents(electron()).sections[-1]
    assert "no momenta" in brief.text
    assert "no momenta" not in whole.text
    for full, short in zip(whole.entries, brief.entries, strict=True):
        assert (short.id, short.values, short.facts) == (full.id, full.values, full.facts[:2])
        assert len(short.subdivergences) == len(full.subdivergences)
        assert "momenta" not in {mark.note for mark in short.picture.marks}


def test_a_report_at_a_point_names_the_values_and_passes_its_check():
    made = contents.contents(poles("electroweak", "s d~", 1, at="Vtd=0,sw=3/5", jobs=1))
    assert "at Vtd = 0, sw = 3/5" in made.summary
    assert made.sections[1].checks[0].passed


@pytest.mark.parametrize("name", ["a.html", "a.tex"])
def test_a_failed_check_is_shown_with_its_cause(tmp_path, name):
    text = written(dataclasses.replace(qed(), checks=(Check("a law", False, "what is left"),)), tmp_path / name)
    assert re.search("failed.{0,12}a law: what is left", text, re.IGNORECASE)


def test_poles_show_each_divergent_subgraph_with_its_counterterm_graph():
    entries = contents.contents(electron()).sections[-1].entries
    for entry, result in zip(entries, electron().diagrams, strict=True):
        for shown, subgraph in zip(entry.subdivergences, divergent_subgraphs(result.diagram), strict=True):
            red = {mark.note for mark in shown.marked.marks if mark.colour != "#000000"} - {"vertices"}
            assert red == {result.diagram.edges[edge].particle for edge in subgraph.edges}
            arrows = [mark for mark in shown.shrunk.marks if mark.note == "electron" and not mark.ink.width]
            assert len(arrows) == [edge.particle for edge in subgraph.counterterm_graph.edges].count("electron")
    assert sorted(len(entry.subdivergences) for entry in entries) == [1, 1, 2]


def test_past_the_limit_the_report_says_what_it_leaves_out(monkeypatch):
    whole = contents.contents(electron()).sections
    monkeypatch.setattr(contents, "MAX_ENTRIES", 2)
    cut = contents.contents(electron()).sections
    assert len(cut[-1].entries) == 2
    assert "1 of these 3 are left out" in cut[-1].text
    assert cut[:-1] == whole[:-1]


def test_the_page_refers_to_nothing_outside_itself(tmp_path):
    text = written(electron(), tmp_path / "a.html")
    assert not re.search(r"https?:|src=|url\(|@import", text)
    assert {link[1:] for link in re.findall(r'href="([^"]*)"', text)} <= set(re.findall(r' id="([^"]*)"', text))
    for formula in re.findall("<math>.*?</math>", text):
        ElementTree.fromstring(formula)
    assert text == written(electron(), tmp_path / "b.html")


def marked_up():
    model = renamed_photon()
    twin = dataclasses.replace(model.particle(MARKUP), name="twin", anti="twin")  # so that lines show their names
    return evaluate(bubble(dataclasses.replace(model, particles=(*model.particles, twin)), MARKUP), jobs=1)


_PROBE = """<iframe src="report.html" width="1200" height="800"></iframe><pre></pre><script>
onload = () => {
  const page = frames[0].document, all = (selector) => [...page.querySelectorAll(selector)];
  const shown = () => all("article").filter((x) => !x.hidden).length;
  const search = (text) => {
    page.querySelector("input").value = text;
    page.querySelector("form").dispatchEvent(new Event("input"));
    return shown();
  };
  const box = (x) => x.getBoundingClientRect();
  const found = {
    title: page.querySelector("h1").textContent,
    labels: all("svg text").map((x) => x.textContent),
    bold: all("b").length,
    styled: frames[0].getComputedStyle(page.querySelector("nav")).position,
    stacked: all("mfrac").map((x) => box(x.children[0]).bottom < box(x.children[1]).top),
    inked: all(".picture svg").map((x) => x.getBBox().width / x.viewBox.baseVal.width),
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    searches: SEARCHES.map(search),
  };
  page.querySelector("[type=checkbox]").click();
  found.with_pole = search("");
  document.querySelector("pre").textContent = JSON.stringify(found);
};
</script>"""


def probed(result, folder, searches=()):
    report(result, folder / "report.html")
    (folder / "probe.html").write_text(_PROBE.replace("SEARCHES", json.dumps(searches)))
    return json.loads(html.unescape(re.search("<pre>(.*?)</pre>", browsed(folder / "probe.html"))[1]))


@pytest.mark.slow
def test_chromium_typesets_draws_and_searches(tmp_path):
    diagrams = gluon().diagrams
    found = probed(gluon(), tmp_path, ["", diagrams[4].id[:6], "quark", "quark CF", "tau"])
    with_quark = [each for each in diagrams if any(edge.particle == "quark" for edge in each.diagram.edges)]
    assert found["searches"] == [23, 1, len(with_quark), sum("CF" in str(each.colour) for each in with_quark), 0]
    assert found["with_pole"] == sum(any(each.pole_part.values()) for each in diagrams) < 23
    assert (found["styled"], found["overflow"]) == ("fixed", 0)
    assert len(found["stacked"]) > 100
    assert all(found["stacked"])
    assert len(found["inked"]) == 23
    assert all(0.8 < share <= 1 for share in found["inked"])


@pytest.mark.slow
def test_chromium_shows_markup_in_a_name_as_text(tmp_path):
    found = probed(marked_up(), tmp_path)
    assert found["title"] == f"{MARKUP}: {MARKUP} {MARKUP}, 1 loop"
    assert (found["bold"], set(found["labels"])) == (0, {MARKUP})


def test_markup_in_a_name_stays_text(tmp_path):
    assert "<b>" not in written(marked_up(), tmp_path / "a.html")
    report(marked_up(), tmp_path / "a.tex")
    assert "".join(compiled(tmp_path / "a.tex")[1].split()).count(MARKUP) >= 7


@pytest.mark.slow
@pytest.mark.parametrize(
    "result",
    [
        gluon,
        electron,
        lambda: renormalize("gny", 1, jobs=1),
        lambda: poles("qcd", ["gluon"] * 3, 1, jobs=1),
        lambda: evaluate("electroweak", ["s", "d~"], 1, order=0, jobs=1),
    ],
)
def test_the_tex_report_compiles_and_keeps_within_its_margins(tmp_path, result):
    made = result()
    report(made, tmp_path / "a.tex")
    log, text = compiled(tmp_path / "a.tex")
    assert "Overfull" not in log
    assert "FAILED" not in text
    assert all(each.id in text for green in getattr(made, "green_functions", [made]) for each in green.diagrams)


@pytest.mark.parametrize(
    ("name", "message"),
    [("a.pdf", "must end in .html or .tex"), ("no/a.html", "does not exist"), (None, "a file name")],
)
def test_a_bad_target_is_named(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        check_target(name and tmp_path / name)


def test_what_is_not_a_result_is_named(tmp_path):
    with pytest.raises(InputError, match="not a Diagram"):
        report(bubble(), tmp_path / "a.html")


def test_a_failure_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    monkeypatch.setattr(page, "_entry", lambda *_: 1 / 0)
    (tmp_path / "a.html").write_text("old")
    with pytest.raises(ZeroDivisionError):
        report(electron(), tmp_path / "a.html")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.html": "old"}


def test_results_show_themselves_in_a_notebook():
    assert r"\beta_{a}" in qed()._repr_latex_()
    assert r"\text{slash}" in electron()._repr_latex_()
    assert r"\varepsilon" in electron().diagrams[0]._repr_latex_()


def test_a_process_is_typeset_in_the_tex_report(tmp_path):
    source = written(poles("electroweak", "W- -> e- ve~", 1, without="Z,photon,H", jobs=1), tmp_path / "a.tex")
    assert r"$W^- \to e^-\,\bar{\nu}_{e}$" in source
    assert "U+" not in compiled(tmp_path / "a.tex")[1]


@pytest.mark.parametrize(
    ("process", "options", "stated", "has_p3"),
    [
        ("q -> q g", {}, "q: p1 → q: p2, g: p3", True),
        ("q -> q g", {"momenta": ["p", "-p", "0"]}, "q: p → q: p, g: 0", False),
        ("g -> g g", {}, "g: p1 → g: −p2, g: p1+p2", False),  # its pole is written in the incoming p1 and p2
    ],
)
def test_a_process_has_physical_momenta_unless_they_are_given_or_in_its_values(process, options, stated, has_p3):
    _, _, conventions, diagrams = contents.contents(poles("qcd", process, 1, jobs=1, **options)).sections
    assert conventions.facts["momenta"] == f"{stated}, each forwards in time"
    assert any(label.text.content == "p_{3}" for label in diagrams.entries[0].picture.labels) == has_p3


def test_a_scalar_product_in_a_coefficient_keeps_the_momenta_of_the_calculation():
    lines = ("scalar", "a", 1, 2, "b"), ("scalar", 1, 3, 2), ("scalar", 3, "c")
    nodes = {vertex: {"rule": "i c (p1^2 + p2^2 + p3^2)"} for vertex in (1, 2, 3)}
    result = poles(Diagram.from_lines(None, *lines, nodes=nodes, incoming=1), jobs=1)
    assert "g(p1, p2)" in str(result.sum)
    assert contents.contents(result).sections[2].facts["momenta"].startswith("ϕ: p1 → ϕ: −p2, ϕ: p1+p2")


def test_a_vanishing_diagram_lists_no_structure_and_any_other_lists_both():
    entries = contents.contents(gluon()).sections[-1].entries
    assert {(entry.has_pole, len(entry.values[0][1])) for entry in entries} == {(False, 0), (True, 2)}
