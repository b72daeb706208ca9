import os
import re
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib as mpl
import networkx as nx
import numpy as np
import pytest
from drawing import MARKUP, bubble, compiled, pdf_text, renamed_photon, run
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imread

from feyngraph.commands.draw import draw
from feyngraph.commands.evaluate import evaluate
from feyngraph.generate.diagrams import diagrams as generate
from feyngraph.pictures import canvas, vector
from feyngraph.pictures.options import Options
from feyngraph.pictures.targets import FILE_TYPES, MAX_IN_NOTEBOOK, MAX_ON_ONE_PAGE, check_target, render, svg
from feynrules.errors import InputError, Refusal
from feynrules.readers.load import load_model
from feynrules.readers.table import rules

SCRIPT = """
import sys
from feyngraph import diagrams, draw
for suffix in sys.argv[1:]:
    draw(diagrams("qcd", "quark quark~", 2), "sheet" + suffix, labels="particles momenta")
assert "matplotlib.pyplot" not in sys.modules
"""


@pytest.mark.slow
def test_two_runs_give_the_same_bytes(tmp_path):
    for seed in "12":
        (tmp_path / seed).mkdir()
        environment = os.environ | {"PYTHONHASHSEED": seed}
        subprocess.run([sys.executable, "-c", SCRIPT, *FILE_TYPES], cwd=tmp_path / seed, env=environment, check=True)
    for suffix in FILE_TYPES:
        assert (tmp_path / "1" / f"sheet{suffix}").read_bytes() == (tmp_path / "2" / f"sheet{suffix}").read_bytes()


def test_settings_are_neither_changed_nor_followed(tmp_path):
    draw(bubble(), tmp_path / "plain.png", labels="particles momenta")
    odd = {"text.usetex": True, "font.size": 30, "font.family": "monospace", "path.sketch": (3, 50, 2)}
    odd |= {"savefig.bbox": "tight", "savefig.transparent": True, "text.color": "red", "figure.autolayout": True}
    with mpl.rc_context(odd):
        before = mpl.rcParams.copy()
        draw(bubble(), tmp_path / "odd.png", labels="particles momenta")
        assert dict.items(mpl.rcParams) == dict.items(before)
    assert np.array_equal(imread(tmp_path / "odd.png"), imread(tmp_path / "plain.png"))


def test_it_draws_into_the_given_axes_and_scales_with_them():
    figure = Figure((9, 3))
    small, large, untouched = figure.subplots(1, 3, width_ratios=[1, 2, 1])
    assert draw(bubble(), small, labels="legs") is small
    draw(bubble(), large, labels="legs")
    FigureCanvasAgg(figure).draw()
    assert large.patches[0].get_linewidth() == pytest.approx(2 * small.patches[0].get_linewidth())
    assert large.texts[0].get_fontsize() == pytest.approx(2 * small.texts[0].get_fontsize(), rel=0.01)
    assert untouched.axison
    assert not untouched.patches


def test_a_long_pdf_has_pages_with_every_id_and_weight(tmp_path):
    diagrams = generate("qcd", "quark quark~", 3)[:60]
    draw(diagrams, tmp_path / "sheet.PDF")
    text = pdf_text(tmp_path / "sheet.PDF")
    assert text.count("\f") > 1
    words = text.replace("−", "-").split()
    for diagram in diagrams:
        assert words[words.index(diagram.id) + 1].lstrip("+") == str(diagram.weight)


def test_a_notebook_shows_a_diagram_and_the_start_of_a_long_set():
    assert ElementTree.fromstring(bubble()._repr_svg_()).tag.endswith("svg")
    assert ElementTree.fromstring(generate("qed", "photon photon", 2)._repr_svg_()).tag.endswith("svg")
    many = [bubble()] * (MAX_IN_NOTEBOOK + 1)
    assert len(svg(many[1:])) < len(svg(many)) < 1.02 * len(svg(many * 50))
    assert len(svg(many * 50, captions=["x"] * 50 * len(many))) < len(svg(many))


