"""A UFO folder as a Model."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import sympy

from feynrules.errors import InputError
from feynrules.model.model import Model, Parameter
from feynrules.model.particles import Particle
from feynrules.model.rules import Rule
from feynrules.readers.ufo.colour import COLOUR
from feynrules.readers.ufo.fields import read_fields
from feynrules.readers.ufo.formulas import Parameters
from feynrules.readers.ufo.gauge import gauge_factors, gauge_parameters, incomplete_vectors
from feynrules.readers.ufo.records import read_table
from feynrules.readers.ufo.vertices import Translator, by_particles


def read_ufo(folder: Path) -> Model:
    """The model of a UFO folder. A vertex that cannot be evaluated can still be drawn."""
    parameters = Parameters(read_table(folder / "parameters.py", "Parameter"))
    declared = read_table(folder / "particles.py", "Particle")
    if not (fields := read_fields(declared, parameters)):
        raise InputError(f"{folder / declared.file} declares no particle")
    couplings, lorentz = read_table(folder / "couplings.py", "Coupling"), read_table(folder / "lorentz.py", "Lorentz")
    vertices = by_particles(read_table(folder / "vertices.py", "Vertex"), declared, fields)
    rules = tuple(map(Translator(parameters, couplings, lorentz).rule, vertices))

    factors = gauge_factors(fields, rules)
    xi = gauge_parameters(fields, factors)
    particles = tuple(replace(field.particle, xi=xi.get(name, sympy.S.One)) for name, field in fields.items())
    used, dimensionful = _symbols(particles, rules)
    running = [
        Parameter(x.name, x, "mass" if x in dimensionful else "coupling", is_complex=x in parameters.complex)
        for x in dict.fromkeys(parameters.values.values())
        if x in used
    ]
    return Model(
        os.path.basename(os.path.abspath(folder)),
        particles,
        rules,
        (*running, *(Parameter(x.name, x, "gauge") for x in dict.fromkeys(xi.values()))),
        (COLOUR,) if any(particle.representations for particle in particles) else (),
        factors,
        incomplete=incomplete_vectors(fields, rules),
        description="a UFO model",
    )


def _symbols(particles: Sequence[Particle], rules: Sequence[Rule]) -> tuple[set[sympy.Symbol], set[sympy.Symbol]]:
    """All symbols, and those in a mass or only in vertices of a dimension below four. A UFO states no dimensions."""
    fermions = {particle.name for particle in particles if particle.kind == "fermion"}
    masses = {symbol for particle in particles for symbol in particle.mass2.free_symbols}
    soft: set[sympy.Symbol] = set()
    hard: set[sympy.Symbol] = set()
    for rule in rules:
        dimension = len(rule.particles) + sum(name in fermions for name in rule.particles) // 2
        for coupling, _, lorentz in rule.terms:
            momenta = sum(slot.is_momentum for slot in lorentz[0].slots)
            (soft if dimension + momenta < 4 else hard).update(coupling.free_symbols)
    return masses | soft | hard, masses | (soft - hard)
