"""The building blocks that results, rules and the calculator share."""

from feynrules.groups.tensors import ColourTensor
from feynrules.notation import calc
from feynrules.typeset.colour import colour_factors, colour_tensor
from feynrules.typeset.lorentz import epsilon, metric, vector


def test_colour_tensors_have_adjoint_indices_above_and_their_group_as_text():
    product = ColourTensor("L", "T", (-3, 1, 2)), ColourTensor("L", "f", (-3, 3, 4))
    assert [each.tex for each in colour_factors(product, False)] == ["T_{i_{1} i_{2}}^{b_{1}}", "f^{b_{1} a_{3} a_{4}}"]
    assert colour_tensor(ColourTensor("%c", "d", (1, 2, 3)), True).tex == r"{( d_{\text{\%c}} )}^{a_{1} a_{2} a_{3}}"
    assert colour_tensor(ColourTensor("L", "epsbar", (1, -1))).tex == r"\bar{\epsilon}_{i_{1} k_{1}}"


def test_slots_hold_indices_or_momenta():
    mu, nu = (vector(name, is_index=True) for name in ("mu1", "nu1"))
    p, q = (vector(name, is_index=False) for name in ("p1", "p2"))
    shown = [metric(*pair).tex for pair in ((mu, nu), (mu, p), (p, q), (p, p))]
    assert shown == [r"g^{\mu_{1} \nu_{1}}", r"p_{1}^{\mu_{1}}", r"(p_{1}\cdot p_{2})", "p_{1}^{2}"]
    assert epsilon(mu, nu, p, q).tex == r"\epsilon^{\mu_{1} \nu_{1} p_{1} p_{2}}"


def test_a_momentum_may_have_a_name_like_an_index():
    momentum = vector("nu1", is_index=False)
    assert metric(momentum, momentum).tex == r"\nu_{1}^{2}"


def test_the_calculator_keeps_names_and_powers_apart():
    assert calc("scalar[x1] scalar[x_1]").to_latex() == r"x_{1}\,\text{x\texttt{\char95}1}"
    assert calc("g[p,p]^2", "p").to_latex() == "{( p^{2} )}^{2}"