def test_a_file_looks_like_the_figure(tmp_path):
    diagrams, options = generate("qcd", "quark quark~ gluon", 1), {"labels": "particles momenta"}
    draw(diagrams, tmp_path / "file.png", **options)
    draw(diagrams, **options).savefig(tmp_path / "figure.png", dpi=2 * canvas.DPI)
    first, second = (1 - imread(tmp_path / name)[..., 0] for name in ("file.png", "figure.png"))
    assert abs(first - second).sum() < 0.25 * first.sum()


def test_the_svg_has_the_points_of_the_picture():
    [picture] = render(bubble(a={"shape": "blob"}), Options())
    drawn = set()
    for path in ElementTree.fromstring(svg(bubble(a={"shape": "blob"}))).iterfind(".//{*}path"):
        pen = 0j
        for step, text in re.findall("([Mlc])([^Mlc]*)", path.get("d")):
            *_, x, y = map(int, re.findall(r"-?\d+", text))
            drawn.add(pen := complex(x, -y) + (0 if step == "M" else pen))
    ends = np.concatenate([mark.curves[:, [0, 3]].ravel() for mark in picture.marks])
    distances = abs(ends[:, None] - np.array(list(drawn)) / vector.UNITS)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 0.002


def test_a_result_is_drawn_with_the_momenta_of_its_calculation():
    result = evaluate("qed", ["electron", "electron~", "photon"], 1, jobs=1)
    texts = [text.get_text() for text in draw(result, labels="momenta").axes[0].texts]
    assert {"$0$", "$p$", f"{result.diagrams[0].id}    +1"} <= set(texts)


@pytest.mark.filterwarnings("ignore:no diagram has the incoming legs")
def test_an_empty_set_says_so():
    assert [text.get_text() for text in draw(generate("qed", "electron photon", 1)).axes[0].texts] == ["no diagrams"]


def test_the_sheet_of_a_model_has_every_vertex():
    model = load_model("qcd")
    texts = [text.get_text().split() for text in draw(rules(model)).axes[0].texts]
    assert all(list(rule.particles) in texts for rule in model.rules)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("a.jpeg", "must end in one of .pdf"),
        ("a", "must end in"),
        ("no/a.png", "does not exist"),
        ("dir.svg", "a folder"),
    ],
)
def test_a_bad_target_is_named_before_any_work(tmp_path, name, message):
    (tmp_path / "dir.svg").mkdir()
    with pytest.raises(InputError, match=message):
        check_target(tmp_path / name)
    with pytest.raises(InputError, match=message):
        draw(iter(pytest.fail, None), tmp_path / name)


