"""Several U(1) factors: only G Gᵀ has a meaning, where the boson A couples to the charge i with G_iA."""

import json
from pathlib import Path

import pytest
import sympy

from feyngraph import Refusal, define_model, renormalize

HERE = Path(__file__).parent
REFERENCE = json.loads((HERE / "two-loop-theories.json").read_text(encoding="utf-8"))["b-minus-l"]
CHARGES = [(1, 0, 1), (1, 1, 0), (0, 2, -1), (2, -1, 1)]


def coupling(charge, boson):
    return f"g{charge}{boson}"


def with_entries(size, entries):
    """Dirac fermions with masses, under U(1) factors whose matrix G has these entries off its diagonal."""
    gauge = {f"Q{i}": {"group": "U(1)", "boson": f"A{i}", "coupling": coupling(i, i)} for i in range(size)}
    for charge, boson in entries:
        gauge[f"Q{boson}"].setdefault("mixing", {})[f"Q{charge}"] = coupling(charge, boson)
    fields = {f"f{n}": {"type": "dirac", **dict(zip(gauge, q, strict=False))} for n, q in enumerate(CHARGES)}
    return define_model("abelian", gauge=gauge, fields=fields, parameters={"m": "real"}, terms={"masses": "m f1~ f1"})


@pytest.mark.parametrize(
    ("size", "entries"),
    [
        (2, [(0, 1)]),
        (2, [(1, 0)]),
        (2, [(0, 1), (1, 0)]),
        (3, [(0, 1), (0, 2), (1, 2)]),
        pytest.param(3, [(0, 1), (1, 2), (2, 0)], marks=pytest.mark.slow),
    ],
)
def test_every_form_of_the_couplings_gives_the_running_of_qed(size, entries):
    """In QED, d(1/e²)/d ln μ² = -Σ q² (4/3 + 4 e² q²/16π²)/16π², and here q² becomes q qᵀ and e² becomes G Gᵀ."""
    result = renormalize(with_entries(size, entries), 2)
    assert result.passed
    present = [*entries, *((i, i) for i in range(size))]
    point = {sympy.Symbol(coupling(i, j)): sympy.Rational(2 + i + 3 * j, 5 + i * i) for i, j in present}
    matrix = sympy.Matrix(size, size, lambda i, j: point.get(sympy.Symbol(coupling(i, j)), 0))
    rate = sympy.Matrix(size, size, lambda i, j: result.beta.get(coupling(i, j), sympy.S.Zero).xreplace(point))

    square, loop = matrix * matrix.T, 16 * sympy.pi**2
    charges = [sympy.Matrix(q[:size]) for q in CHARGES]
    slope = sum((q * q.T * (sympy.Rational(4, 3) + 4 * q.dot(square * q) / loop) / loop for q in charges), 0 * square)
    assert (rate * matrix.T + matrix * rate.T - square * slope * square).expand().is_zero_matrix
    one_loop = sympy.expand(result.beta["m"].xreplace(point)).coeff(sympy.pi, -2)
    assert one_loop == -3 * sympy.Symbol("m") * charges[1].dot(square * charges[1]) / 16


def test_a_lacking_mixing_is_a_missing_term():
    with pytest.warns(UserWarning, match="loops mix A1 with A0.*mixing = "):
        result = renormalize(with_entries(2, []), 1)
    assert list(result.missing) == ["the coupling of A1 to the charge of A0"]


def test_the_counterterms_make_the_mixed_self_energies_finite():
    result = renormalize(with_entries(2, [(0, 1)]), 1, finite=True)
    assert result.passed
    assert result.self_energy["A0,A1"] == result.self_energy["A1,A0"] != 0
    assert "A1,A0" not in result.Z and "xi_A0" not in result.beta


def test_a_mixing_boson_has_no_vertex_to_choose():
    with pytest.raises(Refusal, match="Ward identities alone"):
        renormalize(with_entries(2, [(0, 1)]), 1, vertex="f1~ f1 A1")


@pytest.mark.slow
def test_b_minus_l_at_two_loops():
    result = renormalize(HERE.parent / "lagrangian/files/b-minus-l.toml", 2, gauge="feynman")
    assert result.passed
    for name, expected in REFERENCE.items():
        assert sympy.expand(result.beta[name] - sympy.sympify(expected, locals={"lam": sympy.Symbol("lamda")})) == 0, (
            name
        )
