import random

import sympy
from sympy import I, sqrt

from feynrules.exact.polynomials import Atoms, expanded
from feynrules.exact.relations import Relations

s, c, x, y, a, b, p, q = sympy.symbols("s c x y a b p q")
ROTATION = sympy.Matrix([[a, b], [p, q]])
RELATIONS = [(c**2, 1 - s**2), *zip(ROTATION * ROTATION.T, sympy.eye(2), strict=True)]
simplified = Relations(RELATIONS, [x, y]).simplified


def test_what_the_relations_imply_is_zero():
    assert simplified(x * (a**2 + p**2 - c**2 - s**2) / (x - y)) == 0  # columns are normalised if rows are
    assert simplified(x / (x - y) - y / (x - y) - 1) == 0
    assert simplified((I * x + sqrt(2)) * (I * x - sqrt(2)) + x**2 + 2) == 0


def test_a_relation_is_used_only_where_it_shortens():
    assert simplified(x * (a**2 + b**2) + y * a**2) == x + y * a**2


def test_a_denominator_keeps_its_short_name():
    assert simplified(x / (1 - s**2) + y * (s**2 - 1) / c**2) == x / c**2 - y


def test_multiplying_out_agrees_with_sympy():
    rng = random.Random(1)
    atoms = [x, y, 1 / x, I, sqrt(2), sympy.conjugate(y), sympy.zeta(3), sympy.Rational(-2, 3)]

    def expression(depth):
        if not depth:
            return rng.choice(atoms)
        first, second = expression(depth - 1), expression(depth - 1)
        return rng.choice([first + second, first - second, first * second, (first + second) ** 2])

    for value in (expression(3) for _ in range(100)):
        assert expanded(value) == sympy.expand(value)
        ring = Atoms([value])
        assert ring.expression(ring.polynomial(value)) == sympy.expand(value)
