"""Flavour matrices and tensors in each format, and at values for their entries."""

import json
import pickle
from functools import cache
from itertools import product

import numpy as np
import pytest
import sympy
from flavour_values import evaluated

from feyngraph import (
    InputError,
    Refusal,
    define_model,
    diagrams,
    evaluate,
    formatted,
    poles,
    renormalize,
    report,
    squared,
)


@cache
def standard():
    return renormalize("sm-flavour", 1, gauge="landau")


@cache
def quartic():
    fields = {"S": {"type": "complex scalar", "copies": 2}}
    parameters = {"l": "hermitian tensor", "m": "hermitian matrix"}
    terms = {"potential": "l S†.a S.b S†.c S.d + m S†.a S.b"}
    return renormalize(define_model("quartic", fields=fields, parameters=parameters, terms=terms), 2)


@cache
def majorana():
    fields = {"S": {"type": "complex scalar"}, "x": {"type": "weyl"}, "N": {"type": "weyl", "copies": "n"}}
    parameters = {"Y": "complex", "v": "complex", "y": "complex", "l": "real"}
    terms = {"yukawa": "Y/2 S N.p N.r + v S N.p x + y S x x + h.c.", "potential": "l |S|^4"}
    return renormalize(define_model("majorana", fields=fields, parameters=parameters, terms=terms), 1)


def gaussian(draw, *shape):
    return draw.integers(-3, 4, shape) + 1j * draw.integers(-3, 4, shape)


def assert_entries_agree(result, point):
    """Every entry at the point is that of the matrix expression, as numpy evaluates it."""
    there = result.at(point)
    for kind in ("beta", "gamma", "Z"):
        general, seen = getattr(result, kind), set()
        for key, value in getattr(there, kind).items():
            name, _, digits = (key, "", "") if key in general else key.rpartition("_")
            place = tuple(int(digit) - 1 for digit in digits)
            expected = evaluated(general[name], point | {"ep": 0.5} | {f"i{k}": i for k, i in enumerate(place, 1)})
            if np.ndim(expected):
                expected = expected.ravel()[place] if len(place) == 1 else expected[place]
            assert np.isclose(complex(value.subs("ep", 0.5)), expected, rtol=1e-10), key
            seen.add(name)
        assert seen == general.keys()


def test_text_is_as_in_a_paper():
    text = formatted(standard())
    assert "3/64*Yu Yu† Yu" in text and "3/32*tr(Yd† Yd)*Yu" in text
    assert "Y^* Y" in formatted(majorana()) or "Y† Y" in formatted(majorana())
    assert "matrix[i1,i2](sum[k1,k2](" in formatted(quartic())


def test_latex_and_reports(tmp_path):
    assert r"Y_{u} {Y_{u}}^{\dagger} Y_{u}" in formatted(standard(), "latex").replace(
        r"Y_{u}^{\dagger}", r"{Y_{u}}^{\dagger}"
    )
    assert r"\operatorname{tr}" in standard()._repr_latex_()
    assert r"\sum" in formatted(quartic(), "latex")
    report(poles("sm-flavour", "H H~", 1), tmp_path / "report.html")
    assert "<mo>†</mo>" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("result", [standard, quartic, majorana])
def test_json_and_pickles_read_back(result):
    data, copy = json.loads(formatted(result(), "json")), pickle.loads(pickle.dumps(result()))
    for kind in ("beta", "gamma", "Z"):
        assert {key: sympy.sympify(text) for key, text in data[kind].items()} == getattr(result(), kind)
        assert getattr(copy, kind) == getattr(result(), kind)


def test_mathematica_and_form():
    text = formatted(standard(), "mathematica")
    assert "Yu . ConjugateTranspose[Yu] . Yu" in text and "IdentityMatrix[3]" in text
    assert "Tr[ConjugateTranspose[Yd] . Yd]" in text
    assert "{k1$, 1, 2}" in formatted(quartic(), "mathematica")
    assert "word(Yu,dagger(Yu),Yu)" in formatted(standard(), "form")
    with pytest.raises(Refusal, match="more than two flavour indices"):
        formatted(quartic(), "form")


@pytest.mark.parametrize("format", ["text", "json", "latex", "mathematica", "form"])
def test_each_diagram_of_a_pole(format):
    assert "Yu" in formatted(poles("sm-flavour", "Q u~ H", 1).at("lam=0"), format, integrands=True)


