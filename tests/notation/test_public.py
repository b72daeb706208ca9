"""Whatever users get from the notation is a read-only `Expression`, although its steps work on `Formula`."""

import copy
import inspect
import pickle
from fractions import Fraction

import pytest

from feyngraph import Diagram
from feynrules import notation
from feynrules.errors import InputError
from feynrules.notation import Calculator, Expression, calc

RUN = Calculator("k, p, q", gamma5="bmhv")
k, p, a, b = RUN.symbols("k p a b")
BUBBLE = RUN("1/(g[q,q] g[q+p,q+p])")

CONSTANTS = ["J", "L", "R", "g5", "n", "eps", "elog", "egam", "scale", "i", "pi"]
HEADS = {
    "g": (a, k),
    "e": (a, b, k, p),
    "M": ("t",),
    "scalar": ("x",),
    "gam": (3,),
    "hat": (a,),
    "ghat": (a, b),
    "axial": (a,),
}
FUNCTIONS = {
    "log": (2,),
    "line": (1, a, 2),
    "comm": (a @ b, "a", "b"),
    "rcomm": (a @ b, "a", b),
    "con": (a @ b @ a, "a", "b"),
    "trace": (a @ b,),
    "tr": (1,),
    "movel": (a @ notation.L,),
    "mover": (notation.L @ a,),
    "cc": (notation.g[a, k] * notation.g[a, p], "k", "p", "a"),
    "contract": (a * notation.g[a, p], {"p"}, "a"),
    "contractall": (a * notation.g[a, p], ["a"], (p,)),
    "slash": (a * notation.g[a, p], "a", "p"),
    "preps": (notation.g[k, p], "k", "p"),
    "prepd": (notation.g[k, p], k, "p"),
    "inttensor": (BUBBLE, "q", "p", "1", 1),
    "intgamma": (BUBBLE, "q", p),
    "samepole": (notation.g[k, k], "p", "k", "q"),
    "poleform": (BUBBLE, "p"),
    "laurent": (BUBBLE, "p", 0, "q"),
    "simplify": (1,),
    "expand": ((k + p) @ a,),
    "substitute": (notation.n, notation.n, 4),
    "coefficient": (2 * a, a),
}


def test_the_tables_here_have_every_name_that_gives_an_expression():
    others = {"Calculator", "Expression", "calc", "vertex_rule", "ll", "length"}
    assert set(notation.__all__) == {*CONSTANTS, *HEADS, *FUNCTIONS, *others}


@pytest.mark.parametrize("name", CONSTANTS)
def test_a_constant_is_an_expression(name):
    assert type(getattr(notation, name)) is Expression


@pytest.mark.parametrize("name", HEADS)
def test_a_head_takes_square_or_round_brackets(name):
    head, arguments = getattr(notation, name), HEADS[name]
    assert type(head(*arguments)) is type(head[arguments]) is Expression
    assert head(*arguments) == head[arguments]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_reads_its_letters_and_gives_an_expression(name):
    function = getattr(notation, name)
    assert type(function(*FUNCTIONS[name])) is Expression
    assert inspect.signature(function).return_annotation is Expression
    assert "Formula" not in str(inspect.signature(function))
    assert function.__doc__
    assert pickle.loads(pickle.dumps(function)) is function


def test_only_a_letter_may_be_text():
    with pytest.raises(InputError, match="`calc` reads text"):
        notation.trace("a.b")
    with pytest.raises(InputError, match="`calc` reads text"):
        notation.laurent(BUBBLE, "p", "1")
    with pytest.raises(InputError, match="must be a list"):
        notation.contractall(a @ a, "a")


def test_every_operator_gives_an_expression():
    x, half = notation.eps, Fraction(1, 2)
    results = [x + 1, half + x, x - 1, half - x, x * 2, half * x, x / 2, half / x, x @ a, 2 @ a, x**2, 2**x, -x, +x]
    assert {type(result) for result in results} == {Expression}


def test_a_script_and_a_diagram_give_expressions():
    ((first, second),) = calc("ll[{a,b}]")
    diagram = Diagram.from_lines("qed", ("electron", "in", 1, 2, "out"), ("photon", 1, 2))
    results = [first, second, calc("1"), calc("x = a"), *RUN("momenta"), RUN.zero, k, diagram.amplitude()]
    assert {type(result) for result in results} == {Expression}


def test_a_copy_is_an_equal_expression():
    x = notation.trace(a @ k @ b @ p)
    for duplicate in (copy.copy(x), copy.deepcopy(x), pickle.loads(pickle.dumps(x))):
        assert type(duplicate) is Expression
        assert duplicate == x


def test_a_calculator_is_pickled_with_its_variables():
    run = Calculator("k, p")
    run("x = k.p; y = {k, p}")
    restored = pickle.loads(pickle.dumps(run))
    assert str(restored("{trace[x], y}")) == "(4 g[k,p], (k, p))"


def test_an_expression_is_read_only_and_has_no_hash():
    x = a @ k
    for name in ("terms", "context", "free", "typed", "atoms", "momenta"):
        with pytest.raises(AttributeError, match="read-only"):
            setattr(x, name, None)
        with pytest.raises(AttributeError, match="read-only"):
            delattr(x, name)
    with pytest.raises(TypeError):
        del x.terms[next(iter(x.terms))]
    with pytest.raises(TypeError, match="unhashable"):
        hash(x)
