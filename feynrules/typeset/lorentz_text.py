"""Lorentz structures as text and as LaTeX.

In text, g(mu1,mu2) is the metric, p1(mu2) a component of the momentum that comes in through leg 1, and
[1|gamma(mu3) L|2] a chain of Dirac matrices from the spinor of leg 2 to the barred spinor of leg 1.
"""

import re
from collections.abc import Iterator

import sympy

from feynrules.model.rules import Lorentz, Monomial


def format_lorentz(lorentz: Lorentz) -> str:
    return " ".join(format_monomials(lorentz, latex=False))


def format_monomials(lorentz: Lorentz, latex: bool) -> list[str]:
    """Each with its sign, which the first shows only if it is negative."""
    pieces: list[str] = []
    for monomial in lorentz:
        size, factors = abs(monomial.coefficient), list(_factors(monomial, latex))
        if size != 1 or not factors:
            factors.insert(0, sympy.latex(sympy.Rational(size)) if latex else str(size))
        pieces.append(("- " if monomial.coefficient < 0 else "+ " if pieces else "") + " ".join(factors))
    return pieces


def _factors(monomial: Monomial, latex: bool) -> Iterator[str]:
    summed: dict[str, int] = {}

    def is_momentum(slot: str) -> bool:
        return re.fullmatch(r"p[0-9]+", slot) is not None

    def show(slot: str) -> str:
        stem, number = m.groups() if (m := re.fullmatch(r"(mu|p)([0-9]+)", slot)) else ("nu", "")
        number = number or str(summed.setdefault(slot, len(summed) + 1))
        return ("" if stem == "p" else "\\") + f"{stem}_{{{number}}}" if latex else stem + number

    for pair in monomial.metrics:
        momenta = sum(map(is_momentum, pair))
        forms = ("g^{{{}{}}}", "{}^{{{}}}", r"{} \cdot {}") if latex else ("g({},{})", "{}({})", "{}.{}")
        yield forms[momenta].format(*map(show, sorted(pair, key=is_momentum, reverse=True)))
    for slots in monomial.epsilons:
        yield rf"\epsilon^{{{' '.join(map(show, slots))}}}" if latex else f"epsilon({','.join(map(show, slots))})"
    for left, right, gammas, projector in monomial.chains:
        slashes = (r"\gamma^{{{}}}", r"p\!\!\!/{}") if latex else ("gamma({})", "slash(p{})")
        matrices = [slashes[is_momentum(slot)].format(show(slot).removeprefix("p")) for slot in gammas]
        body = " ".join(filter(None, (*matrices, projector))) or "1"
        yield f"[{body}]_{{{left}{right}}}" if latex else f"[{left}|{body}|{right}]"
