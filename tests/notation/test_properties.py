"""Laws of the algebra, on random products, against explicit matrices."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from notation_matrices import agree, value

from feynrules.errors import Refusal
from feynrules.notation import (
    Calculator,
    cc,
    comm,
    con,
    contract,
    contractall,
    expand,
    movel,
    mover,
    prepd,
    preps,
    rcomm,
    simplify,
    slash,
    trace,
)

SETTINGS = {"anticommuting": (6, {}), "bmhv": (6, {"gamma5": "bmhv"}), "four": (4, {"dimension": 4})}
schemes = pytest.mark.parametrize("scheme", SETTINGS)


def read(text, scheme):
    return Calculator("k,p,q,r,s", **SETTINGS[scheme][1])(f"x = {text}")


def explicit(x, scheme):
    return value(x, SETTINGS[scheme][0], scheme)


@st.composite
def products(draw, scheme, size=5, chiral=True):
    """The factors of a product of matrices, and a tensor that multiplies it."""
    matrices = ["k", "p", "q", "r", "s", "(k+p)", "(q-2k+M[t])"] + ["L", "R", "g5"] * chiral
    matrices += ["hat[p]"] * (scheme == "bmhv")
    word = draw(st.lists(st.sampled_from(matrices), min_size=1, max_size=size))
    word += draw(st.sampled_from([[], ["mu", "mu"], ["mu", "mu", "nu", "nu"]]))
    tensors = {"1": [], "g[k,p]": ["u"], "g[a,k] g[b,c] g[c,u]": ["a", "b"], "g[a,b]": ["a", "b"]}
    if scheme != "anticommuting":
        tensors |= {"e[a,b,p,u]": ["a", "b"], "e[a,k,p,c] e[c,q,r,u]": ["a"]}
    if scheme == "bmhv":
        tensors |= {"ghat[a,b]": ["a", "b"], "g[a,u]": ["hat[a]"]}
    tensor = draw(st.sampled_from(list(tensors)))
    return draw(st.permutations(word + tensors[tensor])), tensor


def text(word, tensor="1"):
    return f"{tensor} {'.'.join(word)}"


@schemes
@settings(max_examples=20)
@given(data=st.data())
def test_every_rewriting_function_keeps_the_value(scheme, data):
    word, tensor = data.draw(products(scheme, size=4))
    x = read(text(word, tensor), scheme)
    start = data.draw(st.integers(0, len(word) - 1))
    run = [letter for letter in word[start:] if letter not in ("L", "R", "g5", "(q-2k+M[t])")][:4]
    steps = [movel, mover, expand, contractall, lambda x: preps(x, "k", "p"), lambda x: prepd(x, "k", "p")]
    steps += [lambda x: cc(x, "b", "u", "c"), lambda x: slash(x, "a", "k"), lambda x: contract(x, ["k"], "a")]
    if len(run) > 1:
        steps += [lambda x: comm(x, *run), lambda x: rcomm(x, *run)]
    for first, letter in enumerate(word):
        if letter in word[first + 1 :] and not {"L", "R", "g5", "(q-2k+M[t])"} & {*(inner := word[first:])}:
            pattern = inner[: inner.index(letter, 1)]
            steps.append(lambda x, pattern=pattern: con(x, *pattern))
    before = explicit(x, scheme)
    for step in steps:
        assert agree(explicit(step(x), scheme), before)


@schemes
@settings(max_examples=20)
@given(data=st.data())
def test_the_canonical_form_keeps_the_value_and_is_unique(scheme, data):
    word, tensor = data.draw(products(scheme, size=2 if scheme == "bmhv" else 4))
    x = read(text(word, tensor), scheme)
    form = simplify(x)
    assert agree(explicit(form, scheme), explicit(x, scheme))
    assert str(simplify(read(str(form), scheme))) == str(form)
    assert str(simplify(mover(comm(comm(x, "mu", "k"), "p", "k")))) == str(form)


@schemes
@settings(max_examples=40)
@given(data=st.data())
def test_a_trace_is_that_of_explicit_matrices_and_is_cyclic(scheme, data):
    word, tensor = data.draw(products(scheme, size=6, chiral=scheme != "anticommuting"))
    x = read(text(word, tensor), scheme)
    matrix, result = explicit(x, scheme), trace(x)
    assert agree(explicit(result, scheme), np.trace(matrix) * 4 / len(matrix) * np.eye(len(matrix)))
    cut = data.draw(st.integers(0, len(word)))
    assert trace(read(text(word[cut:] + word[:cut], tensor), scheme)) == result


@given(data=st.data())
def test_a_trace_is_linear(data):
    x, y = (read(text(data.draw(products("anticommuting", chiral=False))[0]), "anticommuting") for _ in "xy")
    if x.free_indices == y.free_indices:
        weight = read("g[k,p]/M[t]", "anticommuting")
        assert trace(3 * x - weight * y) == 3 * trace(x) - weight * trace(y)


@settings(max_examples=40)
@given(data=st.data())
def test_an_anticommuting_trace_that_is_not_refused_holds_in_four_dimensions(data):
    word, tensor = data.draw(products("anticommuting", size=7))
    try:
        result = trace(read(text(word, tensor), "anticommuting"))
    except Refusal:
        assert {"L", "R", "g5"} & {*word}
        return
    assert agree(value(result, 4), np.trace(value(read(text(word, tensor), "anticommuting"), 4)) * np.eye(4))


@schemes
@settings(max_examples=20)
@given(data=st.data())
def test_renaming_indices_and_reordering_factors_changes_nothing(scheme, data):
    word, tensor = data.draw(products(scheme, size=2))
    names = dict(zip(["mu", "nu", "a", "b", "c"], data.draw(st.permutations(["z", "mu", "s1", "c", "A"])), strict=True))
    factors = " ".join(data.draw(st.permutations(text(word, tensor).split())))
    renamed = re.sub(r"\w+", lambda match: names.get(match[0], match[0]), factors)
    assert str(simplify(read(renamed, scheme))) == str(simplify(read(text(word, tensor), scheme)))


@pytest.mark.slow
@schemes
@settings(max_examples=40)
@given(data=st.data())
def test_two_lines_have_one_canonical_form(scheme, data):
    links = ["a", "b", "c"][: data.draw(st.integers(0, 2 if scheme == "bmhv" else 3))]
    extras = st.lists(st.sampled_from(["k", "p", "L", "g5"]), min_size=1, max_size=1 if scheme == "bmhv" else 2)
    first, second = (data.draw(st.permutations(links + data.draw(extras))) for _ in "12")
    x = read(f"(1|{'.'.join(first)}|2) (3|{'.'.join(second)}|4)", scheme)
    form = simplify(x)
    assert agree(explicit(form, scheme), explicit(x, scheme))
    assert str(simplify(comm(rcomm(x, "a", "b"), "k", "a"))) == str(form)
    assert str(simplify(read(str(form), scheme))) == str(form)