def test_a_failure_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def disk_full(_pages, path, _kind, _dpi):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(canvas, "save", disk_full)
    (tmp_path / "a.pdf").write_text("old")
    with pytest.raises(InputError, match="no space left"):
        draw(bubble(), tmp_path / "a.pdf")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.pdf": "old"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"label": "legs"}, "did you mean 'labels'"),
        ({"labels": "momentum"}, "did you mean 'momenta'"),
        ({"labels": 3}, "must be a list"),
        ({"positions": {"c": (0, 0)}}, "no node 'c'"),
        ({"positions": {"a": (0, float("nan"))}}, r"must be \(x, y\)"),
        ({"positions": {"a": "12"}}, r"must be \(x, y\)"),
        ({"positions": {"a": (0, 0), "b": (0, 0)}}, "on the same point"),
        ({"positions": [1]}, "must be a dictionary"),
        ({"bends": {9: 10}}, "no edge 9"),
        ({"bends": {0: 180}}, "from -170 to 170"),
        ({"bends": {("in", "out"): 10}}, "no edge joins"),
        ({"highlight": ["ab"]}, "a pair of nodes"),
        ({"shrink": [0]}, "a leg cannot"),
        ({"left": ["a"]}, "no leg 'a'"),
        ({"left": ["in", 0]}, "twice"),
        ({"captions": ["a", "b"]}, "2 captions for 1"),
        ({"columns": 0}, "positive whole number"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(InputError, match=message):
        draw(bubble(), **options)


def test_what_is_not_a_diagram_or_a_target_is_named():
    with pytest.raises(InputError, match="not a MultiDiGraph"):
        draw(bubble().graph)
    with pytest.raises(InputError, match="not a Figure"):
        draw(bubble(), Figure())
    with pytest.raises(Refusal, match="which has pages"):
        draw([bubble()] * (MAX_ON_ONE_PAGE + 1))


AWKWARD = [MARKUP, r'$\frac{$ "x" \N &lt; --> ]]> #^~{']


@pytest.mark.parametrize("name", AWKWARD)
def test_markup_in_a_name_stays_text_in_svg_png_and_pdf(tmp_path, name):
    diagram = bubble(renamed_photon(name), name)
    for suffix in (".svg", ".png", ".pdf"):
        draw(diagram, tmp_path / f"a{suffix}", labels="legs")
    assert not [node for node in ElementTree.parse(tmp_path / "a.svg").iter() if node.tag.endswith("}b")]
    ElementTree.fromstring(svg(diagram, labels="legs"))
    assert name in pdf_text(tmp_path / "a.pdf")


@pytest.mark.parametrize("name", AWKWARD)
def test_graphml_reads_back_with_its_names_and_positions(tmp_path, name):
    draw(bubble(renamed_photon(name), name), tmp_path / "a.graphml", positions={"a": (-1, 0.5)})
    graph = nx.read_graphml(tmp_path / "a.graphml")
    assert sorted(particle for *_, particle in graph.edges(data="particle")) == sorted([name, "electron"] * 2)
    assert {"name": "a", "kind": "dot", "x": -1, "y": 0.5} in [data for _, data in graph.nodes(data=True)]


def test_graphml_holds_each_diagram_of_a_set(tmp_path):
    diagrams = generate("qcd", "gluon gluon", 1)
    draw(diagrams, tmp_path / "a.graphml")
    graphs = ElementTree.parse(tmp_path / "a.graphml").findall("{*}graph")
    assert [graph.get("id") for graph in graphs] == [diagram.id for diagram in diagrams]
    for element in (element for graph in graphs for element in graph.iter()):
        keys = [data.get("key") for data in element.findall("{*}data")]
        assert len(keys) == len(set(keys))
    assert all(len(node) == 4 for graph in graphs for node in graph.findall("{*}node"))


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("program", ["dot", "neato"])
def test_graphviz_reads_the_dot_file_and_shows_names_as_text(tmp_path, program, name):
    draw(bubble(renamed_photon(name), name), tmp_path / "a.dot")
    texts = ElementTree.fromstring(run(program, "-Tsvg", "a.dot", folder=tmp_path)).findall(".//{*}text")
    assert [text.text for text in texts].count(name) == 2


def test_tikz_compiles_with_pdflatex(tmp_path):
    diagrams = [*generate("qcd", "gluon gluon", 1), bubble(renamed_photon(), MARKUP, a={"shape": "blob"})]
    captions = ["one", r"\input{x}^~#", "γ é² 中", "[a]", "last"]
    draw(diagrams, tmp_path / "a.tex", labels="particles momenta indices", captions=captions, highlight=[2])
    log, text = compiled(tmp_path / "a.tex")
    assert "(1 page," in log
    assert all(words in "".join(text.split()) for words in (MARKUP, r"\input{x}^~#", "[U+4E2D]", "[a]"))


def test_a_tikz_fragment_goes_into_a_document(tmp_path):
    draw(bubble(), tmp_path / "bubble.tikz", text={0: "here"})
    source = r"\documentclass{article}\usepackage{tikz}\begin{document}\input{bubble.tikz}\end{document}"
    (tmp_path / "paper.tex").write_text(source)
    assert "here" in compiled(tmp_path / "paper.tex")[1]
