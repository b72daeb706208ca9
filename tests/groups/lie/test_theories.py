"""Whole theories: published beta functions, isomorphic groups, and a symbolic N against numbers."""

import json
from pathlib import Path

import pytest
import sympy

from feyngraph import define_model, renormalize

HERE = Path(__file__).parent
PUBLISHED = json.loads((HERE / "published.json").read_text())
N, g, pi = sympy.Symbol("N"), sympy.Symbol("g"), sympy.pi
TYPES = {"r": "real scalar", "c": "complex scalar", "w": "weyl", "d": "dirac", "m": "majorana"}
LOOPS = [1, pytest.param(2, marks=pytest.mark.slow)]


def theory(group, fields, terms, complex_ones=""):
    """Each field is (the first letter of its type, its representation), and each term starts with its coupling."""
    names = [term.split()[0] for term in terms]
    return define_model(
        gauge={"G": {"group": group, "boson": "V", "coupling": "g"}},
        fields={name: {"type": TYPES[kind], "G": rep} for name, (kind, rep) in fields.items()},
        parameters={name: "complex" if name in complex_ones.split() else "real" for name in names},
        terms={"potential": terms},
    )


def running(model, loops, **options):
    result = renormalize(model, loops, gauge="feynman", jobs=1, **options)
    assert result.passed, result.missing
    return dict(result.beta) | {f"gamma {name}": value for name, value in result.gamma.items()}


def assert_same(first, second):
    assert first.keys() == second.keys()
    for name, value in first.items():
        assert sympy.expand(value - second[name]) == 0, name


@pytest.mark.parametrize("loops", LOOPS)
@pytest.mark.parametrize("name", ["su5", "so10", "quadruplet"])
def test_published_beta_functions(name, loops):
    beta = running(HERE / f"{name}.toml", loops)
    of_sm = {"aY": "gY**2", "a2": "g2**2", "a3": "g3**2", "at": "yt**2", "ab": "yb**2", "atau": "ytau**2", "al": "lam"}
    values = {sympy.Symbol(key): sympy.sympify(text) / (16 * pi**2) for key, text in of_sm.items()}
    for parameter, text in PUBLISHED[name].items():
        expected = sympy.expand(sympy.sympify(text))
        expected = sum(expected.coeff(pi, -2 * order) / pi ** (2 * order) for order in range(1, loops + 1))
        assert sympy.expand(beta[parameter].xreplace(values) - expected) == 0, parameter


SPINOR_AND_VECTOR = ["l (S†S)^2", "k (P^2)^2", "h (S†S) P^2", "y F~ P F"]


@pytest.mark.parametrize("loops", LOOPS)
@pytest.mark.parametrize(
    ("groups", "spinor", "vector", "terms", "ratio"),
    [
        (("SU(2)", "SO(3)"), 2, 3, [*SPINOR_AND_VECTOR[:3], "y (F~ F)_3 P"], sympy.sqrt(2)),
        (("Sp(4)", "SO(5)"), 4, 5, [*SPINOR_AND_VECTOR[:3], "y (F~ F)_5 P"], 1),
        (("SU(4)", "SO(6)"), 4, 6, [*SPINOR_AND_VECTOR[:3], "y (F F)_6 P + h.c."], 1),
    ],
)
def test_isomorphic_groups_give_one_result(groups, spinor, vector, terms, ratio, loops):
    fields = {"S": ("c", spinor), "P": ("r", vector), "F": ("d", spinor)}
    if vector == 6:  # two equal spinors are antisymmetric in the 6, so it takes two fields
        fields |= {"F": ("w", spinor), "K": ("w", spinor)}
        terms = [*terms[:3], "y (F K)_6 P + h.c."]
    first, second = (running(theory(group, fields, terms), loops) for group in groups)
    second["g"] /= ratio  # the vector of SO(3) has half the index of the adjoint of SU(2)
    assert_same(first, {name: value.subs(g, ratio * g) for name, value in second.items()})
    assert first["y"] != 0


