"""A factored coefficient has the value that went in, in text and in LaTeX."""

import json
import random
import re
from functools import cache

import pytest
import sympy

from feyngraph import evaluate, formatted, load_model, poles
from feyngraph.formats.document import Document, Section
from feyngraph.formats.writers import render
from feyngraph.results.mappings import Quantity
from feynrules.typeset.factoring import Factoring

e, ep, xi, sw, cw, MW, MZ, MH, m_t, Vtb = sympy.symbols("e ep xi sw cw MW MZ MH m_t Vtb")
R = sympy.Rational
POINT = {sw: R(5, 13), cw: R(12, 13), MW: 12, MZ: 13, e: R(2, 7), ep: R(3, 11), xi: R(-5, 3), MH: 17, m_t: 19}
POINT[Vtb] = 2 + 3 * sympy.I
FACTORS = [e, ep, xi, sw, cw, MW, MZ, MH, m_t, Vtb, sympy.conjugate(Vtb), sympy.I, sympy.pi, sympy.sqrt(2)]
FACTORS += [sympy.log(MZ**2), MW**2 - MZ**2, 1 - sw**2, 3 + xi, MH**2 - 4 * MZ**2, cw - sw, sympy.sqrt(1 + xi**2)]


@cache
def factoring():
    return Factoring(load_model("electroweak"))


def text(value):
    sections = [Section(formulas={Quantity("Z", "x"): value})]
    document = Document("value", "", {}, lambda: sections, dict, factoring=factoring())
    return " ".join(render(document, "text").split()).removeprefix("Z[x] = ")


def value_of(group):
    parts = sympy.Add(*map(value_of, group.parts)) if group.parts else 1
    return R(group.number) * sympy.Mul(*(base**power for base, power in group.factors)) * parts


@pytest.mark.parametrize("seed", range(40))
def test_any_sum_keeps_its_value(seed):
    draw = random.Random(seed)

    def product():
        powers = (base ** draw.choice([-2, -1, 1, 1, 2]) for base in draw.sample(FACTORS, draw.randrange(4)))
        return R(draw.randint(-9, 9), draw.randint(1, 6)) * sympy.Mul(*powers)

    value = product() * sum(product() for _ in range(draw.randrange(1, 9))) + product()
    expected = complex(value.xreplace(POINT))
    for written in (sympy.sympify(text(value)), sympy.Add(*map(value_of, factoring().groups(value)))):
        assert complex(written.xreplace(POINT)) == pytest.approx(expected, rel=1e-11, abs=1e-11)
        assert not written.replace(sympy.log, lambda _: sympy.Symbol("L")).has(MZ)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (MZ**2 - MW**2, "MW^2*sw^2/cw^2"),
        (cw**2 + sw**2 - 1, "0"),
        (1 / (MZ**2 - MW**2), "cw^2/(MW^2*sw^2)"),
        (sympy.expand((cw**2 - sw**2) * (3 + xi) / 4), "1/4 * (1 - 2*sw^2) * (3 + xi)"),
        (1 / (MW - cw * MZ), "1/(MW - MZ*cw)"),
        (1 + e**2 / ep - e**2 * sw**2 / ep, "1 + cw^2*e^2/ep"),
        (MZ**2 * sympy.log(MZ**2), "MW^2/cw^2 * log(MZ^2)"),
    ],
)
def test_one_choice_of_the_related_parameters(value, expected):
    assert text(value) == expected


def test_people_get_it_factored_and_programs_get_the_symbols_of_the_result():
    result = poles("electroweak", "W+ W-", 1, jobs=1)
    assert result.sum["transverse"].has(MZ)
    assert sympy.sympify(json.loads(formatted(result, "json"))["sum"]["transverse"]) == result.sum["transverse"]
    assert "MW^2*(1 - 2*sw^2)*(3 + xi)" in formatted(result)
    assert "MZ" not in formatted(result, each=True)
    for latex in (formatted(result, "latex"), result._repr_latex_()):
        assert "M_{Z}" not in latex
        assert r"(3+\xi)" in re.sub(r"\s", "", latex)


def test_a_relation_is_not_used_once_one_of_its_symbols_has_a_value():
    """Otherwise a result at MW = 80 would be written in MW."""
    shown = formatted(evaluate("electroweak", "Z Z", 1, gauge="feynman", at="MW=80")).partition("Sum")[2]
    assert "MZ" in shown
    assert "MW" not in shown
