"""Small models for the tests of model files, and forms in which to compare their rules."""

from pathlib import Path

import sympy

from feynrules.groups.reduction import reduce
from feynrules.lagrangian.definition import define_model

FILES = Path(__file__).parent / "lagrangian" / "files"

REAL, COMPLEX = {"type": "real scalar"}, {"type": "complex scalar"}
DIRAC, MAJORANA = {"type": "dirac"}, {"type": "majorana"}
LEFT, RIGHT = {"type": "left weyl"}, {"type": "right weyl"}


def gauge(**groups):
    """The table [gauge]: the factor G has the boson AG and the coupling gG."""
    return {name: {"group": group, "boson": f"A{name}", "coupling": f"g{name}"} for name, group in groups.items()}


def theory(fields, potential, real="", complex="", **keys):
    parameters = dict.fromkeys(real.split(), "real") | dict.fromkeys(complex.split(), "complex")
    return define_model(fields=fields, parameters=parameters, terms={"potential": potential}, **keys)


def coefficients(model):
    """Every vertex and mass over independent structures, so that equal theories compare equal."""
    table = {(particle.name, "mass"): particle.mass or particle.mass2 for particle in model.particles}
    for rule in model.rules:
        for coupling, colour, lorentz in rule.terms:
            for basis, weight in reduce(colour, model.groups).items():
                for monomial in lorentz:
                    key = (rule.particles, basis, monomial._replace(coefficient=1))
                    table[key] = sympy.expand(table.get(key, 0) + coupling * weight * monomial.coefficient)
    return {key: value for key, value in table.items() if value != 0}
