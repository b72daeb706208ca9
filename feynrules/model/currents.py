"""Sources of currents: L gains J_μ ψ̄ γ^μ ψ or J ψ̄ ψ, summed over colours and copies, and J never propagates."""

from dataclasses import replace
from pathlib import Path
from typing import Literal

import sympy

from feynrules.errors import InputError, suggestion
from feynrules.model.entries import Entry
from feynrules.model.kinetic import identity
from feynrules.model.load import load_model
from feynrules.model.model import Model
from feynrules.model.names import checked_name, latex_name
from feynrules.model.operators import Operator, as_rule, vertices
from feynrules.model.particles import Particle
from feynrules.model.rules import Chain, Monomial


def with_current(
    model: str | Path | Model, name: str, kind: Literal["vector", "scalar"] = "vector", fermion: str | None = None
) -> Model:
    """The model with one more particle, `name`, which can only be a leg; its vertex is i γ^μ or i.

    `fermion` may be left out if the model has only one.
    """
    model = load_model(model)
    name = checked_name(name, Entry(name, ("name",)))
    if kind not in ("vector", "scalar"):
        raise InputError(
            f"a current is 'vector' or 'scalar', not {kind!r}{suggestion(str(kind), ('vector', 'scalar'))}"
        )
    if any(particle.name == name for particle in model.particles):
        raise InputError(f"model {model.name!r} already has a particle {name!r}")
    field = _fermion(model, fermion)
    source = Particle(name, name, kind, "photon" if kind == "vector" else "scalar", latex=latex_name(name))
    particles = (*model.particles, replace(source, propagates=False))
    chain = Chain(1, 2, ("mu3",) if kind == "vector" else ())
    coupling = sympy.S.Half if field.self_conjugate else sympy.S.One
    operator = Operator((field.anti, field.name, name), coupling, identity(field), Monomial(chains=(chain,)))
    table = vertices([operator], {particle.name: particle for particle in particles}, model.groups)
    if not table:
        raise InputError(
            f"the {kind} current of the {'Weyl' if field.chirality else 'Majorana'} fermion {field.name} vanishes"
        )
    return replace(model, particles=particles, rules=(*model.rules, as_rule(*table.popitem())))


def _fermion(model: Model, name: str | None) -> Particle:
    fermions = [particle for particle in model.particles if particle.kind == "fermion" and not particle.is_anti]
    choices = [field for field in fermions if name is None or model.particle(name).name in (field.name, field.anti)]
    if len(choices) != 1:
        names = ", ".join(field.name for field in fermions) or "it has none"
        raise InputError(f"a current needs one fermion of model {model.name!r}: {names}")
    return choices[0]
