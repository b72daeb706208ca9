"""γ5, ε tensors and four dimensions, with the kinds of fault that other tools have had."""

from itertools import permutations

import numpy as np
import pytest
from dirac_matrices import gammas
from hypothesis import given, settings
from hypothesis import strategies as st
from notation_matrices import agree, epsilon, value

from feynrules.errors import InputError, Refusal
from feynrules.exact.permutations import parity
from feynrules.notation import Calculator, calc, length, simplify

WORD = ["mu", "a", "b", "c", "d", "mu", "g5"]
ROTATIONS = [".".join(WORD[cut:] + WORD[:cut]) for cut in range(7)]


def test_the_sign_of_epsilon():
    gamma = gammas(4)
    product = gamma[0] @ gamma[1] @ gamma[2] @ gamma[3]
    assert str(calc("trace[a.b.c.d.g5]")) == "-4 i e[a,b,c,d]"
    assert np.trace(product @ (1j * product)) == -4j * epsilon(4)[0, 1, 2, 3] == -4j


@pytest.mark.parametrize(
    "options, square",
    [({"dimension": 4}, "-24"), ({"gamma5": "bmhv"}, "-24"), ({"gamma5": "larin"}, "-n (n-1) (n-2) (n-3)")],
)
def test_epsilon_squared(options, square):
    assert calc("e[a,b,c,d] e[a,b,c,d]", **options) == calc(square)


def test_three_epsilons_are_refused_in_n_dimensions_only():
    text = "e[a,b,p,q] e[a,c,p,q] e[b,c,k,p]"
    assert calc(text, "k,p,q", dimension=4) == 0
    with pytest.raises(Refusal, match="depends on how they are paired"):
        calc(text, "k,p,q")


@pytest.mark.parametrize("word", ROTATIONS)
def test_a_trace_does_not_depend_on_how_it_was_typed(word):
    for scheme in ("bmhv", "larin"):
        assert calc(f"trace[{word}]", gamma5=scheme) == calc("-4 i (n - 8) e[a,b,c,d]")
    with pytest.raises(Refusal, match=r"ambiguous.*--gamma5 bmhv, --gamma5 larin or --dimension 4"):
        calc(f"trace[{word}]")


def test_two_gamma5():
    assert calc("trace[mu.g5.mu.g5]", gamma5="bmhv") == calc("4 (n - 8)")
    assert calc("trace[mu.g5.mu.g5]") == calc("-4 n")


def test_anticommuting_traces_that_are_not_ambiguous():
    assert calc("trace[mu.p.mu.q.g5]", "p,q") == 0
    assert calc("trace[p.q.p.k.q.r.g5]", "k,p,q,r") == calc("trace[p.q.p.k.q.r.g5]", "k,p,q,r", gamma5="bmhv")
    assert calc("trace[a.b.c.d.e.f.(L+R)]") == calc("trace[a.b.c.d.e.f]")


def test_larins_axial_current_is_three_matrices_and_an_epsilon():
    run = Calculator("k,p,q", gamma5="larin")
    run("current = -i/6 e[mu,r,s,t] r.s.t")
    assert calc("mu.g5", dimension=4) == calc("-i/6 e[mu,r,s,t] r.s.t", dimension=4)
    assert run("axial[mu]") == run("current")
    assert run("trace[k.a.p.b.q.axial[mu]]") == run("trace[k.a.p.b.q.current]")
    assert run("trace[axial[mu].p.axial[mu].q]") == run("trace[current.p.current.q]")
    assert run("trace[axial[mu].p.axial[mu].q] /. n -> 4") == run("-8 g[p,q]")
    with pytest.raises(Refusal, match="cannot be moved"):
        run("movel[p.g5]")


def test_hats_need_their_scheme():
    assert calc("ghat[a,a] + trace[hat[a].a]", gamma5="bmhv") == calc("5 (n - 4)")
    with pytest.raises(InputError, match="--gamma5 bmhv"):
        calc("hat[a]")


def test_the_6_term_and_15_term_forms_are_equal():
    run = Calculator("a,b,c,d,e,f", dimension=4)
    six = """x = -4 i (g[a,b] e[c,d,e,f] - g[a,c] e[b,d,e,f] + g[b,c] e[a,d,e,f]
                     + g[d,e] e[a,b,c,f] - g[d,f] e[a,b,c,e] + g[e,f] e[a,b,c,d])"""
    short, long = run(six), run("y = trace[a.b.c.d.e.f.g5]")
    assert (length(short), length(long)) == (6, 15)
    assert short == long
    assert str(simplify(short)) == str(simplify(long))
    assert calc(str(short), "a,b,c,d,e,f") != calc(str(long), "a,b,c,d,e,f")


@pytest.mark.parametrize("rank, epsilons, independent", [(6, 1, 10), (8, 1, 91), (10, 0, 903)])
def test_the_normal_form_keeps_as_many_tensors_as_so4_has(rank, epsilons, independent):
    """Together with the 15, 105 and 861 of the other parity, these are the squares of the Catalan numbers."""
    word = ".".join("abcdfhjklm"[:rank]) + ".g5" * epsilons
    generic = calc(f"x = trace[{word}]", dimension=4)
    terms = []
    for number, (form, scalar) in enumerate(generic.terms.items(), 2):
        poly = scalar.poly.context().from_dict(
            {m: pow(number + j, 5, 1009) for j, m in enumerate(scalar.poly.monoms())}
        )
        terms.append((form, type(scalar)(scalar.ring, poly)))
    assert length(simplify(generic.with_terms(terms))) == independent


@settings(max_examples=4)
@given(st.lists(st.sampled_from(["k", "p", "q", "r", "s", "t", "u"]), min_size=10, max_size=10), st.booleans())
def test_five_antisymmetrised_letters_vanish_and_four_do_not(letters, with_epsilon):
    run = Calculator("k,p,q,r,s,t,u", dimension=4)
    rows, columns = sorted(set(letters[:5]) | set("kpqrs"))[-5:], letters[5:]

    def term(order):
        if with_epsilon:
            return f"e[{columns[0]},{','.join(order[:3])}] g[{order[3]},{columns[1]}] g[{order[4]},{columns[2]}]"
        return " ".join(f"g[{a},{b}]" for a, b in zip(order, columns, strict=True))

    five = run("x = " + " + ".join(f"{parity(order)} {term(order)}" for order in permutations(rows)))
    assert str(simplify(five)) == "0"
    one = run(f"x = {term(rows)} g[k,u]")
    assert agree(value(simplify(one), 4), value(one, 4))


def test_chisholms_identity_and_a_fierz_like_one():
    assert calc("a.b.c", dimension=4) == calc("g[a,b] c - g[a,c] b + g[b,c] a - i e[s,a,b,c] s.g5", dimension=4)
    assert calc("(1|a.b.c.L|2) (3|a.b.c.L|4)", dimension=4) == calc("16 (1|a.L|2) (3|a.L|4)", dimension=4)
    assert calc("(1|a.b.c.L|2) (3|a.b.c.L|4)") != calc("16 (1|a.L|2) (3|a.L|4)")
