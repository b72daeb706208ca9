"""Which Green functions a model needs.

Those of scalars and fermions are all taken that power counting lets diverge, whether or not the model has a term for
them. Gauge invariance ties every vertex with a gauge boson to one of them, or to the coupling. That comes from the
ghost's vertex, or for a U(1) from the Ward identity that e A is not renormalised.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations_with_replacement

import sympy
from flint import fmpz_mat

from feyngraph.amplitude.skeleton import momentum_degree
from feynrules.errors import InputError, Refusal
from feynrules.model.model import GaugeFactor, Model

Legs = tuple[str, ...]


def check_renormalizable(model: Model) -> None:
    """Refuses a model whose Lagrangian is not of the kind that this module's reasoning covers."""
    for name, reason in model.incomplete:
        raise Refusal(f"the loops of {name!r} cannot be evaluated in model {model.name!r}: {reason}")
    for rule in (rule for rule in model.rules if rule.unsupported):
        raise Refusal(f"the vertex ({', '.join(rule.particles)}) cannot be evaluated: {rule.unsupported}")
    bosons = {factor.boson for factor in model.gauge_factors}
    for particle in model.particles:
        if particle.kind == "vector" and particle.propagates and (particle.name not in bosons or particle.mass2 != 0):
            raise Refusal(
                f"{particle.name!r} of model {model.name!r} is not the boson of an unbroken gauge group, so its "
                "parameters are not independent; MS-bar Z factors do not depend on the phase, so renormalize the "
                "unbroken model (such as `sm`), or take single counterterms with `poles`"
            )
    if not model.parameters:
        raise Refusal(f"model {model.name!r} names no parameter that runs; `poles` gives its single counterterms")
    symbols = [parameter.symbol for parameter in model.parameters]
    for rule in model.rules:
        if all(model.particle(name).propagates for name in rule.particles):
            name = f"the vertex ({', '.join(rule.particles)})"
            if any(momentum_degree(term.lorentz) > degree(model, rule.particles) for term in rule.terms):
                raise Refusal(f"{name} is not renormalisable in {model.dimension} dimensions")
            if any(not term.coupling.replace(sympy.conjugate, sympy.Id).is_polynomial(*symbols) for term in rule.terms):
                raise Refusal(f"{name} is not a polynomial in the parameters")


def degree(model: Model, legs: Sequence[str]) -> int:
    """The mass dimension of a Green function, which is its highest degree of divergence."""
    doubled = sum(model.dimension - (1 if model.particle(leg).kind == "fermion" else 2) for leg in legs)
    return (2 * model.dimension - doubled) // 2


def flow(model: Model, legs: Legs) -> tuple[int, ...]:
    """The legs' momenta in units of p, enough to show the pole of every term that the Lagrangian can have."""
    derivative = len(legs) == 2 or (degree(model, legs) > 0 and any(model.particle(x).kind == "vector" for x in legs))
    return (1, -1, *[0] * (len(legs) - 2)) if derivative else (0,) * len(legs)


def green_functions(model: Model, vertex: Sequence[str] | None) -> tuple[list[Legs], list[GaugeFactor]]:
    """The sets of legs, and the U(1) factors that are left to the Ward identity."""
    fields = [particle for particle in model.particles if particle.propagates]
    fields.sort(key=lambda particle: (particle.kind == "scalar", not particle.is_anti))
    allowed = _selection_rule(model)
    pairs = [
        (a.name, b.name)
        for a, b in combinations_with_replacement(fields, 2)
        if a.kind == b.kind
        and (b.name == a.anti or a.kind in ("scalar", "fermion") or not _spaces(model, a.name, b.name))
    ]
    matter = [particle.name for particle in fields if particle.kind in ("scalar", "fermion")]
    scalars = [name for name in matter if model.particle(name).kind == "scalar"]
    others = [(name,) for name in scalars] + list(combinations_with_replacement(matter, 3))
    others += combinations_with_replacement(scalars, 4)
    others = [legs for legs in others if degree(model, legs) >= 0 and _is_bosonic(model, legs) and allowed(legs)]
    if not any(parameter.is_complex for parameter in model.parameters):  # then a conjugate says nothing new
        others = [legs for legs in others if sorted(legs) <= sorted(model.particle(leg).anti for leg in legs)]

    chosen = _chosen_vertex(model, vertex) if vertex is not None else ()
    factors = [factor for factor in model.gauge_factors if factor.boson not in chosen]
    gauge = [(model.particle(f.ghost).anti, f.boson, f.ghost) for f in factors if f.ghost] + [chosen] * bool(chosen)
    return [*filter(allowed, pairs), *gauge, *others], [factor for factor in factors if not factor.ghost]


def _chosen_vertex(model: Model, vertex: Sequence[str]) -> Legs:
    """The user's vertex, with the leg last that can best go without momentum."""
    particles = [model.particle(name) for name in (vertex.split() if isinstance(vertex, str) else vertex)]
    legs = tuple(particle.name for particle in particles)
    if model.rule(legs) is None or len({p.name for p in particles if p.kind == "vector"}) != 1:
        raise InputError(f"({', '.join(legs)}) is not a vertex of model {model.name!r} with one kind of gauge boson")
    particles.sort(key=lambda p: (p.kind == "ghost" and not p.is_anti, p.kind == "vector", not p.is_anti))
    return tuple(particle.name for particle in particles)


def _selection_rule(model: Model) -> Callable[[Iterable[str]], bool]:
    """Legs can have a diagram only if they are an integer combination of vertices and of propagators' two ends."""
    names = [particle.name for particle in model.particles]

    def count(legs: Iterable[str]) -> list[int]:
        return list(map(list(legs).count, names))

    rows = [count(rule.particles) for rule in model.rules] + [count((p.name, p.anti)) for p in model.particles]
    lattice = [row for row in fmpz_mat(rows).hnf().tolist() if any(row)]

    def allowed(legs: Iterable[str]) -> bool:
        left = count(legs)
        for row in lattice:
            pivot = next(i for i, entry in enumerate(row) if entry)
            if times := left[pivot] // int(row[pivot]):
                left = [a - times * int(b) for a, b in zip(left, row, strict=True)]
        return not any(left)

    return allowed


def _spaces(model: Model, *legs: str) -> bool:
    return any(model.particle(leg).representations for leg in legs)


def _is_bosonic(model: Model, legs: Legs) -> bool:
    return sum(model.particle(leg).anticommutes for leg in legs) % 2 == 0
