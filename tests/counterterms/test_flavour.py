"""Couplings with flavour indices: against another program, against their entries, and under rotations."""

import json
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pytest
import sympy
from flavour_values import evaluated, random_complex, random_unitary

from feyngraph import define_model, diagrams, renormalize

REFERENCE = json.loads((Path(__file__).parent / "two-loop-theories.json").read_text(encoding="utf-8"))
YUKAWAS = {name: sympy.MatrixSymbol(name, 3, 3) for name in ("Yu", "Yd", "Ye")}
LOOP = 16 * sympy.pi**2


@cache
def standard_model():
    return renormalize("sm-flavour", 2, gauge="feynman")


def standard_point(seed):
    draw = np.random.default_rng(seed)
    return {name: draw.normal() for name in ("gY", "g2", "g3", "lam", "m2")} | {
        name: random_complex(draw, 3, 3) for name in YUKAWAS
    }


def checked(loops, **definition):
    result = renormalize(define_model("flavour", **definition), loops)
    assert result.passed, result.checks
    return result


@pytest.mark.parametrize("name", REFERENCE["sm-flavour"])
def test_the_standard_model_at_two_loops(name):
    expected = sympy.sympify(REFERENCE["sm-flavour"][name], locals=YUKAWAS | {"adjoint": sympy.Adjoint})
    point = standard_point(1)
    assert standard_model().passed
    assert np.allclose(evaluated(standard_model().beta[name], point), evaluated(expected, point), rtol=1e-11, atol=0)


def test_results_are_words_and_traces():
    result, Ye = renormalize("sm-flavour", 1, gauge="landau"), YUKAWAS["Ye"]
    assert result.gamma["e"] == sympy.MatMul(-1 / LOOP, sympy.Adjoint(Ye), Ye)
    assert result.gamma["H"].coeff(sympy.Trace(sympy.Adjoint(Ye) * Ye)) == -1 / LOOP
    assert result.Z["L"].shape == result.Z["delta_Ye"].shape == (3, 3)
    assert "Yu" not in result.Z


def test_a_rotation_of_flavour_rotates_the_result():
    draw, point = np.random.default_rng(2), standard_point(3)
    turn = {field: random_unitary(draw, 3) for field in "QudLe"}
    sides = {"Yu": "Qu", "Yd": "Qd", "Ye": "Le"}

    def turned(matrix, row, column):
        return turn[row] @ matrix @ turn[column].conj().T

    rotated = point | {name: turned(point[name], *sides[name]) for name in sides}
    for name, rate in standard_model().beta.items():
        if not name.startswith("xi"):
            before = evaluated(rate, point)
            assert np.allclose(evaluated(rate, rotated), turned(before, *sides[name]) if name in sides else before)
    for field in turn:
        gamma = standard_model().gamma[field]
        assert np.allclose(evaluated(gamma, rotated), turned(evaluated(gamma, point), field, field))


def test_generations_add_no_diagram():
    def count(copies):
        fields = {"S": {"type": "complex scalar"}, **{name: {"type": "weyl", "copies": copies} for name in "ab"}}
        model = define_model(fields=fields, parameters={"Y": "complex"}, terms={"yukawa": "Y a.p b.r S + h.c."})
        return len(diagrams(model, "S~ S", 3))

    assert count(2) == count(7) == count("n") > 0


