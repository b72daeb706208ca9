"""Names and spellings that a model builder would choose, and that could be misread."""

import runpy

import numpy as np
import pytest

from feyngraph import InputError, complete, define_model, formatted, renormalize, run

WEAK = {"weak": {"group": "SU(2)", "boson": "W", "coupling": "g"}}
LEPTONS = {"L": {"type": "weyl", "copies": 3}, "e": {"type": "right weyl", "copies": 3}}


@pytest.mark.parametrize("term", ["m L~.3 e.3 + h.c.", "m bar(L).1 e.p + h.c.", "m L~.p e.2 + h.c."])
def test_a_numbered_copy_is_not_read_as_a_decimal_factor(term):
    with pytest.raises(InputError, match="an index of copies is a letter"):
        define_model(fields=LEPTONS, parameters={"m": "complex"}, terms={"masses": term})


def test_a_chirality_is_not_read_as_an_index_of_copies():
    fields = {"E": {"type": "dirac", "copies": 3}}
    with pytest.raises(InputError, match="for a chiral part write PL psi"):
        define_model(fields=fields, parameters={"M": "complex"}, terms={"masses": "M E~.L E.R + h.c."})


def test_a_decimal_without_its_zero_is_still_a_number():
    short, full = (
        define_model(fields=LEPTONS, parameters={"m": "complex"}, terms={"masses": f"m {half} L~ e + h.c."})
        for half in (".5", "1/2")
    )
    assert short.rules == full.rules


def test_a_field_named_like_the_generator_gets_the_same_terms_as_any_other():
    def potential(name):
        fields = {
            "H": {"type": "complex scalar", "weak": 2, "Y": 1},
            name: {"type": "complex scalar", "weak": 3, "Y": 5},
        }
        gauge = WEAK | {"Y": {"group": "U(1)", "boson": "B", "coupling": "gY"}}
        return " ".join(complete(define_model(gauge=gauge, fields=fields)).terms["potential"])

    assert "generator[a]" in potential("T")
    assert potential("T").replace("T", "X").replace("generator", "T") == potential("X")


def test_a_completion_names_the_copies_that_it_only_joins_in_pairs():
    fields = LEPTONS | {"N": {"type": "right weyl", "copies": 2}}
    model = define_model(fields=fields, parameters={"m": "complex"}, terms={"masses": "m L~.p e.r + h.c."})
    assert "The copies of N are only joined in pairs" in str(complete(model))


@pytest.fixture(scope="module")
def masses():
    fields = {"E": {"type": "dirac", "X": 1, "copies": 2}, "F": {"type": "dirac", "X": 1, "copies": 3}}
    return define_model(
        gauge={"X": {"group": "U(1)", "boson": "V", "coupling": "g"}},
        fields=fields,
        parameters={"M": "hermitian matrix", "m": "complex matrix"},
        terms={"masses": ["M E~.p E.r", "m E~.p F.r + h.c."]},
    )


def test_a_matrix_may_miss_its_symmetry_by_rounding_but_by_no_more(masses):
    def start(error):
        at = {"g": 0.3, "m": 0, "M": np.array([[2e3, 1 + 2j], [1 - 2j + error, 5e3 + error * 1j]])}
        return run(masses, 1, at=at, scale=1, to=2, jobs=1).at(1)["M"]

    assert np.array_equal(start(1e-12), start(1e-12).conj().T)
    assert start(1e-12) == pytest.approx(start(0))
    with pytest.raises(InputError, match="contradict the symmetry of M"):
        start(1e-6)


def test_the_python_module_refuses_a_transposed_matrix_and_takes_a_flat_one(masses, tmp_path):
    path = tmp_path / "rates.py"
    path.write_text(formatted(renormalize(masses, 1, gauge="landau", jobs=1), "python"))
    beta, m = runpy.run_path(str(path))["beta"], np.arange(6.0).reshape(2, 3)
    assert np.array_equal(beta(g=1, M=np.eye(2), m=m.ravel())["m"], beta(g=1, M=np.eye(2), m=m)["m"])
    with pytest.raises(ValueError, match=r"m must have the shape \(2, 3\), not \(3, 2\)"):
        beta(g=1, M=np.eye(2), m=m.T)
