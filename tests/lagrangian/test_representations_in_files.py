"""Groups, representations and their invariants, as a model file writes them."""

import json
import re

import numpy as np
import pytest
import sympy

from feyngraph import DiagramSet, define_model, diagrams, evaluate, formatted, poles, rules
from feynrules.errors import InputError, Refusal
from feynrules.groups.reduction import reduce
from feynrules.lagrangian.invariants import invariants

TYPES = {"r": "real scalar", "c": "complex scalar", "w": "weyl", "d": "dirac"}


def model(groups, fields, term="", kind="real"):
    """Each field is the first letter of its type, followed by a representation for each group."""
    gauge = dict(zip("GK", groups.split(), strict=False))
    return define_model(
        gauge={name: {"group": group, "boson": f"V{name}", "coupling": f"g{name}"} for name, group in gauge.items()},
        fields={
            name: {"type": TYPES[own[0]], **dict(zip(gauge, own[1:], strict=False))} for name, own in fields.items()
        },
        parameters={"k": kind} if term else {},
        terms={"potential": term},
    )


def scalar_vertices(theory):
    """The rules without gauge bosons, over independent tensors."""
    table = {}
    for rule in theory.rules:
        for term in rule.terms if not any(name.startswith("V") for name in rule.particles) else ():
            for key, value in reduce(term.colour, theory.groups).items():
                for monomial in term.lorentz:
                    place = rule.particles, key, monomial._replace(coefficient=1)
                    table[place] = sympy.expand(table.get(place, 0) + value * term.coupling * monomial.coefficient)
    return {place: value for place, value in table.items() if value != 0}


@pytest.mark.parametrize(
    ("group", "spellings", "name"),
    [
        ("SU(5)", [10, "10", [0, 1, 0, 0], np.array([0, 1, 0, 0]), "[0,1,0,0]", "(0,1,0,0)", "antisymmetric"], "10"),
        ("su5", [-10, "10bar", "10*", [0, 0, 1, 0], "−10", "-antisymmetric"], "10bar"),
        ("SU(3)", [6, "sextet", "symmetric", [2, 0]], "6"),
        ("SU(3)", ["antisymmetric", [0, 1], -3], "antifundamental"),
        ("SU(2)_L", [4, [3], "quadruplet", "quartet"], "4"),
        ("SO(10)", [16, "spinor", [0, 0, 0, 0, 1]], "16"),
        ("Spin(10)", [10, -10, "vector", "fundamental"], "10"),
        ("SO(10)", [45, "adjoint", "antisymmetric", [0, 1, 0, 0, 0]], "adjoint"),
        ("E₆", [27, "fundamental", [1, 0, 0, 0, 0, 0]], "fundamental"),
        ("E_8", [248, "fundamental"], "adjoint"),
        ("SU(N)", ["symmetric", "N(N+1)/2"], "S"),
        ("Sp(2N)", ["2N", "fundamental"], "fundamental"),
        ("SO(N)", ["N", "vector"], "V"),
    ],
)
def test_a_representation_has_many_spellings(group, spellings, name):
    for spelling in spellings:
        ((_, representation),) = model(group, {"X": ("c", spelling)}).particle("X").representations
        assert representation.name == name, spelling


