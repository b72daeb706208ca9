"""Sources of currents, summed over colours and copies. The source J never propagates, and L gains

vector   J_μ ψ̄ γ^μ ψ       scalar         J ψ̄ ψ
axial    J_μ ψ̄ γ^μ γ5 ψ    pseudoscalar   J ψ̄ i γ5 ψ.
"""

from dataclasses import replace
from typing import Literal, NamedTuple

import sympy

from feynrules.errors import InputError, suggestion
from feynrules.lagrangian.entries import Entry
from feynrules.lagrangian.kinetic import identity
from feynrules.lagrangian.names import checked_name
from feynrules.model.model import Model
from feynrules.model.operators import Operator, as_rule, vertices
from feynrules.model.particles import Particle
from feynrules.model.rules import Chain, Monomial
from feynrules.text.syntax import excerpt, plain_name
from feynrules.typeset.labels import latex_name


class _Bilinear(NamedTuple):
    kind: Literal["vector", "scalar"]
    projectors: dict[str, sympy.Expr]  # each with its factor


_BILINEARS = {
    "vector": _Bilinear("vector", {"": sympy.S.One}),
    "scalar": _Bilinear("scalar", {"": sympy.S.One}),
    "axial": _Bilinear("vector", {"R": sympy.S.One, "L": sympy.S.NegativeOne}),
    "pseudoscalar": _Bilinear("scalar", {"R": sympy.I, "L": -sympy.I}),
}


def add_current(model: Model, entry: Entry) -> Model:
    """Return the model with one entry of the table [currents]: a particle that can only be a leg, and its vertex."""
    name, table = checked_name(entry.key, entry), entry.table(("type", "fermion"), required=("type",))
    text = table["type"].text()
    if text.lower() not in _BILINEARS:
        table["type"].fail(f"unknown type {excerpt(text)}{suggestion(text, _BILINEARS)}")
    kind, projectors = _BILINEARS[text.lower()]
    if any(particle.name == name for particle in model.particles):
        entry.fail(f"{name} cannot name a current, since it names a particle")
    with entry.blame():
        field = _fermion(model, plain_name(table["fermion"].text()) if "fermion" in table else None)
    style: Literal["photon", "scalar"] = "photon" if kind == "vector" else "scalar"
    particles = (*model.particles, Particle(name, name, kind, style, propagates=False, latex=latex_name(name)))
    gammas = ("mu3",) if kind == "vector" else ()
    coupling = sympy.S.Half if field.self_conjugate else sympy.S.One
    operators = []
    for projector, factor in projectors.items():
        monomial = Monomial(chains=(Chain(1, 2, gammas, projector),))
        operators.append(Operator((field.anti, field.name, name), coupling * factor, identity(field), monomial))
    table_of_vertices = vertices(operators, {particle.name: particle for particle in particles}, model.groups)
    if not table_of_vertices:
        fermion = "Weyl" if field.chirality else "Majorana"
        entry.fail(f"the {text.lower()} current of the {fermion} fermion {field.name} is zero")
    return replace(model, particles=particles, rules=(*model.rules, as_rule(*table_of_vertices.popitem())))


def _fermion(model: Model, name: str | None) -> Particle:
    fermions = [particle for particle in model.particles if particle.kind == "fermion" and not particle.is_anti]
    choices = [field for field in fermions if name is None or model.particle(name).name in (field.name, field.anti)]
    if len(choices) != 1:
        names = ", ".join(field.name for field in fermions) or "the model has none"
        raise InputError(f"the key 'fermion' must name one fermion: {names}")
    return choices[0]
