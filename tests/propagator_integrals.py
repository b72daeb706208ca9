"""Random propagator integrals, as text, for tests of laws."""

from random import Random

import sympy

from feynrules import integral

TOPOLOGIES = {  # the lines, and squares that complete them to a basis
    "bubble": ("k1 k1+p", ""),
    "kite": ("k1 k2 k1+p k2+p k1-k2", ""),
    "ladder": ("k1 k2 k3 k1+p k2+p k3+p k1-k2 k2-k3", "k1+k3"),
    "benz": ("k1 k2 k3 k1+p k3+p k1-k2 k2-k3 k1-k3", "k2-p"),
    "non-planar": ("k1 k2 k3 k1+p k1-k2+k3+p k3+p k1-k2 k2-k3", "k2+p"),
}
p = sympy.Symbol("p")
Powers = dict[sympy.Expr, int]  # 1/(q²)^power for each momentum q


def random_powers(topology: str, random: Random, choices: tuple[int, ...] = (1, 1, 1, 2), rank: int = 2) -> Powers:
    lines, numerators = (map(sympy.sympify, part.split()) for part in TOPOLOGIES[topology])
    return {q: random.choice(choices) for q in lines} | {q: -random.randint(0, rank) for q in numerators}


def loop_momenta(powers: Powers) -> list[sympy.Symbol]:
    return sorted(set().union(*(q.free_symbols for q in powers)) - {p}, key=str)


def text(powers: Powers) -> str:
    return " * ".join(f"({q})^{-2 * power}" for q, power in powers.items())


def value(integrand: str, order: int = 0, **options: object) -> sympy.Expr:
    return sympy.expand(integral(integrand, order, **options))


def through(expression: sympy.Expr, order: int) -> sympy.Expr:
    terms = sympy.Add.make_args(sympy.expand(expression))
    return sympy.Add(*(term for term in terms if term.as_coeff_exponent(sympy.Symbol("ep"))[1] <= order))