@pytest.mark.parametrize(
    ("group", "field", "error", "message"),
    [
        ("SU(3)", ("c", 15), InputError, r"2 representations of dimension 15.*\[2, 1\] or \[4, 0\]"),
        ("SO(8)", ("c", 8), InputError, "3 representations of dimension 8"),
        ("SU(3)", ("c", "15'"), InputError, "by its Dynkin labels"),
        ("SO(10)", ("c", 17), InputError, "none of the representations.*1, 10, 16, 45, 54"),
        ("SU(5)", ("c", [1, 0]), InputError, "4 whole numbers"),
        ("SU(3)", ("c", [1, -1]), InputError, "none negative"),
        ("E8", ("c", 3875), Refusal, "past the limit of 1000"),
        ("SU(3)", ("c", [99999, 99999]), Refusal, "past the limit of 1000"),
        ("SU(2)", ("c", 10**12), Refusal, "past the limit of 1000"),
        ("SO(N)", ("c", "spinor"), Refusal, "needs a number for N"),
        ("SU(40)", ("c", 9880), Refusal, "limit of 300 generators"),
        ("simple", ("c", [1, 1]), InputError, "general simple group has only"),
        ("G2", ("c", "spinor"), InputError, "no representation that is called spinor"),
        ("SO(10)", ("r", 16), InputError, "its own antiparticle"),
        ("Sp(4)", ("r", 4), InputError, "pseudo-real"),
        ("SO(4)", ("c", 4), InputError, "two factors SU.2."),
        ("Sp(3)", ("c", 6), InputError, r"write Sp\(6\)"),
        ("E9", ("c", 1), InputError, "unknown group"),
    ],
)
def test_a_faulty_representation_is_refused(group, field, error, message):
    with pytest.raises(error, match=message):
        model(group, {"X": field})


@pytest.mark.parametrize(
    ("groups", "fields", "first", "second"),
    [
        ("SU(2)", {"X": ("c", 4)}, "(X†X)^2", "|(X X)_3|^2 + |(X X)_7|^2"),
        ("SU(2)", {"X": ("c", 4)}, "(X† T[a] X)^2", "5 (X† X)_3 (X† X)_3"),
        ("SU(2)", {"X": ("c", 4)}, "(X† T[a] X)^2", "X†[i] T[a,i,j] X[j] X†[m] T[a,m,n] X[n]"),
        ("SU(2)", {"X": ("c", 4), "Y": ("c", 4)}, "X Y + h.c.", "eps[i,j] X[i] Y[j] + h.c."),
        ("SU(2)", {"X": ("c", 4), "Y": ("c", 4)}, "X Y + h.c.", "-(Y X + h.c.)"),
        ("SU(2)", {"X": ("c", 4), "P": ("r", 3)}, "X† P X", "-tilde(X)† P tilde(X)"),
        ("SU(3)", {"X": ("c", 6)}, "(X†X)^2", "tr(X† X)^2"),
        ("SU(3)", {"X": ("c", 6)}, "tr(X† X X† X)", "X†[i,j] X[j,m] X†[m,n] X[n,i]"),
        ("SU(3)", {"X": ("c", 6), "P": ("r", 8)}, "X† P X", "2 tr(X† P X)"),
        ("SU(3)", {"X": ("c", 6), "P": ("r", 8)}, "X† P X", "P X† X"),
        ("SU(3)", {"X": ("c", -6), "P": ("r", 8)}, "X† T[a] X P[a]", "-X P X†"),
        ("SU(3)", {"X": ("c", -3), "P": ("r", 8)}, "X† T[a] X P[a]", "-X P X†"),
        ("SU(3)", {"X": ("c", 8), "P": ("r", 8)}, "X† T[a] X P[a]", "-i f[a,b,c] P[a] X†[b] X[c]"),
        ("SU(3)", {"P": ("r", 8)}, "P^3", "tr(P^3)"),
        ("SU(3)", {"P": ("r", 8)}, "P[i,j] P[j,m] P[m,i]", "tr(P^3)"),
        ("SU(3) SU(2)", {"X": ("c", 8, 2)}, "(X† T[a] X)^2", "(X† sigma[a] X)^2/4"),
        ("SU(3) SU(2)", {"X": ("c", 3, 2)}, "(X†X)^2", "|(X X)_(6,3)|^2 + |(X X)_(3bar,1)|^2/2"),
        ("SU(4)", {"X": ("r", 6), "H": ("c", 4), "K": ("c", 4)}, "X H† K† + h.c.", "X[i,j] H†[i] K†[j] + h.c."),
        ("SU(5)", {"X": ("c", 10), "H": ("c", 5)}, "X X H + h.c.", "eps[i,j,m,n,p] X[i,j] X[m,n] H[p] + h.c."),
        ("SU(5)", {"X": ("c", 10), "H": ("c", 5)}, "X X H + h.c.", "X X H + H† X† X†"),
        ("SO(10)", {"X": ("r", 10)}, "X^4", "(X^2)^2"),
        ("SO(N)", {"X": ("r", "symmetric"), "P": ("r", "N")}, "P X P", "P[i] X[i,j] P[j]"),
        ("Sp(N)", {"X": ("c", "N"), "Y": ("c", "N")}, "|X Y|^2", "-eps[i,j] eps[m,n] X[i] Y[j] Y†[m] X†[n]"),
    ],
)
def test_two_spellings_of_a_term_agree(groups, fields, first, second):
    one, other = (scalar_vertices(model(groups, fields, f"k ({term})")) for term in (first, second))
    assert one
    assert one == other


