"""Models without colour or couplings, for tests of graphs alone."""

import sympy

from feynrules.model.model import Model
from feynrules.model.particles import Particle
from feynrules.model.rules import Chain, Monomial, Rule, Term


def toy_model(*vertices: str) -> Model:
    """Vertices as "a b c". A name's first letter gives its kind, and a final ~ marks an antiparticle:

    f Dirac fermion, m Majorana fermion, c ghost, z complex scalar, J source, any other a real scalar.
    """
    particles = []
    for name in sorted({name.rstrip("~") for vertex in vertices for name in vertex.split()}):
        kind = {"f": "fermion", "m": "fermion", "c": "ghost"}.get(name[0], "scalar")
        if name[0] in "fcz":
            particles += [Particle(name, name + "~", kind, kind), Particle(name + "~", name, kind, kind, True)]
        else:
            particles.append(Particle(name, name, kind, kind, propagates=name[0] != "J"))
    return Model("toy", tuple(particles), tuple(map(toy_rule, vertices)))


def toy_rule(vertex: str, coupling: sympy.Expr = sympy.I) -> Rule:
    fermions = [leg for leg, name in enumerate(vertex.split(), 1) if name[0] in "fm"]
    chains = tuple(map(Chain, fermions[::2], fermions[1::2]))
    return Rule(tuple(vertex.split()), (Term(coupling, (), (Monomial(chains=chains),)),))
