"""A diagram's integrand as one sympy expression: i Γ = ∫ Π d^dk/(2π)^d integrand, weight and colour included.

g(k, p) is a scalar product, g(mu1, k) a vector and g(mu1, mu2) the metric; mu1 is the index of the first leg.
A product of Dirac matrices is dirac(mu3, k, L), whose first two arguments are the legs' numbers if there are several.
"""

from itertools import combinations_with_replacement

import sympy

from feyngraph.amplitude.canonical import renumbered
from feyngraph.amplitude.factors import numerator_factors, on_legs
from feyngraph.amplitude.gamma5 import gamma5_drops_out
from feyngraph.amplitude.propagator import uniform_conversion
from feyngraph.amplitude.skeleton import refuse_epsilons
from feyngraph.amplitude.structures import StructureNames, letter_name
from feyngraph.amplitude.terms import Amplitudes
from feyngraph.graph.feynman_graph import FeynmanGraph
from feyngraph.graph.routing import Routing
from feynrules.algebra.network import Network
from feynrules.algebra.structure import Structure
from feynrules.algebra.tensor import Space
from feynrules.exact.polynomials import Atoms
from feynrules.exact.symbols import d

g, dirac = sympy.Function("g"), sympy.Function("dirac")


def integrand(diagram: FeynmanGraph, amplitudes: Amplitudes, routing: Routing) -> sympy.Expr:
    momenta = routing.loops + routing.externals
    names = StructureNames(diagram.model, diagram.legs, momenta)
    symbols = [sympy.Symbol(name) for name in momenta]
    inner = list(routing.vectors[len(diagram.legs) :])
    propagators = [amplitudes.propagator(edge.particle) for edge in diagram.edges[len(diagram.legs) :]]
    dots = {(i, j): g(symbols[i], symbols[j]) for i, j in combinations_with_replacement(range(len(symbols)), 2)}
    atoms = Atoms([*dots.values(), d, *(x for p in propagators for x in (p.mass, p.xi, p.xi * p.mass2))])
    size = range(len(symbols))
    space = Space([[atoms.polynomial(dots[min(i, j), max(i, j)]) for j in size] for i in size], atoms.polynomial(d))
    convert = uniform_conversion(atoms.polynomial)

    numerator = sympy.S.Zero
    for coupling, colour, skeleton in amplitudes.terms(diagram):
        ports = [tuple(range(1, len(rule.particles) + 1)) for rule in diagram.rules]
        parts = list(map(renumbered, skeleton.vertices, ports))
        skeleton = skeleton._replace(vertices=tuple(lorentz for _, lorentz in parts))
        network = Network(space, drop_gamma5=gamma5_drops_out(skeleton, len(routing.externals)))
        tensor = network.contract(numerator_factors(space, skeleton, list(routing.incoming), inner, convert))
        lorentz = sympy.Add(
            *(
                _structure(key, momenta) * atoms.expression(value)
                for key, value in on_legs(network, skeleton, tensor).items()
            )
        )
        colour_factor = sympy.Add(*(value * names.colour(key) for key, value in colour.items()))
        numerator += sympy.Mul(diagram.weight, coupling, *(number for number, _ in parts), colour_factor, lorentz)

    denominators = []
    for vector, propagator in zip(inner, propagators, strict=True):
        momentum = sympy.Add(*(c * symbol for c, symbol in zip(vector, symbols, strict=True)))
        momentum = -momentum if momentum.could_extract_minus_sign() else momentum
        square = g(momentum, momentum) if momentum != 0 else 0
        denominators += [square - mass2 for mass2 in propagator.denominators]
    return numerator / sympy.Mul(*denominators)


def _structure(structure: Structure, momenta: tuple[str, ...]) -> sympy.Expr:
    refuse_epsilons(structure)
    chains = structure.chains
    factors = [g(*(sympy.Symbol(letter_name(letter, momenta)) for letter in pair)) for pair in structure.metrics]
    for left, right, word, projector in chains:
        matrices = [*(letter_name(letter, momenta) for letter in word), *projector] or ["J"]
        factors.append(dirac(*((left, right) if len(chains) > 1 else ()), *map(sympy.Symbol, matrices)))
    return sympy.Mul(*factors)
