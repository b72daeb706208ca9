"""A model's particles, parameters and Feynman rules, for people and for other programs."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import sympy

from feynrules.groups.printing import format_colour
from feynrules.groups.tensors import Group
from feynrules.model.model import Model, Parameter
from feynrules.model.particles import Particle
from feynrules.model.rules import ONE, Rule, Term
from feynrules.readers.load import load_model
from feynrules.typeset.lorentz_text import format_lorentz, format_monomials

CONVENTIONS = "all legs incoming and numbered from 1; each vertex holds its factor i; L, R = (1 -+ gamma5)/2"
_MONOMIALS_IN_A_LINE = 3

Escape = Callable[[str], str]  # from any text to LaTeX for text mode


def rules(model: str | Path | Model, group: str | None = None) -> "RuleTable":
    """The Feynman rules of a model.

    >>> print(rules("qed").vertex(load_model("qed").rules[0]))
    -I*e * delta(i1,i2) * [1|gamma(mu3)|2]
    """
    return RuleTable(load_model(model, group))


@dataclass(frozen=True)
class RuleTable:
    model: Model

    def __str__(self) -> str:
        model = self.model
        sections = {
            "Non-abelian groups": [(g.name, _describe_group(g)) for g in model.groups if g.kind != "flavour"],
            "Particles": [(p.name, self._describe(p)) for p in self._particles()],
            "Parameters": [(p.name, self._describe_parameter(p)) for p in model.parameters],
            "Propagators": [(p.name, _propagator(p)) for p in self._particles() if p.propagates],
            "Vertices": [(" ".join(rule.particles), self.vertex(rule)) for rule in model.rules],
            "Incomplete": list(model.incomplete),
        }
        lines = [": ".join(filter(None, (model.name, model.description))), f"Conventions: {CONVENTIONS}"]
        for title, rows in sections.items():
            width = min(32, max((len(name) for name, _ in rows), default=0))
            lines += ["", title] if rows else []
            lines += [f"  {name:<{width}}  " + text.replace("\n", "\n" + " " * (width + 4)) for name, text in rows]
        return "\n".join(lines)

    __repr__ = __str__

    def vertex(self, rule: Rule) -> str:
        """One line for each term."""
        if rule.unsupported:
            return f"cannot be evaluated: {rule.unsupported}"
        lines = []
        for term in rule.terms:
            coupling = f"({term.coupling})" if term.coupling.is_Add else str(term.coupling)
            lorentz = format_lorentz(term.lorentz)
            factors = [coupling, self._colour(term), f"({lorentz})" if len(term.lorentz) > 1 else lorentz]
            lines.append(" * ".join(factors[:1] + [factor for factor in factors[1:] if factor != "1"]))
        return "\n+ ".join(lines).replace("\n+ -", "\n- ")

    def data(self) -> dict[str, object]:
        """Plain values, with the couplings and masses as sympy expressions."""
        model = self.model
        return {
            "model": model.name,
            "description": model.description,
            "conventions": CONVENTIONS,
            "dimension": model.dimension,
            "groups": {g.name: {"kind": g.kind, "size": g.size} for g in model.groups},
            "parameters": {p.name: {"role": p.role, "value": p.definition} for p in model.parameters},
            "particles": {
                p.name: {
                    "anti": p.anti,
                    "kind": p.kind,
                    "chirality": p.chirality,
                    "mass2": p.mass2,
                    "representations": {group: each.name for group, each in p.representations},
                    "propagator": _propagator(p) if p.propagates else None,
                }
                for p in model.particles
            },
            "vertices": [
                {
                    "particles": list(rule.particles),
                    "unsupported": rule.unsupported or None,
                    "terms": [
                        {"coupling": t.coupling, "colour": self._colour(t), "lorentz": format_lorentz(t.lorentz)}
                        for t in rule.terms
                    ],
                }
                for rule in model.rules
            ],
        }

    def latex(self, escape: Escape) -> str:
        """Propagators and vertices as `align*` environments of amsmath."""

        def name(text: str) -> str:
            return "{" + (self.model.particle(text).latex or rf"\text{{{escape(text)}}}") + "}"

        blocks = [
            [rf"{name(p.name)}:\quad & {_propagator(p, escape)}"]
            for p in self._particles()
            if p.propagates and p.kind != "other"
        ]
        for rule in self.model.rules:
            first, *others = [*self._latex_lines(rule, escape)] or ["0"]
            legs = r"\,".join(map(name, rule.particles))
            blocks.append([rf"{legs}:\quad & {first}", *(f"& {line}" for line in others)])
        return "\n".join("\\begin{align*}\n" + " \\\\\n".join(block) + "\n\\end{align*}" for block in blocks)

    def _latex_lines(self, rule: Rule, escape: Escape) -> Iterator[str]:
        if rule.unsupported:
            yield rf"\text{{cannot be evaluated: {escape(rule.unsupported)}}}"
            return
        for number, term in enumerate(rule.terms):
            line = _latex(term.coupling, escape, bracket=True)
            line = line if line.startswith("-") or not number else f"+ {line}"
            line += rf"\, {self._colour(term, latex=True)}" if term.colour else ""
            pieces = format_monomials(term.lorentz, latex=True)
            if len(pieces) == 1:
                yield line if term.lorentz == ONE else rf"{line}\, \bigl({pieces[0]}\bigr)"
                continue
            rows = [" ".join(pieces[k : k + _MONOMIALS_IN_A_LINE]) for k in range(0, len(pieces), _MONOMIALS_IN_A_LINE)]
            rows[-1] += r"\bigr)"
            yield from (rf"{line}\, \bigl({rows[0]}", *(rf"\qquad {{}}{row}" for row in rows[1:]))

    def _particles(self) -> list[Particle]:
        return [particle for particle in self.model.particles if not particle.is_anti]

    def _colour(self, term: Term, latex: bool = False) -> str:
        return format_colour(term.colour, latex, show_groups=len(self.model.groups) > 1)

    def _describe(self, particle: Particle) -> str:
        handed = {"": "", "L": "left-handed ", "R": "right-handed "}[particle.chirality]
        anti = "its own antiparticle" if particle.self_conjugate else f"antiparticle {particle.anti}"
        copies = {group.name: f"{group.size} copies" for group in self.model.groups if group.kind == "flavour"}
        spaces = (copies.get(group, f"{group} {kind}") for group, kind in particle.representations)
        return ", ".join([handed + particle.kind, anti, *spaces])

    def _describe_parameter(self, parameter: Parameter) -> str:
        role = {"gauge": "gauge parameter", "mass": "dimensionful"}.get(parameter.role, parameter.role)
        value = str(parameter.definition)
        return role + ", complex" * parameter.is_complex + f", {value}" * (value != parameter.name)


def _describe_group(group: Group) -> str:
    return "any simple group" if group.kind == "simple" else f"SU({group.size})"


def _latex(expression: sympy.Expr, escape: Escape, bracket: bool = False) -> str:
    odd = [symbol for symbol in expression.free_symbols if not re.fullmatch(r"[A-Za-z]+_?[A-Za-z0-9]*", symbol.name)]
    text = sympy.latex(expression, symbol_names={symbol: rf"\text{{{escape(symbol.name)}}}" for symbol in odd})
    return rf"\left({text}\right)" if bracket and expression.is_Add else text


def _propagator(particle: Particle, escape: Escape | None = None) -> str:
    """For the momentum k along the particle, without the δ's of colour and copies; as LaTeX if `escape` is given."""

    def show(value: sympy.Expr) -> str:
        return _latex(value, escape, bracket=True) if escape else f"({value})" if value.is_Add else str(value)

    def minus(value: sympy.Expr) -> str:
        return f"+ {show(-value)}" if value.could_extract_minus_sign() else f"- {show(value)}"

    def over(top: str, mass2: sympy.Expr) -> str:
        bottom = f"k^2 {minus(mass2)}" if mass2 else "k^2"
        return rf"\frac{{{top}}}{{{bottom}}}" if escape else f"{top}/({bottom})" if mass2 else f"{top}/{bottom}"

    if particle.kind == "other":
        return "cannot be evaluated"
    if particle.kind == "fermion":
        slash = r"k\!\!\!/" if escape else "slash(k)"
        body = f"({slash} {minus(-particle.mass)})" if particle.mass else slash
        return over(" ".join(filter(None, ("i", particle.chirality, body))), particle.mass2)
    if particle.kind == "vector":
        metric, momenta = (r"g^{\mu\nu}", r"k^\mu k^\nu") if escape else ("g(mu,nu)", "k(mu) k(nu)")
        body = f"({metric} - {show(1 - particle.xi)} {over(momenta, particle.xi * particle.mass2)})"
        return over(f"-i {metric if particle.xi == 1 else body}", particle.mass2)
    return over("i", particle.mass2)