def test_open_products_are_words():
    result = poles("sm-flavour", "Q u~ H", 1)
    assert any(key.startswith("(Yu† Yd Yd†)(2, 1)*") for key in result.sum)
    assert r"{( Y_{u}^{\dagger} Y_{d} Y_{d}^{\dagger} )}_{i_{2} i_{1}}" in formatted(result, "latex")


def test_matrices_at_values():
    draw = np.random.default_rng(1)
    point = {"gY": 0.5, "g2": 2, "g3": 3, "lam": 0.25, "m2": -1}
    assert_entries_agree(standard(), point | {name: gaussian(draw, 3, 3) for name in ("Yu", "Yd", "Ye")})


def test_a_symmetric_matrix_and_a_column_of_symbolic_size_at_values():
    draw = np.random.default_rng(2)
    point = {"n": 3, "l": 2, "y": 1 + 2j, "Y": (x := gaussian(draw, 3, 3)) + x.T, "v": gaussian(draw, 3)}
    assert_entries_agree(majorana(), point)
    with pytest.raises(InputError, match="size, which is n"):
        majorana().at("Y_11=1")


def test_a_tensor_at_values():
    draw = np.random.default_rng(3)
    tensor, mass = gaussian(draw, 2, 2, 2, 2), gaussian(draw, 2, 2)
    tensor = tensor + tensor.transpose(2, 1, 0, 3)
    tensor = tensor + tensor.transpose(0, 3, 2, 1)
    assert_entries_agree(quartic(), {"l": tensor + tensor.transpose(1, 0, 3, 2).conj(), "m": mass + mass.conj().T})


def test_symmetries_complete_the_entries():
    assert quartic().at("m_12=I,l_1111=1").beta == quartic().at("m_21=-I,l_1111=1").beta
    assert quartic().at("l_1212=I,m=1").beta == quartic().at("l_2121=-I,m=1").beta
    for wrong in ("m_12=I,m_21=I", "m_11=I", "l_1122=1,l_2211=2"):
        with pytest.raises(InputError, match="contradict the symmetry"):
            quartic().at(wrong)


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ("Yu_14=1", "Yu_11 to Yu_33"),
        ("Yu_01=1", "no entry"),
        ("Yu=2", "3 x 3"),
        ({"Yu": [[1, 2], [3, 4]]}, "3 x 3"),
        ("Yu=0,Yu_11=1", "not both"),
        ({"lam": [1]}, "must be a number"),
    ],
)
def test_wrong_entries_are_named(point, message):
    with pytest.raises(InputError, match=message):
        standard().at(point)


def test_values_in_two_steps_are_those_in_one():
    first, second = {"Yu_12": "I", "Yu_33": 2, "Ye": 0}, {"Yd_21": "1 + I", "Yd_33": 3}
    half = standard().at(first)
    assert half.beta["Yu_12"].has(sympy.Symbol("Yd_12")) and half.gamma["d"].is_Matrix
    assert half.at(second).beta == standard().at(first | second).beta


def test_a_file_makes_the_other_entries_zero(tmp_path):
    path = tmp_path / "point.json"
    path.write_text('{"Yu": [[0, 0, 0], [0, 0, 0], [0, 0, "I"]], "Yd_12": 0.5}', encoding="utf-8")
    result = standard().at(path)
    assert result.beta == standard().at("Yu_33=I,Yd_12=1/2,Ye=0").beta
    assert all(f"Ye_{i}{j}" in result.beta for i, j in product("123", repeat=2))
    assert result.conventions["values"].endswith("the rest of Yd = 0, Ye = 0")


def test_traces_in_self_energies_get_values():
    point = "Yu_33=2,Yd=Ye=0,gY=g2=lam=0"
    expected = 12 * sympy.Symbol("pp") / (16 * sympy.pi**2 * sympy.Symbol("ep"))
    assert poles("sm-flavour", "H H~", 1, at=point).sum["scalar"] == expected
    assert sympy.expand(evaluate("sm-flavour", "H H~", 1, massive=True, at=point).sum["scalar"]) == expected
    assert not any("Yd" in key for key in poles("sm-flavour", "Q Q~", 1, at=point).sum)


def test_traces_in_squares_get_values():
    general = squared("sm-flavour", "H -> Q d~")
    trace = general.value.atoms(sympy.Trace).pop()
    assert general.at("Yd_33=1,Yd_12=2*I").value == general.value.xreplace({trace: 5})


def test_powers_count_matrices():
    assert len(diagrams("sm-flavour", "Q Q~", 1, powers="Yu=2")) == 1
    assert len(diagrams("sm-flavour", "Q Q~", 1, powers="Yu=0,Yd=0")) == 3
