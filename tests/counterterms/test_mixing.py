"""A field mixes with every field and conjugate of its quantum numbers, and the mixing is part of Z."""

import pytest
import sympy

from feyngraph import define_model, renormalize

y1, y2, g1, g2, ep = sympy.symbols("y1 y2 g1 g2 ep")
LOOP = 16 * sympy.pi**2
ELECTROWEAK = {
    "Y": {"group": "U(1)", "boson": "B", "coupling": "g1"},
    "I": {"group": "SU(2)", "boson": "W", "coupling": "g2"},
}


def real(*names):
    return dict.fromkeys(names, "real")


def two_leptons(second, term):
    """Two lepton doublets with one Higgs doublet. A rotation leaves one Yukawa coupling, y² = y1² + y2²."""
    fields = {
        "H": {"type": "complex scalar", "I": 2, "Y": "1/2"},
        "L": {"type": "left weyl", "I": 2, "Y": "-1/2"},
        "K": second,
        "E": {"type": "right weyl", "Y": -1},
    }
    terms = {"yukawa": f"y1 L~ H E + y2 {term} + h.c.", "potential": "l (H†H)^2"}
    return define_model("leptons", gauge=ELECTROWEAK, fields=fields, parameters=real("y1", "y2", "l"), terms=terms)


ALIKE = {"type": "left weyl", "I": 2, "Y": "-1/2"}, "K~ H E"
CONJUGATE = {"type": "right weyl", "I": 2, "Y": "1/2"}, "K H E"


@pytest.mark.parametrize("spelling", [ALIKE, CONJUGATE])
def test_doublets_mix_through_delta_or_epsilon(spelling):
    result = renormalize(two_leptons(*spelling), 1)
    rate = (5 * (y1**2 + y2**2) / 2 - 15 * g1**2 / 4 - 9 * g2**2 / 4) / (2 * LOOP)
    assert result.passed
    assert sympy.expand(result.beta["y1"] - y1 * rate) == sympy.expand(result.beta["y2"] - y2 * rate) == 0
    assert result.conventions["mixing"] == "sqrt(Z) is Hermitian"


@pytest.mark.slow
def test_the_spelling_of_a_doublet_changes_nothing_at_two_loops():
    alike, conjugate = (renormalize(two_leptons(*each), 2, gauge="feynman", finite=True) for each in (ALIKE, CONJUGATE))
    assert alike.passed and conjugate.passed
    assert "finite" in alike.checks[-1].name
    assert alike.beta == conjugate.beta
    for part in ("gamma", "Z", "self_energy"):
        ours, theirs = getattr(alike, part), getattr(conjugate, part)
        assert ours["L"] == theirs["L"]
        # K H E = (ε K)·H E up to a sign, and a conjugate doublet holds a doublet through -ε.
        assert ours["K,L"] != 0
        assert sympy.expand(ours["K,L"] ** 2 - theirs["K~,L"] ** 2) == 0


def test_mixing_of_one_chirality_is_named_by_it():
    fields = {"S": {"type": "complex scalar"}, **{name: {"type": "dirac"} for name in ("a", "b", "c")}}
    terms = {"yukawa": "y1 S c~ PL a + y2 S c~ PL b + h.c.", "potential": "l |S|^4"}
    result = renormalize(define_model("left", fields=fields, parameters=real("y1", "y2", "l"), terms=terms), 1)
    assert result.gamma["a,b_left"] == -y1 * y2 / (2 * LOOP)
    assert result.gamma["a,b_right"] == 0


@pytest.mark.slow
def test_a_rotation_keeps_gamma_finite_at_three_loops():
    """In the basis in which only A has a Yukawa coupling, the quartic term A³ B mixes the two at two loops."""
    quartics = {f"l{n}": f"A^{4 - n} B^{n}".replace("A^0", "").replace("B^0", "") for n in range(5)}
    model = define_model(
        "two-scalars",
        fields={"x": {"type": "majorana"}, "A": {"type": "real scalar"}, "B": {"type": "real scalar"}},
        parameters=real("y1", "y2", *quartics),
        terms={"yukawa": "y1 A x x + y2 B x x", "potential": [f"{name} {term}" for name, term in quartics.items()]},
    )
    result = renormalize(model, 3)
    assert result.passed
    assert "rotation" in result.conventions["mixing"]
    assert result.gamma["A,B"] == result.gamma["B,A"]
    rotation = sympy.expand(result.Z["A,B"] - result.Z["B,A"])
    assert rotation.coeff(ep, -2) != 0
    assert rotation.coeff(ep, -1) == rotation.coeff(ep, -3) == 0
