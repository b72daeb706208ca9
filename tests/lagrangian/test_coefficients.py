"""Coefficients that are sums, quotients or phases, and potentials that are written with vevs."""

import pytest
import sympy
from model_examples import COMPLEX, DIRAC, REAL, coefficients, theory
from sympy import I, exp, pi, sqrt

from feyngraph import poles
from feynrules.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")

FIELDS = {"z": COMPLEX, "S": REAL}
y, x, theta, lam, v, mh = sympy.symbols("y x theta lam v mh")


@pytest.mark.parametrize(
    ("text", "names", "value"),
    [
        ("(1+i)/√2 y", "y", (1 + I) / sqrt(2) * y),
        ("y exp(i pi/4)", "y", (1 + I) / sqrt(2) * y),
        ("y e^(2 pi i/3)", "y", (sqrt(3) * I - 1) / 2 * y),
        ("y/(1 + i)", "y", (1 - I) / 2 * y),
        ("y exp(i pi/5)", "y", exp(I * pi / 5) * y),
        ("y exp(i theta)", "y theta", y * exp(I * theta)),
        ("y/2 e^{-2iθ}", "y theta", y / 2 * exp(-2 * I * theta)),
        ("y Exp[I (theta + pi/2)]", "y theta", I * y * exp(I * theta)),
        ("y (cos(theta) + i sin(theta))", "y theta", y * exp(I * theta)),
        ("(x + i y)", "x y", x + I * y),
        ("(x - 2 y)/3", "x y", (x - 2 * y) / 3),
    ],
)
def test_a_coefficient_and_its_conjugate(text, names, value):
    model = theory(FIELDS, f"{text} z S^3 + h.c.", names)
    for name, wanted in (("z", value), ("z~", value.subs(I, -I))):
        found = sum(term.coupling * term.lorentz[0].coefficient for term in model.rule((name, "S", "S", "S")).terms)
        assert sympy.expand(found + 6 * I * wanted) == 0
    assert {parameter.role for parameter in model.parameters} == {"coupling"}


def test_real_and_imaginary_parts():
    written = coefficients(theory(FIELDS, "(y - i x)/2 z^2 + h.c.", "x y"))
    assert coefficients(theory(FIELDS, "y Re(z^2) + x Im[z^2]", "x y")) == written


def test_an_angle_is_real_and_has_no_dimension():
    with pytest.raises(InputError, match="must be real"):
        theory(FIELDS, "y exp(i x) z^2 + h.c.", "y", complex="x")
    with pytest.raises(InputError, match="mass dimension 2, not 0"):
        theory(FIELDS, "y exp(i x) z^2 + h.c. + x S^2", "x y")
    with pytest.raises(InputError, match="not Hermitian"):
        theory(FIELDS, "y exp(i x) S^4", "x y")


@pytest.mark.parametrize(
    "text", ["lam (z† z - v^2/2)^2", "lam/4 (v^2 - 2|z|^2)^2", "lam |z|^4 - lam v^2 |z|^2 + lam v^4/4"]
)
def test_a_mexican_hat(text):
    model = theory(FIELDS, text, "lam v")
    assert coefficients(model) == coefficients(theory(FIELDS, "lam |z|^4 - lam v^2 |z|^2", "lam v"))
    assert model.particle("z").mass2 == -lam * v**2


def test_a_field_that_is_shifted_by_its_vev():
    text = "mh^2/(8 v^2) ((v + S)^2 - v^2)^2 + m/v (v + S) psi~ psi"
    model = theory({"S": REAL, "psi": DIRAC}, text, "mh v m")
    m = sympy.Symbol("m")
    assert (model.particle("S").mass2, model.particle("psi").mass) == (mh**2, m)
    assert {rule.particles: rule.terms[0].coupling for rule in model.rules} == {
        ("S", "S", "S"): -3 * I * mh**2 / v,
        ("S", "S", "S", "S"): -3 * I * mh**2 / v**2,
        ("psi~", "psi", "S"): -I * m / v,
    }
    assert {parameter.role for parameter in model.parameters} == {"mass"}


@pytest.mark.parametrize(("text", "as_read"), [("x/2y", "x y/2"), ("x/y y^2", "x y")])
def test_a_parameter_after_a_divisor_is_a_factor_with_a_warning(text, as_read):
    with pytest.warns(UserWarning, match="can be read in two ways"):
        model = theory(FIELDS, f"{text} S^4 + y |z|^4", "x y")
    assert coefficients(model) == coefficients(theory(FIELDS, f"{as_read} S^4 + y |z|^4", "x y"))


@pytest.mark.parametrize(
    ("text", "names", "square"),
    [("y exp(i theta)", "y theta", y**2), ("(1+i)/√2 y", "y", y**2), ("(x + i y)", "x y", x**2 + y**2)],
)
def test_a_phase_drops_out_of_a_self_energy(text, names, square):
    found, plain = (
        poles(theory(FIELDS, f"{coupling} z S^2 + h.c.", declared), ["z", "z~"], 1)
        for coupling, declared in ((text, names), ("y", "y"))
    )
    assert plain.sum["scalar"] != 0
    assert sympy.expand(found.sum["scalar"] - plain.sum["scalar"] * square / y**2) == 0
