"""All readers of formulas follow one rule for a/b c."""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import pytest

from feyngraph import calc, colour, define_model, integral, load_model
from feyngraph.cli import main
from feynrules.errors import InputError
from feynrules.lagrangian.definition import MODEL_FILES, read_built_in_file
from feynrules.notation import vertex_rule
from feynrules.text.parsing import parse_expression

pytestmark = pytest.mark.filterwarnings("error")


def potential(text):
    fields = {"phi": {"type": "real scalar"}}
    return define_model(fields=fields, parameters={"lam": "real"}, terms={"potential": text}).rules


class Reader(NamedTuple):
    read: Callable
    refuses: bool
    scalar: str  # something that it can divide by
    tensor: str | None  # and something that it cannot


READERS = {
    "plain": Reader(parse_expression, True, "x", None),
    "colour": Reader(colour, True, "CA", "f(a,b,c)"),
    "calc": Reader(calc, False, "pi^2", "g[mu,nu]"),
    "integral": Reader(lambda text: integral(f"({text}) * k^-8 * (k+p)^-8"), False, "k^2", "k.p"),
    "model": Reader(lambda text: potential(f"({text}) * lam phi^2"), False, "pi^2", "phi"),
}
# Each spelling, with S for the scalar and T for the tensor; what it means; and whether it can be read in two ways.
SPELLINGS = [
    ("3/2 S", "3*S/2", True),
    ("3/2 (S)", "3*S/2", True),
    ("3/-2 S", "-3*S/2", True),
    ("3/2/5 S", "3*S/10", True),
    ("3/S S", "3", True),
    ("3/2 S S", "3*S*S/2", True),
    ("3/2 S/5 S + 1/2 S", "3*S*S/10 + S/2", True),
    ("3/2 S T", "3*S*T/2", True),
    ("3/2 T", "3*T/2", False),
    ("3/2 T S", "3*S*T/2", False),
    ("3/2 * S S", "3*S*S/2", False),
    ("(3/2) S", "3*S/2", False),
    ("3/(2 S)", "3/2/S", False),
    ("3 S/2", "3*S/2", False),
]


@pytest.mark.parametrize(
    ("name", "spelling", "meaning", "is_ambiguous"),
    [(name, *row) for name, reader in READERS.items() for row in SPELLINGS if reader.tensor or "T" not in row[0]],
)
def test_every_reader_follows_the_rule(name, spelling, meaning, is_ambiguous):
    reader = READERS[name]
    pieces = str.maketrans({"S": reader.scalar, "T": reader.tensor})
    text, expected = spelling.translate(pieces), reader.read(meaning.translate(pieces))
    if not is_ambiguous:
        assert reader.read(text) == expected
    elif reader.refuses:
        with pytest.raises(InputError, match="two ways"):
            reader.read(text)
    else:
        with pytest.warns(UserWarning, match="two ways") as caught:
            assert reader.read(text) == expected
        assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("read", "text", "as_read", "other_way"),
    [
        (calc, "i/16pi^2", "(i/16) pi^2", "i/(16 pi^2)"),
        (calc, "n i/16 pi^2 M[t] mu", "(i/16) pi^2 M[t]", "i/(16 pi^2 M[t])"),
        (integral, "1/k^2(k+p)^2", "(1/k^2) (k+p)^2", "1/(k^2 (k+p)^2)"),
        (integral, "1/k.k p.p", "(1/k.k) p.p", "1/(k.k p.p)"),
        (potential, "lam/16 π² phi^4", "(lam/16) π²", "lam/(16 π²)"),
    ],
)
def test_the_warning_spells_out_both_meanings(read, text, as_read, other_way):
    with pytest.warns(UserWarning) as caught:
        read(text)
    expected = f"{text!r} can be read in two ways; the division is read as {as_read!r}, so write that, or else "
    assert str(caught[0].message).endswith(expected + repr(other_way))


@pytest.mark.parametrize("text", ["1/2 lam^2 phi^2", "lam/4! phi^4", "1/4! lam phi^4", "1/sqrt(2) lam phi^3"])
def test_a_parameter_or_a_field_is_never_taken_for_a_divisor(text):
    assert potential(f"{text} + lam phi^3" if "phi^2" in text else text)


@pytest.mark.parametrize(
    "factor", ["J", "(1 + J)", "L", "e[a,b,c,d]", "T[3,1,2]", "f[1,2,3]", "delta[1,2]", "colour[d,1,2,3]", "(n - n)"]
)
def test_a_matrix_a_tensor_or_zero_is_never_taken_for_a_divisor(factor):
    assert calc(f"1/2 {factor}") == calc(f"{factor}/2")


def test_a_rule_may_have_a_fraction_before_its_colour_tensor():
    legs = "quark~ quark gluon"
    assert vertex_rule("qcd", legs, "i/2 T[3,1,2] mu3") == vertex_rule("qcd", legs, "i T[3,1,2] mu3/2")


def test_a_colour_factor_without_indices_may_be_a_divisor():
    with pytest.warns(UserWarning, match="two ways"):
        calc("1/2 colour[CF]")


def test_the_warning_needs_no_common_denominator():
    poles = " + ".join(f"1/(M[a{number}]^2 - g[p,p])" for number in range(40))  # that would have 2^40 terms
    with pytest.warns(UserWarning, match="two ways"):
        assert calc(f"half = 1/2 ({poles}); 2 half - ({poles})", "p") == 0


def test_a_script_warns_once_for_each_formula_and_names_its_line():
    with pytest.warns(UserWarning) as caught:
        calc("x = 1/2 n + 1/3 n\ny = n/2\n1/4 x")
    assert [str(warning.message)[:15] for warning in caught] == ["line 1: '1/2 n'", "line 3: '1/4 x'"]


def test_a_model_file_warns_with_the_line_of_the_term(tmp_path, capsys):
    path = tmp_path / "model.toml"
    path.write_text(
        '[fields]\nphi = {type = "real scalar"}\n[parameters]\nm = "real"\nlam = "real"\n'
        '[terms]\npotential = """1/2 m^2 phi^2\n+ lam/16 pi^2 phi^4"""\n'
    )
    with pytest.warns(UserWarning, match="model.toml, line 8: 'lam/16 pi") as caught:
        load_model(path)
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="always"):
        assert main(["rules", str(path)]) == 0
    assert capsys.readouterr().err.count("two ways") == 1


@pytest.mark.parametrize("name", MODEL_FILES)
def test_no_built_in_model_warns(name):
    assert read_built_in_file(name).rules


def test_what_the_calculator_prints_reads_back_without_a_warning():
    value = calc("laurent[g[k,a] g[k,b]/(g[k,k] g[k+p,k+p]), p] * (k/2 + p/3).mu/(3 M[t] (n-1))", "k,p")
    assert calc(str(value), "k,p") == value
