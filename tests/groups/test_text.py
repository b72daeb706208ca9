import random
import string

import numpy as np
import pytest
import sympy
from colour_matrices import arrays, einsum, invariants
from sympy import I, Rational

from feynrules import colour
from feynrules.errors import InputError, Refusal
from feynrules.groups.printing import format_colour
from feynrules.groups.tensors import ColourTensor
from feynrules.groups.text import parse_group

CA, CF, TF, NA, NR, N, d33, dRA, dAA = sympy.symbols("CA CF TF NA NR N d33 dRA dAA")
BOX = "f(a,i,j) f(b,j,k) f(c,k,l) f(d,l,i)"
CLOSED = [
    "tr(a,b,a,b)",
    "f(a,b,c) tr(a,b,c)",
    "tr(a,b,c) tr(a,b,c)",
    "tr(a,b,c) tr(c,b,a)",
    "f(a,b,e) f(c,d,e) tr(a,c,b,d)",
    "f(a,b,e) f(c,d,e) tr(a,b,c,d)",
    "tr(a,b,c,a,b,c)",
    "tr(a,b,c,d) tr(a,b,c,d)",
    "tr(a,b,c,d) tr(a,c,b,d)",
    "tr(a,b,c,d,a,b,c,d)",
    "d(a,b,c) tr(a,e,b,e,c)",
    "f(a,b,c) f(a,d,e) f(b,g,h) f(c,i,j) f(d,g,i) f(e,h,j)",
    f"{BOX} tr(a,b,c,d)",
    f"{BOX} f(a,m,n) f(b,n,o) f(c,o,p) f(d,p,m)",
]
ONLY_UNITARY = [
    "tr(a,b,c,d,e) tr(a,c,e,b,d)",
    "tr(a,b,c,d,e,g,a,b,c,d,e,g)",
    "tr(a,b,c) tr(a,d,e) tr(b,d,g) tr(c,e,g)",
    "d(a,b,e) d(c,g,e) d(a,c,h) d(b,g,h)",
    "f(a,b,x) f(c,d,y) d(x,y,z) tr(a,c,z,b,d)",
]


def by_matrices(text, name):
    """The value of a closed product, read without the parser under test."""
    numbers, operands = {}, []
    for place, factor in enumerate(text.split()):
        kind, indices = factor[:-1].split("(")
        letters = indices.split(",")
        if kind == "tr":
            wires = [(place, n % len(letters)) for n in range(len(letters) + 1)]
            parts = [("T", [letter, *wires[n : n + 2]]) for n, letter in enumerate(letters)]
        else:
            parts = [(kind, letters)]
        for kind, names in parts:
            operands += [arrays(name)[kind], [numbers.setdefault(x, len(numbers)) for x in names]]
    return einsum(*operands, [])


@pytest.mark.parametrize("text", CLOSED + ONLY_UNITARY)
def test_closed_factors_equal_explicit_matrices(text):
    for size in 2, 3, 4:
        value = colour(text, f"SU({size})")
        assert value == colour(text, "SU(N)").subs(N, size)
        assert np.isclose(complex(value), by_matrices(text, f"SU({size})"))
    for name in ("SU(3)", "SO(5)", "sextet") if text in CLOSED else ():
        assert np.isclose(complex(colour(text).xreplace(invariants(name))), by_matrices(text, name))


def test_no_sign_depends_on_the_name_of_an_index():
    draw = random.Random(0)
    for _ in range(40):
        a, b, c, i, j, k = draw.sample([*string.ascii_lowercase, "I", "N", "T", "b1", "k1"], 6)
        factors = draw.sample([f"f({a},{i},{j})", f"f({b},{j},{k})", f"f({c},{k},{i})"], 3)
        assert colour(" ".join(factors)) == CA / 2 * colour(f"f({a},{b},{c})") != 0
        assert colour(" ".join([*factors, f"f({a},{b},{c})"]), "SU(3)") == 36


def test_known_values():
    assert colour("tr(a,b,a,b)") == sympy.expand(CF * NR * (CF - CA / 2))
    assert colour("f(a,b,c) tr(a,b,c)", "SU(3)") == 6 * I
    assert colour("d(a,b,c) d(a,b,c)") == NA * d33
    assert colour(f"{BOX} f(a,m,n) f(b,n,o) f(c,o,p) f(d,p,m)") == NA * dAA + NA * CA**4 / 12
    assert colour("dR(a,b,c,d) dA(a,b,c,d)") == NA * dRA
    assert colour("eps(i,j,k) epsbar(i,j,k)", "SU(3)") == 6
    for symbol, value in (
        ("d33", (N**2 - 4) / N),
        ("dRR", (N**4 - 6 * N**2 + 18) / (96 * N**2)),
        ("dRA", N * (N**2 + 6) / 48),
        ("dAA", N**2 * (N**2 + 36) / 24),
    ):
        assert colour(symbol, "SU(N)") == sympy.expand(value)


