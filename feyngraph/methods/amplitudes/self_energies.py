"""A self-energy off its mass shell has only ultraviolet poles. Where a point would bring another, it is refused."""

from collections.abc import Mapping
from math import comb, perm

from feyngraph.methods.amplitudes.numerator import Moment
from feynrules.errors import Refusal
from feynrules.integrals.one_loop.coefficients import Coefficient, Field
from feynrules.integrals.one_loop.reduction import Loop, Reduction
from feynrules.integrals.one_loop.simplex import Polygon


def check_convergence(field: Field, reduction: Reduction, loop: Loop, numerator: Mapping[Moment, Coefficient]) -> None:
    """Dimensional regularisation would turn a singularity at Δ = 0 into a pole or into nothing, unnoticed."""
    for fraction in reduction.fractions(loop):
        first, second = (*fraction.powers, 1)[:2]
        is_tadpole = len(fraction.powers) == 1
        polynomials: dict[int, dict[int, Coefficient]] = {}  # in x = x_1, for each power j of Δ
        for (powers, r), c in numerator.items():
            own = polynomials.setdefault(reduction.exponent(fraction, r), {})
            for n in range(1 if is_tadpole else first):  # the weight x^(second - 1) (1 - x)^(first - 1)
                degree = sum(powers) + second - 1 + n
                own[degree] = c * ((-1) ** n * comb(first - 1, n)) + own.get(degree, 0)
        bubble = fraction.polygon.with_lines([0, 0]) if is_tadpole else fraction.polygon
        for j, polynomial in polynomials.items():
            if j <= 0 and any(polynomial.values()) and _is_singular(field, bubble, polynomial, j):
                (a, b), pp = bubble.masses, bubble.invariants[0][1]
                raise Refusal(
                    f"the loop with the squared masses {a} and {b} has an infrared or threshold singularity "
                    f"at pp = {pp}"
                )


def _is_singular(field: Field, bubble: Polygon, polynomial: Mapping[int, Coefficient], j: int) -> bool:
    """Tell whether ∫ dx polynomial Δ^j diverges, with Δ = a + β x + pp x²."""
    a, b, pp = map(field.of, (*bubble.masses, bubble.invariants[0][1]))
    beta = b - a - pp
    is_square = field.vanishes(beta * beta - pp * a * 4)
    massless = [x for x, mass in enumerate((a, b)) if field.vanishes(mass)]
    if massless and field.vanishes(pp) and field.vanishes(beta):
        return not all(map(field.vanishes, polynomial.values()))
    if massless:
        derivatives = (
            sum((c * (perm(n, k) * x ** (n - k)) for n, c in polynomial.items() if n >= k), field.one * 0)
            for x in massless
            for k in range(-j * (1 + is_square))
        )
        return not all(map(field.vanishes, derivatives))
    if j and is_square and not field.vanishes(pp):
        root = beta / pp / -2
        return not field.factored(root - root * root).is_negative  # it lies outside [0, 1] at a pseudothreshold
    return False