@pytest.mark.parametrize("loops", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_symmetric_matrix_and_a_column_against_their_entries(loops):
    """Two copies of a Majorana field mix with a third field through a column, and all have masses."""
    potential = "l S^4 + k S^3 + b S^2"
    scalars = dict.fromkeys("lkb", "real")
    fields = {"S": {"type": "real scalar"}, "x": {"type": "weyl"}}
    result = checked(
        loops,
        fields=fields | {"N": {"type": "weyl", "copies": 2}},
        parameters=scalars | dict.fromkeys(("Y", "M", "v", "u", "y", "m"), "complex"),
        terms={"yukawa": "(Y S + M)/2 N.p N.r + v S N.p x + u N.p x + (y S + m) x x + h.c.", "potential": potential},
    )
    pairs = [(0, 0), (0, 1), (1, 1)]
    terms = [f"(Y{i}{j} S + M{i}{j})/{1 + (i == j)} N{i} N{j}" for i, j in pairs]
    terms += [f"(v{i} S + u{i}) N{i} x" for i in (0, 1)]
    entries = [f"{name}{i}{j}" for name in "YM" for i, j in pairs] + ["v0", "v1", "u0", "u1", "y", "m"]
    written_out = checked(
        loops,
        fields=fields | {name: {"type": "weyl"} for name in ("N0", "N1")},
        parameters=scalars | dict.fromkeys(entries, "complex"),
        terms={"yukawa": " + ".join(terms) + " + (y S + m) x x + h.c.", "potential": potential},
    )
    assert "Y is a complex symmetric 2 x 2 matrix" in result.conventions["flavour"]

    draw = np.random.default_rng(4)
    point = {name: draw.normal() for name in scalars} | {name: random_complex(draw) for name in "ym"}
    point |= {name: (x := random_complex(draw, 2, 2)) + x.T for name in "YM"}
    point |= {name: random_complex(draw, 2) for name in "vu"}
    point |= {name: point[name[0]][tuple(map(int, name[1:]))] for name in entries if len(name) > 1}
    for name, rate in written_out.beta.items():
        ours = evaluated(result.beta[name[0]], point)
        entry = ours[(*map(int, name[1:]), 0)[:2]] if name[1:] else ours
        assert np.isclose(entry, evaluated(rate, point), rtol=1e-11, atol=0), name
    assert np.isclose(evaluated(result.gamma["N"], point)[0, 1], evaluated(written_out.gamma["N0,N1"], point))
    assert np.isclose(evaluated(result.gamma["N,x"], point)[1, 0], evaluated(written_out.gamma["N1,x"], point))
    assert np.isclose(evaluated(result.gamma["x,N"], point)[0, 1], evaluated(written_out.gamma["x,N1"], point))


def test_a_quartic_tensor_against_the_formula_on_its_entries():
    """For -L = λ_abcd S*_a S_b S*_c S_d + m_ab S*_a S_b, the one-loop terms are the three channels of the bubble."""
    result = checked(
        1,
        fields={"S": {"type": "complex scalar", "copies": 2}},
        parameters={"l": "hermitian tensor", "m": "hermitian matrix"},
        terms={"potential": "l S†.a S.b S†.c S.d + m S†.a S.b"},
    )
    draw = np.random.default_rng(5)
    quartic, mass = random_complex(draw, 2, 2, 2, 2), random_complex(draw, 2, 2)
    quartic = quartic + quartic.transpose(2, 1, 0, 3)
    quartic = quartic + quartic.transpose(0, 3, 2, 1)
    point = {"l": quartic + quartic.transpose(1, 0, 3, 2).conj(), "m": mass + mass.conj().T}

    def bubble(indices):
        return np.einsum(f"{indices}->abcd", point["l"], point["l"])

    expected = (4 * bubble("aecf,ebfd") + 8 * bubble("abef,fecd") + 8 * bubble("adef,fecb")) / (32 * np.pi**2)
    for entry in product(range(2), repeat=4):
        indices = {f"i{k}": i for k, i in enumerate(entry, 1)}
        assert np.isclose(evaluated(result.beta["l"], point | indices), expected[entry])
    tadpole = 8 * np.einsum("abef,fe->ab", point["l"], point["m"]) / (32 * np.pi**2)
    assert np.allclose(evaluated(result.beta["m"], point), tadpole)


def test_a_matrix_beside_a_delta_takes_its_own_share():
    """With k = c δ, the terms k_ab S*_a S_b H†H and c S†S H†H are one theory."""
    fields = {"S": {"type": "complex scalar", "copies": 3}, "H": {"type": "complex scalar"}}
    plain = checked(
        1,
        fields=fields,
        parameters=dict.fromkeys(("l", "h", "c"), "real"),
        terms={"potential": "l (S†S)^2 + h |H|^4 + c S†S H†H"},
    )
    general = checked(
        1,
        fields=fields,
        parameters={"l": "hermitian", "h": "real", "k": "hermitian"},
        terms={"potential": "l S†.a S.b S†.c S.d + h |H|^4 + k S†.a S.b H†H"},
    )
    one, point = np.eye(3), {"l": 0.3, "h": 0.7, "c": 1.1}
    tensors = {"l": 0.15 * (np.einsum("ab,cd->abcd", one, one) + np.einsum("ad,cb->abcd", one, one)), "k": 1.1 * one}
    assert np.allclose(evaluated(general.beta["k"], point | tensors), evaluated(plain.beta["c"], point) * one)
    assert np.isclose(evaluated(general.beta["h"], point | tensors), evaluated(plain.beta["h"], point))


def test_a_rectangular_matrix_of_symbolic_size_and_an_antisymmetric_one():
    result = checked(
        2,
        gauge={"I": {"group": "SU(2)", "boson": "W", "coupling": "g"}},
        flavours={"family": "n", "sterile": "n"},
        fields={
            "S": {"type": "complex scalar"},
            "L": {"type": "weyl", "I": 2, "copies": "family"},
            "a": {"type": "weyl", "copies": "sterile"},
            "b": {"type": "weyl", "copies": 2},
        },
        parameters={"f": "complex matrix", "Y": "complex", "l": "real"},
        terms={"yukawa": "f S L.p L.r + Y[r,p] S b.p a.r + h.c.", "potential": "l |S|^4"},
    )
    n = sympy.Symbol("n")
    assert result.beta["Y"].shape == (n, 2)
    assert result.conventions["flavour"] == "f is a complex antisymmetric n x n matrix; Y is a complex n x 2 matrix"
    draw = np.random.default_rng(6)
    point = {"g": 0.5, "l": 0.2, "n": 3, "Y": random_complex(draw, 3, 2), "f": (x := random_complex(draw, 3, 3)) - x.T}
    rate = evaluated(result.beta["f"], point)
    assert np.allclose(rate, -rate.T) and abs(rate[0, 1]) > 1e-3


SCALAR_AND_FERMIONS = {"S": {"type": "complex scalar"}, **{name: {"type": "weyl", "copies": 3} for name in "abc"}}


def test_a_coupling_that_cannot_stay_a_multiple_of_the_identity_is_missing():
    terms = {"yukawa": "y S a c + Y S a.p b.r + h.c.", "potential": "l |S|^4"}
    model = define_model(fields=SCALAR_AND_FERMIONS, parameters={"y": "real", "Y": "complex", "l": "real"}, terms=terms)
    with pytest.warns(UserWarning, match=r"couplings of .*\(a c S\)"):
        result = renormalize(model, 1)
    assert "(a c S) (Y Y†)(1, 2) L" in result.missing


def test_a_matrix_that_cannot_stay_symmetric_is_named():
    terms = {"yukawa": "X S a.p c.r + Y S a.p b.r + h.c.", "potential": "l |S|^4"}
    parameters = {"X": "complex symmetric", "Y": "complex", "l": "real"}
    with pytest.warns(UserWarning, match="X is a complex symmetric 3 x 3 matrix, but does not stay so") as caught:
        renormalize(define_model(fields=SCALAR_AND_FERMIONS, parameters=parameters, terms=terms), 1)
    assert "to be zero" not in str(caught[0].message)


@pytest.mark.slow
def test_the_rotation_at_three_loops_keeps_a_matrix_gamma_finite():
    terms = {"yukawa": "X S a.p c.r + Y S† a.p b.r + h.c.", "potential": "l |S|^4"}
    parameters = {"X": "complex", "Y": "complex", "l": "real"}
    result = checked(3, fields=SCALAR_AND_FERMIONS, parameters=parameters, terms=terms)
    draw = np.random.default_rng(7)
    point = {"l": 0.4, "ep": 1e-3, "X": random_complex(draw, 3, 3), "Y": random_complex(draw, 3, 3)}
    gamma, factor = evaluated(result.gamma["a"], point), evaluated(result.Z["a"], point)
    assert np.allclose(gamma, gamma.conj().T)
    assert not np.allclose(factor, factor.conj().T)