@pytest.mark.parametrize(
    ("identity", "group"),
    [
        ("T(a,b,i,j) - T(b,a,i,j) - I f(a,b,c) T(c,i,j)", None),
        ("f(a,b,e) f(e,c,d) + f(b,c,e) f(e,a,d) + f(c,a,e) f(e,b,d)", None),
        ("f(a,b,e) d(e,c,d) + f(a,c,e) d(e,b,d) + f(a,d,e) d(e,b,c)", None),
        ("tr(a,b,c) - TF/2 (d(a,b,c) + i f(a,b,c))", None),
        ("T(a,b,a,i,j) - (CF - CA/2) T(b,i,j)", None),
        ("T(a,i,j) T(a,k,l) - delta(i,l) delta(k,j)/2 + delta(i,j) delta(k,l)/(2 N)", "SU(N)"),
        ("T(a,b,i,j) + T(b,a,i,j) - adelta(a,b) delta(i,j)/Nc - d(a,b,c) T(c,i,j)", "SU(Nc)"),
        ("f(a,b,e) f(c,d,e) - delta(a,c) delta(b,d) + delta(a,d) delta(b,c)", "SU(2)"),
        ("12 dR(a,b,c,d) - (delta(a,b) delta(c,d) + delta(a,c) delta(b,d) + delta(a,d) delta(b,c))/2", "SU(3)"),
    ],
)
def test_identities_with_open_indices_give_zero(identity, group):
    assert colour(identity, group) == 0


@pytest.mark.parametrize(
    "text",
    [
        "tr(a,b,a,b)",
        "Tr[a, b, a, b]",
        "tr(T(a) T(b) T(a) T(b))",
        "T(a,i,j)*T(b,j,k)*T(a,k,l)*T(b,l,i)",
        "TR(α,β,α,β)",
        "−tr(a,a)² / (8 · NR) + 3 - tr()",
        "delta(a,c) delta(j,k) T(a,b,i,j) T(c,b,k,i)",
        "NR CF² - 1/2 tr(a,a) CA",
    ],
)
def test_ways_to_write_one_factor(text):
    assert colour(text, "su3") == Rational(-2, 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("f(a,b,c) f(a,b,c) f(a,x,y)", "index 'a' occurs 3 times"),
        ("f(a,b)", "f takes 3 indices"),
        ("f(a,b,c) + f(a,b,e)", "open index 'c' is not the same in every term"),
        ("T(a,i,j) T(b,i,k)", "index 'i' is a row twice"),
        ("T(a,i,j) f(i,b,c)", "index 'i' is used both as an adjoint and as a fundamental"),
        ("g(a,b,c)", "unknown colour tensor 'g'"),
        ("f^abc", "f needs its indices in round brackets"),
        ("tr(a b)", "must be names between commas"),
        ("1/f(a,b,c)", "positive whole power"),
        ("1/2 CA", "can be read in two ways"),
        ("Cf", "unknown name 'Cf'; did you mean 'CF'"),
        ("f(a,b,c", r"expected '\)'"),
        ("", "expected a number"),
        (None, "given as text"),
    ],
)
def test_bad_text_is_explained(text, message):
    with pytest.raises(InputError, match=message):
        colour(text)


@pytest.mark.parametrize("text", ["U(3)", "SU(1)", "SU(x+1)", "SU(NA)", "SU(10000000)", "", 3])
def test_bad_groups_are_refused(text):
    with pytest.raises(InputError, match=r"group|SU"):
        parse_group(text)


def ring(count, step):
    names = [f"a{n}" for n in range(count)]
    return f"tr({','.join(names)}) tr({','.join(names[n * step % count] for n in range(count))})"


@pytest.mark.parametrize(
    ("text", "group", "message"),
    [
        (ring(5, 1), None, r"beyond the quartic ones for a general group; choose SU\(N\)"),
        (ring(7, 2), None, "too large to reduce for a general group"),
        ("eps(i,j,k)", "SU(N)", "with a number for N"),
        ("tr(a,b,c,d,e,g,h)", "SU(3)", r"out of reach; choose SU\(N\)"),
        (ring(101, 2), "SU(3)", "at most 200 tensors"),
        ("tr(a,a)^1000", None, "at most 200 tensors"),
        ("(tr(a,a) + tr(b,c,b,c))^20", None, "at most 2000 products"),
        pytest.param(ring(97, 23), "SU(3)", "too large", marks=pytest.mark.slow),
    ],
)
def test_limits(text, group, message):
    with pytest.raises(Refusal, match=message):
        colour(text, group)


def test_tensors_are_printed_with_their_group_only_if_there_are_several():
    product = ColourTensor("L", "T", (-1, 1, 2)), ColourTensor("L", "f", (-1, 3, 4)), ColourTensor("%c", "d", (1, 2, 3))
    assert format_colour(()) == "1" and format_colour(product[:2]) == "T(b1,i1,i2) f(b1,a3,a4)"
    assert format_colour(product) == "T_L(b1,i1,i2) f_L(b1,a3,a4) d_%c(a1,a2,a3)"