TWO_INDICES = {
    "SU symmetric": (
        "SU({})",
        5,
        {"X": ("c", "symmetric"), "F": ("w", "antifundamental")},
        ["l (X†X)^2", "k tr(X† X X† X)", "y X F F + h.c."],
    ),
    "SU antisymmetric": (
        "SU({})",
        6,
        {
            "X": ("c", "antisymmetric"),
            "F": ("w", "antifundamental"),
            "K": ("w", "adjoint"),
            "Q": ("w", "-antisymmetric"),
        },
        ["l (X†X)^2", "k (X† T[a] X)^2", "y Q K X + h.c."],
    ),
    "SO symmetric": (
        "SO({})",
        7,
        {"X": ("r", "symmetric"), "F": ("m", "vector")},
        ["l tr(X^2)^2", "k tr(X^4)", "mu X^3", "m X^2", "y F~ X F", "M F~ F"],
    ),
    "SO adjoint": (
        "SO({})",
        7,
        {"X": ("r", "adjoint"), "F": ("d", "vector")},
        ["l tr(X^2)^2", "k tr(X^4)", "y F~ X F"],
    ),
    "Sp antisymmetric": (
        "Sp({})",
        8,
        {"X": ("r", "antisymmetric"), "F": ("d", "fundamental")},
        ["l tr(X^2)^2", "k tr(X^4)", "mu tr(X^3)", "m X^2", "y F~ X F", "M F~ F"],
    ),
    "Sp adjoint": (
        "Sp({})",
        6,
        {"X": ("r", "adjoint"), "F": ("w", "fundamental"), "H": ("c", "fundamental")},
        ["l tr(X^2)^2", "k tr(X^4)", "h (H†H)^2", "u H† X^2 H", "v (H†H) X^2", "y F F X + h.c."],
    ),
}


@pytest.mark.parametrize("loops", LOOPS)
@pytest.mark.parametrize("case", TWO_INDICES)
def test_a_symbolic_size_agrees_with_matrices(case, loops):
    group, size, fields, terms = TWO_INDICES[case]
    symbolic, explicit = (running(theory(group.format(each), fields, terms), loops) for each in ("N", size))
    assert_same({name: value.subs(N, size) for name, value in symbolic.items()}, explicit)


def test_a_size_past_the_matrices_agrees_with_the_symbol():
    group, _, fields, terms = TWO_INDICES["SO symmetric"]
    symbolic, large = (running(theory(group.format(each), fields, terms), 1) for each in ("N", 32))
    assert_same({name: value.subs(N, 32) for name, value in symbolic.items()}, large)


@pytest.mark.parametrize(
    ("group", "CA", "CF", "TF"),
    [
        ("SO(N)", N - 2, (N - 1) / 2, 1),
        ("Sp(2N)", N + 1, (2 * N + 1) / 4, "1/2"),
        ("G2", 4, 2, 1),
        ("E6", 12, "26/3", 3),
    ],
)
def test_a_chosen_group_gives_the_general_result(group, CA, CF, TF):
    values = {sympy.Symbol(name): sympy.S(value) for name, value in {"CA": CA, "CF": CF, "TF": TF}.items()}
    general = {name: value.xreplace(values) for name, value in running("qcd", 2).items()}
    assert_same(running("qcd", 2, group=group), general)


@pytest.mark.parametrize(("group", "rep"), [("SU(2)", 2), ("SU(2)", 4), ("Sp(4)", 4), ("Sp(N)", "N")])
def test_a_pseudo_real_field_mixes_like_its_conjugate(group, rep):
    """Declaring K in the conjugate representation only renames it, although it then mixes with F through the form."""
    terms = ["l (S†S)^2", "x F S† n + h.c.", "y K S† n + h.c."] + ["k (S† T[a] S)^2"] * ((group, rep) == ("SU(2)", 4))
    fields = {"S": ("c", rep), "F": ("w", rep), "K": ("w", rep), "n": ("w", 1)}
    plain = running(theory(group, fields, terms), 1)
    turned = running(theory(group, fields | {"K": ("w", f"-{rep}")}, terms), 1)
    # The new K is the old one contracted with the form's second index, and its share of F has the first.
    assert_same(plain, {name: -value if "," in name else value for name, value in turned.items()})
    assert plain["x"].has(sympy.Symbol("y"))


@pytest.mark.filterwarnings("ignore:.*a term for every divergence")
def test_two_groups_whose_tensors_have_square_roots():
    """Exchanging the factors changes nothing, and a coupling of irrational normalisation only rescales."""

    def model(order, factor):
        groups = {"G": "G2", "K": "SU(2)"}
        return define_model(
            gauge={name: {"group": groups[name], "boson": f"V{name}", "coupling": f"g{name}"} for name in order},
            fields={"F": {"type": "dirac", "G": 7, "K": 5}, "P": {"type": "real scalar", "G": 7, "K": 5}},
            parameters={"y": "real"},
            terms={"yukawa": f"{factor} i y F~ P F"},
        )

    y = sympy.Symbol("y")
    first = renormalize(model("GK", 1), 1, gauge="feynman", jobs=1).beta["y"]
    second = renormalize(model("KG", "√3"), 1, gauge="feynman", jobs=1).beta["y"]
    assert sympy.expand(first.subs(y, sympy.sqrt(3) * y) - sympy.sqrt(3) * second) == 0
    assert first.coeff(y, 3) != 0
