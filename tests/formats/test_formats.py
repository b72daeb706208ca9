"""Every format gives back the value that went in, whatever its symbols are called."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy.parsing.mathematica import parse_mathematica

import feyngraph
from feyngraph import Refusal, formatted
from feyngraph.formats.document import Document, Section, value_document
from feyngraph.formats.writers import render
from feynrules.readers.ufo.formulas import _FUNCTIONS as OF_UFO
from feynrules.text.json_data import _FUNCTIONS as OF_FILES
from feynrules.text.json_data import expression_text, read_expression

a, b, ep = sympy.symbols("a b ep")
FORM = shutil.which("form", path=str(Path(sys.executable).parent)) or shutil.which("form")
NASTY = ["<b>&_%$", 'a"]\\', "x\n#message injected\n`y'", "{1+1};", "^^M\\input{x}", "λ𝔸", "Quit", "__import__('os')"]

formulas = st.recursive(
    st.sampled_from([a, b, ep, sympy.I, sympy.pi, sympy.zeta(3), sympy.sqrt(2), sympy.EulerGamma])
    | st.fractions(-9, 9, max_denominator=7).filter(bool).map(sympy.Rational),
    lambda inner: (
        st.lists(inner, min_size=2, max_size=4).map(lambda terms: sympy.Add(*terms))
        | st.lists(inner, min_size=2, max_size=4).map(lambda factors: sympy.Mul(*factors))
        | st.builds(lambda x, n: (x + 17) ** n, inner, st.sampled_from([-2, -1, 2, ep, -ep, sympy.S.Half]))
        | st.builds(lambda x, n: x * ep**n, inner, st.integers(-2, 2))
        | inner.map(lambda x: sympy.log(x + 17 * a))
    ),
    max_leaves=10,
)


def assert_equal(first, second):
    point = {a: sympy.Rational(13, 11), b: sympy.Rational(-19, 23), ep: sympy.Rational(5, 31)}
    assert complex(first.subs(point)) == pytest.approx(complex(second.subs(point)), rel=1e-12, abs=1e-12)


def from_json(value, command="value"):
    answer = json.loads(render(value_document(command, lambda: value, {}), "json"))
    return sympy.sympify(answer["value"], locals={name: sympy.Symbol(name) for name in answer["symbols"]})


def mathematica(value):
    return re.search(r'"value" -> (.*?)\s*\|>$', formatted(value, "mathematica"))[1]


@given(formulas)
def test_json_and_text_read_back(value):
    assert_equal(from_json(value), value)
    assert_equal(sympy.sympify(formatted(value).removeprefix("value = ")), value)


@given(formulas)
def test_mathematica_reads_back(value):
    read = parse_mathematica(mathematica(value)).replace(sympy.Function("Zeta"), sympy.zeta)
    assert_equal(read.subs(sympy.Symbol("EulerGamma"), sympy.EulerGamma), value)


@pytest.mark.parametrize("name", [*NASTY, "E", "I", "S", "Q", "pi", "beta", "gamma", "lambda", "sum", "Symbol", "oo"])
def test_any_name_is_a_symbol_to_plain_sympify(name):
    value = sympy.Symbol(name) ** 2 * sympy.pi * sympy.I + sympy.gamma(ep) * sympy.Function(name)(a) + sympy.E
    assert sympy.sympify(json.loads(formatted(value, "json"))["value"]) == value
    assert from_json(value, "calc") == value


def test_the_n_of_sun_stays_plain_and_is_listed():
    answer = json.loads(formatted(feyngraph.colour("f(a,b,c)^2", "SU(N)"), "json"))
    assert (answer["value"], answer["symbols"]) == ("N**3 - N", ["N"])


def test_decimals():
    value = sympy.Float("-1.5e-30", 2) * sympy.I + sympy.Float("2.5e20", 2)
    assert mathematica(value) == "-1.5*^-30*I + 2.5*^20"
    assert json.loads(formatted(value, "json"))["value"] == "-1.5e-30*I + 2.5e+20"
    with pytest.raises(feyngraph.Refusal, match="exact"):
        formatted(value, "form")


def test_mathematicas_own_names_and_patterns_are_avoided():
    names = {"m_u": "m$u", "N": "N$", "Quit": "Quit$", "Vud": "Vud", "CA": "CA", 'a"]\\λ': r'symbol["a\"]\\\:03bb"]'}
    assert {name: mathematica(sympy.Symbol(name)) for name in names} == names
    assert mathematica(sympy.conjugate(a) * sympy.gamma(ep) * feyngraph.A0(b)) == "A0[b]*Conjugate[a]*Gamma[ep]"


def nasty_document():
    sections = [Section(name, [[name, name]], {name: sympy.Symbol(name) * 2}, "part") for name in NASTY]
    return Document("value", "".join(NASTY), dict(zip(NASTY, NASTY, strict=True)), lambda: sections, dict)


def test_users_text_stays_inside_mathematicas_strings():
    outside = re.sub(r'"([^"\\\n]|\\.)*"', "", render(nasty_document(), "mathematica"))
    assert re.fullmatch(r"[<|>,\s1-]*", outside)


def test_users_text_cannot_steer_a_terminal():
    document = Document("value", "\x1b[2J", {"\x07": "\r"}, lambda: [Section("\x9b", formulas={"\b": a})], dict)
    assert render(document, "text").replace("\n", "").isprintable()


def run_form(text, folder):
    (folder / "result.h").write_text(text + "\n", encoding="utf-8")
    (folder / "main.frm").write_text("#-\nOff Statistics;\n#include result.h\nPrint;\n.end\n")
    done = subprocess.run([FORM, "-q", "main.frm"], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert "injected\n" not in done.stdout
    return dict(entry.split("=") for entry in "".join(done.stdout.split()).split(";")[:-1])


@pytest.mark.skipif(not FORM, reason="needs FORM: pip install form-bin")
def test_form_reads_results(tmp_path):
    result = feyngraph.renormalize("qcd", 1, finite=True)
    printed = run_form(formatted(result, "form", integrands=True), tmp_path)
    for part in ("beta", "gamma", "Z", "self_energy"):
        for key, value in getattr(result, part).items():
            assert sympy.expand(sympy.sympify(printed[f"[{part}({key})]"]) - value) == 0
    d, m_u = sympy.symbols("d m_u")
    value = sympy.I * d * sympy.Function("d")(a) / (3 * sympy.pi**2 * m_u) + sympy.Symbol("value")
    assert run_form(formatted(value, "form"), tmp_path) == {"[value_]": "value+1/3*[d_](a)*i_*pi_^-2*[m_u]^-1*d"}
    assert len(run_form(render(nasty_document(), "form"), tmp_path)) == len(NASTY)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_with_amsmath_alone(tmp_path):
    results = [
        feyngraph.renormalize("qcd", 1, finite=True),
        feyngraph.evaluate("qed", ["electron", "electron~"], 1, massive=True, order=0),
        feyngraph.poles("qcd", ["quark", "quark~", "gluon"], 1),
        feyngraph.diagrams("electroweak", ["W+", "W-"], 1),
        feyngraph.rules("qcd"),
        feyngraph.integral("(k)^-2 * (k+p)^-2", exact=True),
    ]
    words = Document("value", "", {}, lambda: [Section(rows=[[name] for name in NASTY])], dict)
    pieces = [formatted(result, "latex", integrands=True) for result in results]
    body = "\n".join([*pieces, render(nasty_document(), "latex"), render(words, "latex")])
    preamble = "\\documentclass{article}\\usepackage{amsmath}\\begin{document}\n"
    (tmp_path / "all.tex").write_text(f"{preamble}{body}\n\\end{{document}}", encoding="utf-8")
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-1500:]


def test_text_has_a_row_for_each_order():
    lines = formatted(feyngraph.renormalize("phi4", 2)).split("\n")
    at = next(number for number, line in enumerate(lines) if "beta[l]" in line)
    assert lines[at : at + 2] == ["  beta[l]  = l^2 * (4/3 + 1/6*n)", "           + l^3 * (-7/3 - 1/2*n)"]


def test_what_cannot_be_formatted_is_named():
    with pytest.raises(feyngraph.InputError, match="did you mean 'latex'"):
        formatted(a, "LaTeX2")
    with pytest.raises(feyngraph.InputError, match="not a str"):
        formatted("a")


x, y = sympy.symbols("x y")
CALLS = sorted({function(x) for function in (*OF_UFO.values(), *OF_FILES.values())}, key=str)
# As the Wolfram Language spells them.
WOLFRAM = """
    Abs Arg Conjugate Exp Im Log Re Zeta Sin Cos Tan Cot Sec Csc Sinh Cosh Tanh Coth Sech Csch
    ArcSin ArcCos ArcTan ArcCot ArcSec ArcCsc ArcSinh ArcCosh ArcTanh ArcCoth ArcSech ArcCsch
