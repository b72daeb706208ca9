"""Reading couplings with flavour indices, and U(1) factors that mix."""

import pytest

from feyngraph import DiagramSet, InputError, Refusal, define_model, diagrams, load_model, rules

FIELDS = {
    "H": {"type": "complex scalar"},
    "Q": {"type": "weyl", "copies": 3},
    "u": {"type": "right weyl", "copies": 3},
    "n": {"type": "right weyl", "copies": 2},
    "x": {"type": "right weyl"},
}


def model(term, **parameters):
    return define_model(fields=FIELDS, parameters=parameters or {"Y": "complex"}, terms={"yukawa": term})


def described(term, **parameters):
    return str(rules(model(term, **parameters)))


@pytest.mark.parametrize(
    "term",
    [
        "Y Q~.i H u.j + h.c.",
        "Y[p,r] Q~.p H u.r + h.c.",
        "Y[r,p] Q~.r H u.p + H.c.",
        "Y H (Q.a~ u.b) + h.c.",
        "Y Qbar.α u.β H + h.c.",
        "Y bar(Q.p) H u.r + conj(Y[p,r]) u~.r H† Q.p",
        "conj(Y[p,r]) u~.r H† Q.p + h.c.",
    ],
)
def test_spellings_of_one_term(term):
    ours, plain = model(term), model("Y Q~.p H u.r + h.c.")
    assert (set(ours.rules), ours.groups, ours.parameters) == (set(plain.rules), plain.groups, plain.parameters)


def test_indices_go_to_the_coupling_in_alphabetical_order():
    assert "a complex 2 x 3 matrix" in described("Y Q~.r H n.p + h.c.")


def test_an_index_that_occurs_twice_is_summed():
    assert model("y Q~.p H u.p + h.c.", y="real").rules == model("y Q~ H u + h.c.", y="real").rules


def test_a_field_named_h_may_have_the_index_c():
    fields = {"H": {"type": "complex scalar", "copies": 2}}
    terms = {"potential": "l H†.a H.b H.c H†.d + (k H.a H.c + H.c.)"}
    assert len(define_model(fields=fields, parameters={"l": "hermitian", "k": "complex"}, terms=terms).rules) == 3


@pytest.mark.parametrize(
    ("term", "kind", "words"),
    [
        ("Y Q.p Q.r + h.c.", "complex", "a complex symmetric 3 x 3 matrix"),
        ("Y Q.p Q.r + h.c.", "real matrix", "a real symmetric 3 x 3 matrix"),
        ("Y Q~.p H u.r + h.c.", "Hermitian", "a Hermitian 3 x 3 matrix"),
        ("Y Q~.p H u.r + h.c.", "complex anti-symmetric matrix", "a complex antisymmetric 3 x 3 matrix"),
        ("Y Q~.p H x + h.c.", "complex vector", "a complex column of 3"),
    ],
)
def test_a_coupling_has_the_symmetry_that_is_declared_or_that_its_term_imposes(term, kind, words):
    assert words in described(term, Y=kind)


@pytest.mark.parametrize(
    ("term", "parameters", "message"),
    [
        ("Y Q~.p H u.r + Y Q~.p H† n.r + h.c.", {}, "sizes do not fit.*3 x 2 copies here, but for 3 x 3"),
        ("Y Q~.p H n.r + h.c.", {"Y": "complex symmetric"}, "sizes do not fit.*3 x 2"),
        ("Y Q~.p H n.p + h.c.", {}, "joins 3 copies to 2 copies"),
        ("Y Q~ H n + h.c.", {}, "name it, as in"),
        ("Y Q~ H u + h.c.", {"Y": "complex matrix"}, "Y has indices, so name those"),
        ("Y Q~ H u + Y Q~.p H† u.r + h.c.", {}, "none in an earlier term"),
        ("Y Q~.p H x.r + h.c.", {}, "x has no copies"),
        ("Y Q~.p.s H u.r + h.c.", {}, "Q has 1 index that counts copies"),
        ("Y Q~.p H u.r + Y† u~.p H† Q.r", {}, "may or may not be transposed"),
        ("Y†[p,r] u~.p H† Q.r + h.c.", {}, "may or may not be transposed"),
        ("Y[p,s] Q~.p H u.r + h.c.", {}, "must list the indices.*p, r"),
        ("Y^2 Q~.p H u.r + h.c.", {}, "only once"),
        ("(1 + Y) Q~.p H u.r + h.c.", {}, "only once"),
        ("Y c Q~.p H u.r + h.c.", {"Y": "complex", "c": "real"}, "one parameter must carry"),
        ("Q~.p H u.r + h.c.", {}, "one parameter must carry"),
        ("Y.p Q~.p H x + h.c.", {}, "only a field takes an index"),
        ("Y Q.p Q.r + h.c.", {"Y": "complex antisymmetric"}, "vanishes"),
        ("Y Q~.p H u.r", {}, "not Hermitian"),
        ("Y Q~.p H u.r + h.c.", {"Y": "symmetric matrix"}, 'must say one of "real"'),
    ],
)
def test_a_fault_is_named(term, parameters, message):
    with pytest.raises(InputError, match=message):
        model(term, **parameters)


def test_two_flavours_of_one_size_are_told_apart():
    fields = {"Q": {"type": "weyl", "copies": "family"}, "N": {"type": "weyl", "copies": "sterile"}}
    definition = {"flavours": {"family": 3, "sterile": 3}, "fields": fields, "parameters": {"m": "complex"}}
    assert define_model(**definition, terms={"masses": "m Q.p N.r + h.c."}).rules
    with pytest.raises(InputError, match=r"joins 3 \(family\) copies to 3 \(sterile\) copies"):
        define_model(**definition, terms={"masses": "m Q.p N.p + h.c."})


def test_too_many_indices_are_refused():
    fields = {"S": {"type": "real scalar", "copies": [2, 3]}}
    with pytest.raises(Refusal, match="limit of 6 indices"):
        define_model(fields=fields, parameters={"l": "real"}, terms={"potential": "l S.a.b S.c.d S.e.f S.g.h"})


@pytest.mark.parametrize(
    ("factor", "mixing", "message"),
    [("X", {"X": "gm"}, "not another U"), ("X", {"I": "gm"}, "not another U"), ("I", {"X": "gm"}, "only the boson of")],
)
def test_only_two_abelian_factors_mix(factor, mixing, message):
    gauge = {
        "X": {"group": "U(1)", "boson": "V", "coupling": "g"},
        "I": {"group": "SU(2)", "boson": "W", "coupling": "h"},
    }
    gauge[factor]["mixing"] = mixing
    with pytest.raises(InputError, match=message):
        define_model(gauge=gauge)


def test_a_model_with_matrices_is_saved_with_its_diagrams(tmp_path):
    ours = model("Y Q.p Q.r H + X Q~.p H u.r + h.c.", Y="complex", X="hermitian")
    diagrams(ours, "Q~ Q", 1).save(tmp_path / "set.json")
    assert DiagramSet.load(tmp_path / "set.json").model == ours
    assert load_model("sm-flavour").rule(("Q~", "u", "H~"))
