"""Which Green functions a model needs.

Those of scalars and fermions are all taken that power counting lets diverge, whether or not the model has a term for
them. Gauge invariance ties every vertex with a gauge boson to one of them, or to the coupling. That comes from the
ghost's vertex, or for a U(1) from the Ward identity that e A is not renormalised.
"""

from collections.abc import Sequence
from itertools import combinations_with_replacement

import sympy

from feyngraph.amplitude.propagator import Propagator
from feyngraph.amplitude.skeleton import momentum_degree
from feyngraph.generate.selection import SelectionRules
from feynrules.errors import InputError, Refusal
from feynrules.exact.polynomials import expanded
from feynrules.model.model import GaugeFactor, Model
from feynrules.model.particles import Particle
from feynrules.model.rules import Rule

Legs = tuple[str, ...]


def is_broken(model: Model) -> bool:
    return any(p.kind == "vector" and p.propagates and p.mass2 != 0 for p in model.particles)


def mixing_bosons(model: Model) -> list[str]:
    """Return the bosons of those U(1) factors that act on a field together with another one."""
    abelian = [factor.boson for factor in model.gauge_factors if not factor.group]
    felt: dict[str, set[str]] = {}
    for rule in model.rules:
        for name in set(rule.particles).difference(abelian):
            felt.setdefault(name, set()).update(set(rule.particles).intersection(abelian))
    return [boson for boson in abelian if any(len(bosons) > 1 and boson in bosons for bosons in felt.values())]


def check_renormalizable(model: Model, loops: int) -> None:
    """Refuses a model whose Lagrangian is not of the kind that this module's reasoning covers."""
    for name, reason in model.incomplete:
        raise Refusal(f"the loops of {name!r} cannot be evaluated in model {model.name!r}: {reason}")
    for rule in (rule for rule in model.rules if rule.unsupported):
        raise Refusal(f"the vertex ({', '.join(rule.particles)}) cannot be evaluated: {rule.unsupported}")
    for rule in model.rules:
        if any(monomial.epsilons for term in rule.terms for monomial in term.lorentz):
            raise Refusal(f"the vertex ({', '.join(rule.particles)}) has an ε tensor; `poles` gives its counterterms")
    if not model.parameters:
        raise Refusal(f"model {model.name!r} names no parameter that runs; `poles` gives its single counterterms")
    if is_broken(model):
        if not any(parameter.role == "gauge" for parameter in model.parameters):  # xi marks the Goldstone bosons
            raise Refusal(
                f"model {model.name!r} is in a broken phase and a fixed gauge, and does not say how its parameters are "
                "related; renormalize the unbroken model, or take counterterms from `poles`"
            )
        if any(group.kind == "flavour" for group in model.groups):
            raise Refusal(f"model {model.name!r} is in a broken phase, where fields cannot have copies")
        if loops > 1:
            raise Refusal(
                f"model {model.name!r} is in a broken phase, which is renormalised at one loop only; MS-bar Z factors "
                "do not depend on the phase, so renormalize the unbroken model, or take counterterms from `poles`"
            )
        return
    bosons = {factor.boson for factor in model.gauge_factors}
    for particle in model.particles:
        if particle.kind == "vector" and particle.propagates and particle.name not in bosons:
            raise Refusal(f"{particle.name!r} of model {model.name!r} is not the boson of a known gauge group")
    symbols = [parameter.symbol for parameter in model.parameters]
    for rule in model.rules:
        if all(model.particle(name).propagates for name in rule.particles):
            name = f"the vertex ({', '.join(rule.particles)})"
            if any(momentum_degree(term.lorentz) > degree(model, rule.particles) for term in rule.terms):
                raise Refusal(f"{name} is not renormalisable in {model.dimension} dimensions")
            if not all(_is_rational(term.coupling, symbols) for term in rule.terms):
                raise Refusal(f"{name} is not a rational function of the parameters and their phases")


def _is_rational(coupling: sympy.Expr, symbols: Sequence[sympy.Symbol]) -> bool:
    """Say whether a coupling is a rational function of the symbols, their conjugates, and phases such as exp(i θ)."""
    plain = coupling.replace(sympy.conjugate, sympy.Id)
    phases = {phase: sympy.Dummy() for phase in plain.atoms(sympy.exp) if phase.exp.is_polynomial(*symbols)}
    return bool(plain.xreplace(phases).is_rational_function(*symbols))


def degree(model: Model, legs: Sequence[str]) -> int:
    """The mass dimension of a Green function, which is its highest degree of divergence."""
    # A propagator has the dimension of two fields.
    doubled = sum(model.dimension + Propagator(model.particle(leg).kind).degree for leg in legs)
    return (2 * model.dimension - doubled) // 2


