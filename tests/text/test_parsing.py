"""The reader of expressions, and through it the syntax that all formulas share."""

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from feynrules.errors import InputError, Refusal
from feynrules.text.parsing import parse_expression
from feynrules.text.syntax import excerpt, parse_tree, plain_name

x, y, lamda, phi = sympy.symbols("x y lamda phi")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.1 + 1e-2", sympy.Rational(11, 100)),
        ("-x^2", -(x**2)),
        ("2^3^2", 512),
        ("x**-2 * y", y / x**2),
        ("x/y/2", x / (2 * y)),
        ("x - -y", x + y),
        ("2x y (x + 1)", 2 * x * y * (x + 1)),
        ("3 × x − y ÷ 2", 3 * x - y / 2),
        ("½x⁻¹²", x**-12 / 2),
        ("√2 π I", sympy.sqrt(2) * sympy.pi * sympy.I),
        ("x/4!", x / 24),
        ("2 [x + {y - 1}]", 2 * (x + y - 1)),
        ("\ufeff x\u00a0+\ty\r\n", x + y),
    ],
)
def test_values(text, expected):
    assert parse_expression(text) == expected


def test_greek_letters_are_split_only_into_known_names():
    assert parse_expression("λφ⁴", ["lamda", "phi"]) == lamda * phi**4
    assert parse_expression("λφ") == sympy.Symbol("lambdaphi")


@pytest.mark.parametrize(
    ("name", "plain"),
    [("λ", "lamda"), ("λ₁", "lambda1"), ("Φ_a", "Phi_a"), ("µ", "mu"), ("ϕ", "phi"), ("g′", "gprime")],
)
def test_plain_names(name, plain):
    assert plain_name(name) == plain


def test_names_have_no_meaning_of_sympy():
    assert parse_expression("N S E gamma").free_symbols == set(sympy.symbols("N S E gamma"))


def test_names_and_functions_can_be_given():
    assert parse_expression("f(u, 2)", {"u": x + 1}, {"f": sympy.Pow}) == (x + 1) ** 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "expected a number, a name or"),
        ("x +", "at the end of 'x \\+'"),
        ("(x", r"expected '\)'"),
        ("[x + y)", r"expected '\]'"),
        ("1 000", "expected an operator at '000'"),
        ("0,5", "expected an operator at ',5'"),
        ("1/2 x", "can be read in two ways"),
        ("x/(y - y)", "divides by zero"),
        ("x!", "must follow a whole number"),
        ("xx", "unknown name 'xx'; did you mean 'x'"),
        ("sqr(x)", "unknown function 'sqr'; did you mean 'sqrt'"),
        ("sqrt(x, y)", "wrong arguments"),
        ("x†", "no meaning in an ordinary expression"),
        ("x\u0303", "unexpected tilde"),
        ("x.real", "unexpected character '.'"),
        ('__import__("os")', "unexpected character '\"'"),
    ],
)
def test_errors(text, message):
    with pytest.raises(InputError, match=message):
        parse_expression(text, ["x", "y"])


@pytest.mark.parametrize(
    "text",
    [
        "9^9^9",
        "1e999999",
        "9" * 1001,
        "x^1001",
        "(a + b + c + d + e + f)^50",
        "2^(x + 99999)",
        "sqrt(" + "7" * 200 + ")",
        "(" * 100 + "x" + ")" * 100,
        "√" * 100 + "x",
        "x" + "^x" * 100,
        "x + " * 60_000 + "x",
    ],
    ids=lambda text: text[:12],
)
def test_what_is_too_large_is_refused_before_it_is_worked_out(text):
    with pytest.raises(Refusal, match="limit of"):
        parse_expression(text)


def test_nodes_know_their_place():
    text = "a − λ₁ Q̄_L H + h.c."
    assert [text[term.start : term.end] for term in parse_tree(text).args] == ["a", "λ₁ Q̄_L H", "h.c."]


def test_an_excerpt_is_one_short_line():
    assert excerpt("a\n  b" * 100, 10) == "'a ba ba...'"


@given(
    st.recursive(
        st.sampled_from([x, y]) | st.fractions(-9, 9, max_denominator=9).map(sympy.Rational),
        lambda inner: (
            st.builds(sympy.Add, inner, inner)
            | st.builds(sympy.Mul, inner, inner)
            | st.builds(lambda base, power: (base + phi) ** power, inner, st.integers(-2, 2))
        ),
        max_leaves=6,
    )
)
def test_what_sympy_prints_is_read_back(expression):
    assert sympy.cancel(parse_expression(str(expression)) - expression) == 0
