"""Antiparticles: conjugate representations, the opposite chirality, and a bar or a dagger on the label."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from feynrules.lagrangian.names import latex_bar
from feynrules.model.particles import Particle

Chirality = Literal["", "L", "R"]
OPPOSITE: Mapping[str, Chirality] = {"L": "R", "R": "L", "": ""}


def with_antiparticle(particle: Particle, latex: str = "") -> tuple[Particle, ...]:
    """The particle, and its antiparticle if that is another one. `latex` is the antiparticle's label."""
    if particle.self_conjugate:
        return (particle,)
    if particle.latex and not latex:
        latex = latex_bar(particle.latex) if particle.anticommutes else rf"{particle.latex}^\dagger"
    anti = replace(
        particle,
        name=particle.anti,
        anti=particle.name,
        is_anti=True,
        chirality=OPPOSITE[particle.chirality],
        representations=tuple((group, each.dual) for group, each in particle.representations),
        latex=latex,
    )
    return particle, anti
