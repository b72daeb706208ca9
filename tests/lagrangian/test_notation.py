"""The ways in which papers write a term give the rules of the same term with every index written."""

import pytest
from model_examples import COMPLEX, DIRAC, LEFT, REAL, RIGHT, coefficients, gauge, theory

from feynrules.errors import InputError

WEAK = {
    "H": {**COMPLEX, "G": 2},
    "K": {**COMPLEX, "G": 2},
    "S": {**REAL, "G": 3},
    "D": {**COMPLEX, "G": 3},
    "L": {**LEFT, "G": 2},
    "N": RIGHT,
}
UNIFIED = {"P": {**REAL, "G": "adj"}, "D": {**COMPLEX, "G": "adj"}, "H": {**COMPLEX, "G": "fund"}}
PLAIN = {"phi": REAL, "z": COMPLEX, "psi": DIRAC, "u": DIRAC, "N": RIGHT, "phi_1": REAL}
COPIES = {
    "v": {**REAL, "copies": "n"},
    "w": {**REAL, "copies": "n"},
    "M": {**COMPLEX, "copies": ["n", "m"]},
    "X": {**COMPLEX, "copies": [3, 3]},
}


def read(fields, term, **groups):
    return coefficients(theory(fields, term, "y", gauge=gauge(**groups)))


@pytest.mark.parametrize(
    ("short", "written"),
    [
        ("y H†H", "y H†[i] H[i]"),
        ("y |H|^4", "y H†[i] H[i] H†[j] H[j]"),
        ("y H†H H†H", "y (H†H)^2"),
        ("y |H†K|²", "y H†[i] K[i] K†[j] H[j]"),
        ("y (H†H)(K†K)", "y H†[i] H[i] K†[j] K[j]"),
        ("y H K + h.c.", "y eps[i,j] (H[i] K[j] + H†[i] K†[j])"),
        ("y K H + h.c.", "-y H K + h.c."),
        ("y |H K|^2", "y (H†H)(K†K) - y |H†K|^2"),
        ("y L~ H† N + h.c.", "y eps[i,j] L~[i] H†[j] N + h.c."),
        ("y L̄ H̃ N + y N̄ H̃† L", "y eps[i,j] L~[i] H†[j] N + h.c."),
        ("y Lbar Htilde N + h.c.", "y bar(L) tilde(H) N + H.c."),
        ("y (H̃† K)(K† H̃)", "y |H K|^2"),
        ("y H̃† H̃", "y H†H"),
        ("y H† S H", "y H†[i] T[a,i,j] H[j] S[a]"),
        ("y H† sigma[a] H S[a]", "2 y H† S H"),
        ("y (H† σ[a] H)(K† τ[a] K)", "2 y |H†K|^2 - y (H†H)(K†K)"),
        ("y H† S^2 H", "y/4 (H†H) S^2"),
        ("y H† (D†D + D D†) H", "y (H†H) tr(D†D)"),
        ("y L D L + h.c.", "y eps[i,j] T[a,j,k] L[i] D[a] L[k] + h.c."),
        ("y H D† H + h.c.", "-y H̃† D† H + h.c."),
        ("y tr(S^4)", "y/8 (S^2)^2"),
    ],
)
def test_doublets_and_triplets(short, written):
    assert read(WEAK, short, G="SU(2)") == read(WEAK, written, G="SU(2)")


@pytest.mark.parametrize("group", ["SU(N)", "SU(5)"])
@pytest.mark.parametrize(
    ("short", "written"),
    [
        ("y Tr(P^2)", "y/2 P[a] P[a]"),
        ("y tr(P^3)", "y/4 d[a,b,c] P[a] P[b] P[c]"),
        ("y tr(T[a] P^2) P[a]", "y tr(P^3)"),
        ("y tr((D P - P D)† (D P - P D))", "y/2 |f[a,b,c] D[b] P[c]|^2"),
        ("y H† D P H + h.c.", "y H† (D P + P D†) H"),
        ("y |D H|^2", "y H†[i] T[a,i,j] T[b,j,k] H[k] D†[a] D[b]"),
    ],
)
def test_adjoint_matrices(group, short, written):
    assert read(UNIFIED, short, G=group) == read(UNIFIED, written, G=group)