@pytest.mark.parametrize(
    ("groups", "fields", "names", "count"),
    [
        ("SU(2)", {"X": ("c", 7)}, "X~ X~ X X", 4),
        ("SU(2)", {"X": ("c", 4), "H": ("c", 2)}, "X H H H", 1),
        ("SU(3)", {"X": ("c", [2, 1]), "P": ("r", 8)}, "X~ X P", 2),
        ("SU(3)", {"X": ("r", 27)}, "X X X", 2),
        ("SU(3) SU(2)", {"X": ("c", 8, 2)}, "X~ X~ X X", 6),  # Manohar and Wise's λ6 to λ11
        ("SU(N) SU(2)", {"X": ("c", "symmetric", 4)}, "X~ X~ X X", 6),
        ("SO(8)", {"P": ("r", 28)}, "P P P P", 3),  # with the Pfaffian
        ("SO(N)", {"P": ("r", "adjoint")}, "P P P P", 2),
        ("Sp(2N)", {"X": ("c", "antisymmetric"), "H": ("c", "2N")}, "X~ X H H", 1),
        ("SO(10)", {"X": ("c", 16)}, "X X X X", 0),
        ("SO(10)", {"F": ("w", 16), "X": ("r", 120)}, "F F X", 0),
        ("SO(10)", {"F": ("d", 16), "X": ("r", 45)}, "F~ F X", 2),
        ("E6", {"X": ("c", 27)}, "X X X", 1),
    ],
)
def test_the_invariants_are_listed_as_terms(groups, fields, names, count):
    bare = model(groups, fields)
    found = invariants(names.split(), {particle.name: particle for particle in bare.particles}, bare.groups)
    assert len(found) == count
    tables = [scalar_vertices(model(groups, fields, f"k {text} + h.c.", "complex")) for text in found]
    places = list({place for table in tables for place in table})
    values = {sympy.Symbol("k"): 2 + sympy.I, sympy.Symbol("N"): 11}
    rows = [[complex(sympy.S(table.get(place, 0)).subs(values)) for place in places] for table in tables]
    assert not found or np.linalg.matrix_rank(np.array(rows)) == count


@pytest.mark.parametrize(
    ("groups", "fields", "term", "message"),
    [
        ("SU(2)", {"X": ("c", 4)}, "X† X X† X", "2 invariants.*: (X† X)^2; (X† T[a] X)^2"),
        ("SU(5)", {"P": ("r", 24)}, "P^4", "2 invariants.*: (P^2)^2; tr(P^4)"),
        ("SO(10)", {"P": ("r", 45), "S": ("r", 54)}, "P^2 S", "The one invariant of these fields is P P S"),
        ("SO(10)", {"X": ("c", 16)}, "X^3", "16 × 16 × 16 of G holds no singlet"),
        ("SO(10)", {"F": ("w", 16), "X": ("r", 120)}, "F F X + h.c.", "it vanishes"),
        ("SU(3)", {"X": ("r", 8)}, "(X X)_8 X", "must be one of 1, 8#1, 8#2, 10"),
        ("SU(3)", {"X": ("c", 3)}, "|(X X)_8|^2", "must be one of 3bar, 6"),
        ("SU(3)", {"X": ("c", 3)}, "|(X X)_(6,3)|^2", "too many entries"),
        ("SU(3) SU(2)", {"X": ("c", 3, 2)}, "|(X X)_6|^2", "lacks an entry for K"),
        ("SU(2)", {"X": ("c", 4)}, "(X X X)_4 X†", "two fields at a time"),
        ("SU(N)", {"X": ("c", "N")}, "|(X X)_symmetric|^2", "write the indices"),
        ("SU(2)", {"X": ("c", 4)}, "(X† sigma[a] X)^2", "must stand between"),
        ("SU(3)", {"X": ("c", 6)}, "X[i,j] X[i,j] + h.c.", "not gauge invariant"),
    ],
)
def test_a_faulty_product_is_explained(groups, fields, term, message):
    with pytest.raises(InputError, match=".*".join(map(re.escape, message.split(".*")))):
        model(groups, fields, f"k {term}")


