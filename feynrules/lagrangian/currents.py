"""Sources of currents: L gains J_μ ψ̄ γ^μ ψ or J ψ̄ ψ, summed over colours and copies, and J never propagates."""

from dataclasses import replace
from typing import Literal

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

_KINDS: dict[str, Literal["vector", "scalar"]] = {"vector": "vector", "scalar": "scalar"}


def add_current(model: Model, entry: Entry) -> Model:
    """The model with one entry of the table [currents]: a particle that can only be a leg, with vertex i γ^μ or i."""
    name, table = checked_name(entry.key, entry), entry.table(("type", "fermion"), required=("type",))
    text = table["type"].text()
    kind = _KINDS.get(text.lower()) or table["type"].fail(f"unknown type {excerpt(text)}{suggestion(text, _KINDS)}")
    if any(particle.name == name for particle in model.particles):
        entry.fail(f"{name} cannot name a current, since it names a particle")
    with entry.blame():
        field = _fermion(model, plain_name(table["fermion"].text()) if "fermion" in table else None)
    style: Literal["photon", "scalar"] = "photon" if kind == "vector" else "scalar"
    particles = (*model.particles, Particle(name, name, kind, style, propagates=False, latex=latex_name(name)))
    chain = Chain(1, 2, ("mu3",) if kind == "vector" else ())
    coupling = sympy.S.Half if field.self_conjugate else sympy.S.One
    operator = Operator((field.anti, field.name, name), coupling, identity(field), Monomial(chains=(chain,)))
    table_of_vertices = vertices([operator], {particle.name: particle for particle in particles}, model.groups)
    if not table_of_vertices:
        entry.fail(
            f"the {kind} current of the {'Weyl' if field.chirality else 'Majorana'} fermion {field.name} is zero"
        )
    return replace(model, particles=particles, rules=(*model.rules, as_rule(*table_of_vertices.popitem())))


def _fermion(model: Model, name: str | None) -> Particle:
    fermions = [particle for particle in model.particles if particle.kind == "fermion" and not particle.is_anti]
    choices = [field for field in fermions if name is None or model.particle(name).name in (field.name, field.anti)]
    if len(choices) != 1:
        names = ", ".join(field.name for field in fermions) or "the model has none"
        raise InputError(f"the key 'fermion' must name one fermion: {names}")
    return choices[0]