def flow(model: Model, legs: Legs) -> tuple[int, ...]:
    """The legs' momenta in units of p, enough to show the pole of every term that the Lagrangian can have."""
    derivative = len(legs) == 2 or (degree(model, legs) > 0 and any(model.particle(x).kind == "vector" for x in legs))
    return (1, -1, *[0] * (len(legs) - 2)) if derivative else (0,) * len(legs)


def green_functions(model: Model, vertex: Sequence[str] | None) -> tuple[list[Legs], list[GaugeFactor]]:
    """The sets of legs, and the U(1) factors that are left to the Ward identity."""
    fields = [particle for particle in model.particles if particle.propagates and _is_needed(model, particle)]
    fields.sort(key=lambda particle: (particle.kind == "scalar", not particle.is_anti))
    rules = SelectionRules(model)
    pairs = [
        (b.name, a.name) if b.name == a.anti else (a.name, b.name)  # so that p flows along the line
        for a, b in combinations_with_replacement(fields, 2)
        if a.kind == b.kind
        and (b.name == a.anti or a.kind in ("scalar", "fermion") or not _spaces(model, a.name, b.name))
    ]
    fermions, scalars = ([p.name for p in fields if p.kind == kind] for kind in ("fermion", "scalar"))
    yukawas = rules.matches([(scalar,) for scalar in scalars], combinations_with_replacement(fermions, 2))
    others: list[Legs] = [pair + scalar for scalar, pair in yukawas]
    for count in (1, 3, 4):
        others += rules.combinations(scalars, count)
    others = [legs for legs in others if degree(model, legs) >= 0]
    if _is_real(model):  # then a conjugate says nothing new
        others = [legs for legs in others if sorted(legs) <= sorted(model.particle(leg).anti for leg in legs)]

    chosen = _chosen_vertex(model, vertex) if vertex is not None else ()
    for boson in set(chosen).intersection(mixing_bosons(model)):
        raise Refusal(f"{boson!r} mixes with another boson, so its couplings come from the Ward identities alone")
    factors = [factor for factor in model.gauge_factors if factor.boson not in chosen]
    gauge = [(model.particle(f.ghost).anti, f.boson, f.ghost) for f in factors if f.ghost] + [chosen] * bool(chosen)
    needed = [*filter(rules.allow, pairs), *gauge, *others]
    if is_broken(model):  # a mixing matrix stands in the gauge bosons' vertices alone
        names = {particle.name for particle in fields}
        needed += [r.particles for r in model.rules if names.issuperset(r.particles) and _has_complex_part(model, r)]
    return needed, [factor for factor in factors if not factor.ghost]


def _is_needed(model: Model, particle: Particle) -> bool:
    """All but the Goldstone bosons and the ghosts of a broken symmetry."""
    if particle.kind == "ghost":
        return any(factor.ghost in (particle.name, particle.anti) for factor in model.gauge_factors)
    return not any(p.role == "gauge" and particle.mass2.has(p.symbol) for p in model.parameters)


def _is_real(model: Model) -> bool:
    """Whether every term of the Lagrangian without a derivative has a real coefficient."""
    couplings = (term.coupling for rule in model.rules for term in rule.terms if not momentum_degree(term.lorentz))
    phases = (expanded(coupling / sympy.I).has(sympy.I) for coupling in couplings)
    return not any(parameter.is_complex for parameter in model.parameters) and not any(phases)


def _has_complex_part(model: Model, rule: Rule) -> bool:
    return any(term.coupling.has(p.symbol) for term in rule.terms for p in model.parameters if p.is_complex)


def _chosen_vertex(model: Model, vertex: Sequence[str]) -> Legs:
    """The user's vertex, with the leg last that can best go without momentum."""
    particles = [model.particle(name) for name in (vertex.split() if isinstance(vertex, str) else vertex)]
    legs = tuple(particle.name for particle in particles)
    if model.rule(legs) is None or len({p.name for p in particles if p.kind == "vector"}) != 1:
        raise InputError(f"({', '.join(legs)}) is not a vertex of model {model.name!r} with one kind of gauge boson")
    ghosts = {factor.ghost for factor in model.gauge_factors if factor.ghost in legs}
    ghosts = ghosts or {p.name for p in particles if p.kind == "ghost" and not p.is_anti}
    particles.sort(key=lambda p: (p.name in ghosts, p.kind == "vector", not p.is_anti))
    return tuple(particle.name for particle in particles)


def _spaces(model: Model, *legs: str) -> bool:
    return any(model.particle(leg).representations for leg in legs)
