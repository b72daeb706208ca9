"""Marks, subscripts and powers in any order are read as meant, or else the reader says that it is in doubt."""

from fractions import Fraction

import numpy as np
import pytest
import sympy
from model_examples import COMPLEX, DIRAC, LEFT, REAL, RIGHT, coefficients, gauge, theory

from feynrules.errors import InputError
from feynrules.lagrangian.definition import define_model

pytestmark = pytest.mark.filterwarnings("error")

FIELDS = {"phi": COMPLEX, "z": COMPLEX, "z1": COMPLEX, "S": REAL, "psi": DIRAC, "chi": DIRAC, "Q_L": LEFT, "uR": RIGHT}


def read(term):
    return coefficients(theory(FIELDS, f"{term} + h.c.", complex="y"))


@pytest.mark.parametrize("mark", ["†", "^†", "^*", "~"])
@pytest.mark.parametrize(
    "pattern", ["phi@2", "phi@^2", "phi@²", "phi^2@", "phi²@", "phi**2@", "phi^{2@}", "(phi)@2", "phi^(2)@"]
)
def test_a_mark_and_a_power_commute(pattern, mark):
    y, two = sympy.Symbol("y"), -2 * sympy.I
    model = theory(FIELDS, f"y {pattern.replace('@', mark)} S + h.c.", complex="y")
    rules = {rule.particles: rule.terms[0].coupling for rule in model.rules}
    assert rules == {("phi~", "phi~", "S"): two * y, ("phi", "phi", "S"): two * sympy.conjugate(y)}


@pytest.mark.parametrize(
    ("short", "written"),
    [
        ("y phi†2/2 z", "y/2 phi† phi† z"),
        ("y^2† phi^2", "y† y† phi^2"),
        ("y^*2 phi^2", "y† y† phi^2"),
        ("y phi^2†† z", "y phi phi z"),
        ("y phidag^2 z_dagger", "y phi† phi† z†"),
        ("y zdag1 S", "y z1† S"),
        ("y phi abs(z)^2", "y phi z† z"),
        ("y phi Conjugate[z]", "y phi z†"),
        ("y phi psi^{c} chi", "y phi psi~ chi"),
        ("y phi psi~ 1/2 (1 + g5) chi", "y phi psi~ PR chi"),
        ("y*phi*S*2", "2 y phi S"),
        ("y phi^{*2} z^{†} S", "y phi† phi† z† S"),
        ("y phi^{2*} z^{*}", "y phi† phi† z†"),
        ("y phi^{2*2}", "y phi^4"),
        ("y phi*^2 (z*)^2", "y phi† phi† z† z†"),
        ("y z phi^2*", "y z phi† phi†"),
        ("y (phi†.z)^2", "y (phi† z)^2"),
        ("y S psibar.PL.chi", "y S psi~ PL chi"),
        ("y S overline(psi).(1 - g5).chi", "2 y S psi~ PL chi"),
        ("1.e-1 y phi.z", "y/10 phi z"),
    ],
)
def test_other_spellings(short, written):
    assert read(short) == read(written)


@pytest.mark.parametrize(
    "adjoint",
    "psibar_L psibarL psi_Lbar psiLbar psi_L_bar psi_bar_L psi~_L psi_L~ psiL~ bar(psi)_L bar(psi_L) ψbar_L".split(),  # noqa: SIM905
)
def test_the_adjoint_of_a_left_handed_part_meets_a_right_handed_one(adjoint):
    assert read(f"y phi {adjoint} chi") == read(f"y phi {adjoint} chiR") == read("y phi psi~ PR chi")
    with pytest.raises(InputError, match="vanishes, by the chiralities"):
        read(f"y phi {adjoint} chi_L")


@pytest.mark.parametrize("term", ["y phi Qbar_L uR", "y phi Q~_L uR", "y phi bar(Q)_L uR", "y† phi† ubarR Q_L"])
def test_a_bar_may_stand_before_the_subscript_of_a_name(term):
    assert read(term) == read("y phi Q_L~ uR")


def test_a_declared_name_wins_over_a_derived_one():
    model = theory({"psi": DIRAC, "psiL": LEFT, "S": REAL}, "y S psiL psiL + h.c.", "y")
    assert model.rule(("psiL", "psiL", "S"))


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("y z†1 phi", "may be a power or the conjugate of z1"),
        ("y phi†2^2", "may be a power or a factor"),
        ("y (phi†)2", "may be a power or a factor"),
        ("y (phi z)2", "may be a power or a factor"),
        ("y phi^2†^2", "conjugate in its exponent"),
        ("y phi.z^2", "unexpected character"),
        ("y phi* phi*", "may be a product or a conjugate"),
        ("y tr([z†, z]^2)", "write the commutator"),
        ("y Tr phi", r"written Tr\(...\)"),
    ],
)
def test_what_cannot_be_told_is_refused(term, message):
    with pytest.raises(InputError, match=message):
        read(term)


@pytest.mark.parametrize(
    ("term", "as_read"),
    [
        ("y phi*2", "2 y phi"),
        ("y phi^* 2", "2 y phi†"),
        ("y phi*z", "y phi z"),
        ("y phi 2", "2 y phi"),
        ("y phi^2* z", "y phi^2 z"),
        ("y (phi z)* S", "y phi z S"),
    ],
)
def test_a_possible_product_is_kept_with_a_warning(term, as_read):
    with pytest.warns(UserWarning, match="is read as a (product|factor)"):
        doubtful = read(term)
    assert doubtful == read(as_read)


def charged(charge, size=2, copies=(2, 3), **keys):
    fields = {"a": {**DIRAC, "X": charge, "G": size, "copies": copies}}
    return define_model(gauge=gauge(X="U(1)", G="SU(2)"), fields=fields, **keys)


@pytest.mark.parametrize("whole", [np.int64, np.int8, np.uint8, sympy.Integer])
def test_integers_of_numpy_and_sympy(whole):
    assert charged(whole(3), whole(2), [whole(2), whole(3)], dimension=whole(4), format=whole(1)) == charged(3)


@pytest.mark.parametrize("charge", [Fraction(-2, 3), sympy.Rational(-2, 3), -2 / 3, np.int64(-2) / 3])
def test_a_fraction_as_a_charge(charge):
    assert charged(charge) == charged("-2/3") != charged(-0.667) == charged("-667/1000")


def test_an_array_is_a_list():
    assert charged(1, copies=np.array([2, 3])) == charged(1, copies=sympy.Tuple(2, 3)) == charged(1)


@pytest.mark.parametrize("charge", [True, np.True_, 1j, float("nan"), np.inf, pytest.param(10**400, id="huge"), None])
def test_other_values_are_no_charges(charge):
    with pytest.raises(InputError, match="must be text or a number"):
        charged(charge)