"""


@pytest.mark.parametrize("call", CALLS, ids=str)
def test_a_function_reads_back_from_each_format(call):
    assert from_json(call) == call
    assert sympy.sympify(formatted(call).removeprefix("value = ")) == call
    assert read_expression(expression_text(call), "a coupling") == call
    head = mathematica(call).removesuffix("[x]")
    assert head in WOLFRAM.split()
    assert head.lower().replace("arc", "a") == call.func.__name__.lower()


def test_no_two_functions_look_alike_in_latex():
    assert len({formatted(call, "latex") for call in CALLS}) == len(CALLS)
    assert "arcsin" in formatted(sympy.asin(x), "latex")


def test_mathematica_has_its_own_order_of_arguments_and_no_name_is_guessed():
    assert parse_mathematica(mathematica(sympy.atan2(y, x))) == sympy.atan2(y, x)
    with pytest.raises(Refusal, match="name for the function besselj"):
        formatted(sympy.besselj(1, x), "mathematica")


@pytest.mark.skipif(not FORM, reason="FORM is not installed")
def test_form_reads_every_function(tmp_path):
    printed = run_form(formatted(sympy.Add(*CALLS), "form"), tmp_path)
    assert set(re.findall(r"(\w+)\(x\)", printed["value"])) == {call.func.__name__ for call in CALLS}


def test_sympify_reads_a_sum_of_any_length_wherever_it_stands():
    total = sympy.Add(*((-1) ** (i + j) * x**i * y**j for i in range(60) for j in range(60)))
    assert from_json(sympy.log(total) + 1) == sympy.log(total) + 1


def test_sympify_reads_a_long_product_and_a_long_number():
    product = sympy.Mul(*sympy.symbols("z:250")) / sympy.Mul(*sympy.symbols("w:250"))
    assert from_json(product) == product
    chains = re.findall(r"[^()]+", json.loads(formatted(product, "json"))["value"])
    assert max(chain.count("*") for chain in chains) < 100
    huge = sympy.Rational(10**5000 + 1, 3) * x
    assert from_json(huge) == huge
    assert "1" + "0" * 4999 + "1/3*x" in formatted(huge)