@pytest.mark.parametrize(
    ("short", "written"),
    [
        ("y/4!·φ⁴", "y/24 phi^4"),
        ("½yφ²", "0.5 * y * phi**2"),
        ("1/2y phi^2,", "y/2 phi^2"),
        ("y φ ψ̄ψ", "y phi psi~ psi"),
        ("y φ ū u", "y phi u~ u"),
        ("y z ψ̄_L ψ_R + h.c.", "y z psi~ PR psi + y z† psi~ PL psi"),
        ("y z psi~ (1 + γ₅)/2 psi + h.c.", "y z psi~ P_R psi + h.c."),
        ("y N̄^c N + h.c.", "y N N + y N~ N~"),
        ("y bar(N^c) N + h.c.", "y N^c~ N + c.c."),
        ("i y (z^2 - h.c.)", "i y z^2 - i y conj(z)^2"),
        ("y [z^2 + h.c.]", "y z^2 + y (z^*)^2"),
        ("y/√2 phi^3", "y sqrt(2)/2 phi^3"),
        ("y φ_1^4", "y phi_1^4"),
    ],
)
def test_spellings(short, written):
    assert read(PLAIN, short) == read(PLAIN, written)


@pytest.mark.parametrize(
    ("short", "written"),
    [
        ("y v^2 w^2", "y v[i] v[i] w[j] w[j]"),
        ("y (v w)^2", "y v[i] w[i] v[j] w[j]"),
        ("y v^4", "y (v^2)^2"),
        ("y tr(M†M)^2", "y (M†M)^2"),
        ("y tr(M†M M†M)", "y M†[i,a] M[i,b] M†[j,b] M[j,a]"),
        ("y tr((X X†)^2)", "y X[i,a] X†[j,a] X[j,b] X†[i,b]"),
        ("y |v[i] M[i,_]|^2", "y v[i] M†[i,a] v[j] M[j,a]"),
    ],
)
def test_copies(short, written):
    assert read(COPIES, short) == read(COPIES, written)


def test_tilde_acts_on_both_indices_of_a_bidoublet():
    fields, groups = {"P": {**COMPLEX, "G": 2, "R": 2}}, {"G": "SU(2)", "R": "SU(2)"}
    determinant = "y eps[i,j] eps[a,b] P[i,a] P[j,b] + h.c."
    assert read(fields, "y tr(P̃† P) + h.c.", **groups) == read(fields, determinant, **groups)


def test_three_colours_are_contracted_with_epsilon():
    fields = {name: {**COMPLEX, "G": 3} for name in "ABC"}
    written = "y eps[i,j,k] A[i] B[j] C[k] + h.c."
    assert read(fields, "y A B C + h.c.", G="SU(3)") == read(fields, written, G="SU(3)")
    assert read(fields, "-y B A C + h.c.", G="SU(3)") == read(fields, written, G="SU(3)")


def test_a_generator_finds_its_group_from_the_adjoint_field():
    fields = {"Q": {**COMPLEX, "G": 3, "W": 2}, "P": {**REAL, "G": 8}}
    groups = {"G": "SU(3)", "W": "SU(2)"}
    assert read(fields, "y Q† T[a] Q P[a]", **groups) == read(fields, "y Q† P Q", **groups)
    with pytest.raises(InputError, match=r"just one group.*write T\[a,i,j\]"):
        read(fields, "y (Q† T[a] Q)^2", **groups)


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("y H†H K†K", "contracted in several ways"),
        ("y H S^2 H†", "may or may not be matrices"),
        ("y (H~† K)(K† H~)", "conjugated twice.*tilde"),
        ("y H* H", "may be a product or a conjugate"),
        ("y/2√2 H†H", "may or may not be in the denominator"),
        ("y H†H + y H†K + h.c.", "may or may not be meant to double it"),
        ("y L^T C D L", "transpose, C and the ε"),
        ("y tr(H†H)", "tr takes adjoint fields"),
        ("y tilde(S) S", "a tilde is iσ₂"),
        ("y H†[i] H[j]", "'i' must occur twice, not 1"),
        ("y H†[i] H[i] K†[i] K[i]", "'i' must occur twice, not 4"),
        ("y H†[i,j] H[i,j]", r"H takes the indices \[G\]"),
        ("y |H|^3", "needs an even power"),
        ("y/(H†H)", "only numbers and parameters"),
        ("y (∂H)^2", "kinetic terms are understood"),
        ("V = y H†H", "only the right-hand side"),
        (r"y H^\dagger H", "not LaTeX"),
    ],
)
def test_what_has_two_readings_or_none_is_an_error(term, message):
    with pytest.raises(InputError, match=message):
        read(WEAK, term, G="SU(2)")