def with_matrix(fields, term):
    gauge = {"G": {"group": "SU(3)" if "Y" in fields else "SO(10)", "boson": "V", "coupling": "g"}}
    return define_model(gauge=gauge, fields=fields, parameters={"y": "complex"}, terms={"yukawa": term})


@pytest.mark.parametrize(("size", "sign"), [(10, 1), (120, -1), (-126, 1)])
def test_a_yukawa_matrix_takes_the_symmetry_of_its_invariant(size, sign):
    fields = {"F": {"type": "weyl", "G": 16, "copies": 3}, "H": {"type": "complex scalar", "G": size}}
    (tensor,) = (each for group in with_matrix(fields, "y F.p F.r H + h.c.").groups for each in group.tensors)
    assert [symmetry.sign for symmetry in tensor.symmetries] == [sign]


def test_named_copies_are_listed_and_take_two_indices():
    fields = {"Y": {"type": "weyl", "G": 8, "copies": 3}, "P": {"type": "real scalar", "G": 8}}
    with pytest.raises(InputError, match=r"2 invariants.*tr\(Y\.p Y\.r P\)"):
        with_matrix(fields, "y Y.p Y.r P + h.c.")
    spellings = ("tr(Y.p Y.r P)", "Y[i,j].p Y.r[j,m] P[m,i]")
    first, second = (scalar_vertices(with_matrix(fields, f"y {each} + h.c.")) for each in spellings)
    assert first == second


@pytest.fixture(scope="module")
def unified():
    return model("SO(10)", {"F": ("w", 16), "P": ("r", 10)}, "k F F P + h.c.")


def test_the_normalisation_is_printed(unified):
    table = str(rules(unified))
    assert "C16x16x10" in table and "16 x 16 x 10, with sum |C|^2 = 16" in table
    assert "Dynkin labels [0, 0, 0, 0, 1], complex, Casimir 45/8, index 2" in table
    assert "sum |C|^2 = 16" in formatted(poles(unified, "F F P", 1, jobs=1))


@pytest.mark.parametrize("format", ["text", "latex", "json", "mathematica", "form"])
def test_every_format_names_the_tensor(unified, format):
    text = formatted(poles(unified, "F F P", 1, jobs=1), format)
    assert ("16" in text and "C16x16x10(" not in text) if format == "latex" else "C16x16x10" in text


def test_a_self_energy_has_plain_keys(unified):
    assert set(evaluate(unified, "P P", 1, jobs=1).sum) == {"scalar"}


def test_a_diagram_file_holds_the_representations(unified, tmp_path):
    found = diagrams(unified, "F F P", 1)
    found.save(tmp_path / "set.json")
    assert json.loads((tmp_path / "set.json").read_text())["version"] == 2
    again = DiagramSet.load(tmp_path / "set.json")
    assert again[0].model == unified
    assert [each.id for each in again] == [each.id for each in found]

    (tmp_path / "set.json").write_text((tmp_path / "set.json").read_text().replace('"real 10"', '"real 11"'))
    with pytest.raises(InputError, match=r"SO\(10\) has no representation with the name 11"):
        DiagramSet.load(tmp_path / "set.json")
