from xml.etree import ElementTree

import numpy as np
import pytest
from drawing import bubble, compiled, pdf_text
from matplotlib.image import imread

from feyngraph.cli.program import main
from feyngraph.commands.draw import draw
from feyngraph.generate.diagrams import diagrams as generate
from feyngraph.pictures.options import Options
from feyngraph.pictures.targets import FILE_TYPES, render, svg
from feyngraph.pictures.text import half_size
from feynrules.errors import InputError, Refusal

WORDS = {"text": {0: r"$\bar u_i$", 1: r"50% of $γ^*$, \$3"}, "vertex_text": {"a": r"$\frac{g}{\sqrt{2}}$"}}


def test_dollar_signs_are_text_unless_mathematics_is_asked_for(tmp_path):
    draw(bubble(), tmp_path / "plain.pdf", **WORDS)
    assert r"$\bar u_i$" in pdf_text(tmp_path / "plain.pdf")
    draw(bubble(), tmp_path / "set.pdf", math=True, **WORDS)
    assert "bar" not in pdf_text(tmp_path / "set.pdf")
    assert [text.get_parse_math() for text in draw(bubble(), math=True, **WORDS).axes[0].texts] == [True] * 3


def test_mathematics_reaches_tikz_and_the_words_round_it_stay_text(tmp_path):
    draw(bubble(), tmp_path / "a.tex", math=True, title=r"a $\mathbb{R}$ & more", colour="navy", **WORDS)
    assert r"{$\bar u_i$}" in (tmp_path / "a.tex").read_text()
    text = compiled(tmp_path / "a.tex")[1]
    assert all(words in text for words in ("50% of", "$3", "& more"))


@pytest.mark.parametrize("suffix", FILE_TYPES)
@pytest.mark.parametrize("option", ["text", "vertex_text"])
def test_bad_mathematics_is_an_error_and_nothing_is_written(tmp_path, suffix, option):
    with pytest.raises(InputError, match=r"cannot set the label .*Unknown symbol: \\barr"):
        draw(bubble(), tmp_path / f"a{suffix}", math=True, **{option: {0 if option == "text" else "a": r"$\barr u$"}})
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "label", ["$x", "$$x$$", r"$\frac{1$", "$x_1_2$", "$a#b$", "$a%b$", r"$\input{x}$", "$é$", r"$\mathdefault{x}$"]
)
def test_what_latex_or_matplotlib_cannot_set_is_refused(label):
    with pytest.raises(InputError, match="cannot set the label"):
        draw(bubble(), math=True, captions=[label])


def test_the_label_of_a_vertex_is_near_it_and_clear_of_the_ink():
    [picture] = render(bubble(), Options(vertex_text={"a": "here"}, positions={"a": (-1, 0)}))
    [label] = picture.labels
    assert abs(label.centre + 1) < 0.7
    offsets, half = np.concatenate([mark.curves[:, 0] for mark in picture.marks]) - label.centre, half_size(label.text)
    assert not np.any((abs(offsets.real) < half.real) & (abs(offsets.imag) < half.imag))


def test_one_colour_is_that_of_all_ink_and_letters(tmp_path):
    draw(bubble(), tmp_path / "a.png", colour="blue", labels="particles", captions=True)
    pixels = imread(tmp_path / "a.png")
    assert (pixels[..., 0].min(), pixels[..., 2].min()) == (0, 1)
    drawn = ElementTree.fromstring(svg(bubble(), colour="blue", text={0: "x"}))
    assert drawn.find(".//{*}text").get("fill") == "#0000ff"


def test_an_edge_has_its_own_colour_or_else_that_of_its_particle_or_kind():
    options = Options.checked({"colour": {"fermion": "red", "photon": "blue", 1: "lime"}})
    assert {(mark.note, mark.colour) for mark in render(bubble(), options)[0].marks} == {
        ("electron", "#ff0000"),
        ("photon", "#0000ff"),
        ("photon", "#00ff00"),
        ("vertices", "#000000"),
    }


def test_the_line_width_is_that_of_a_fermion_in_points():
    [picture] = render(bubble(), Options(line_width=2))
    assert max(mark.ink.width for mark in picture.marks) == pytest.approx(2 * 2.54 / 72)


def test_the_resolution_sets_the_pixels_or_is_refused(tmp_path):
    for dpi in (100, 300):
        draw(bubble(), tmp_path / f"{dpi}.png", dpi=dpi)
    assert imread(tmp_path / "300.png").shape[1] == pytest.approx(3 * imread(tmp_path / "100.png").shape[1], abs=3)
    assert draw(bubble(), dpi=72).dpi == 72
    with pytest.raises(Refusal, match="too large for 2400 dots"):
        draw([bubble()] * 30, tmp_path / "large.png", dpi=2400)
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"color": "red"}, "did you mean 'colour'"),
        ({"colour": "nawy"}, "did you mean 'navy'"),
        ({"colour": "none"}, "no opaque colour"),
        ({"colour": {"foton": "red"}}, "did you mean 'photon'"),
        ({"line_width": 0}, "from 0.1 to 3 points"),
        ({"dpi": "high"}, "from 10 to 2400"),
        ({"math": "yes"}, "True or False"),
        ({"vertex_text": {"z": "x"}}, "no node 'z'"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(InputError, match=message):
        draw(bubble(), **options)


def test_the_command_line_has_the_title_the_colours_and_the_pen(tmp_path):
    options = ["--title", "$1 & more", "--colour", "photon=red,fermion=blue", "--line-width", "1.5"]
    assert (
        main(["diagrams", "qed", "photon", "photon", "--loops", "1", "--draw", str(tmp_path / "a.svg"), *options]) == 0
    )
    written = (tmp_path / "a.svg").read_text()
    assert all(part in written for part in ("$1 &amp; more", "#ff0000", 'stroke="#0000ff" stroke-width="21.2"'))


def test_a_labelled_pdf_logs_nothing(tmp_path, caplog):
    draw(generate("qcd", "quark quark~ gluon", 1), tmp_path / "a.pdf", labels="particles momenta indices")
    assert [record.getMessage() for record in caplog.records] == []
