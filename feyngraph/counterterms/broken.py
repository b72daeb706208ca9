"""Counterterms of a broken gauge theory, at one loop.

The gauge-fixing term is not renormalised, so only the Green functions of physical fields are used: it has no part in
their trees. Masses are those at the minimum of the tree potential. The tadpole is removed by a shift of the Higgs
field (Fleischer and Jegerlehner's scheme), which leaves no gauge dependence in any parameter. Mass matrices stay
diagonal, so z has an anti-Hermitian part. The shift and that part are unknowns beside the δx.
"""

import sympy

from feyngraph.counterterms.factors import Counterterms, conjugates
from feyngraph.counterterms.green import GreenFunctions
from feyngraph.counterterms.linear import Equation, eliminate
from feyngraph.counterterms.renormalized import Loops, Renormalized
from feyngraph.counterterms.solving import equations, solve_fields
from feynrules.exact.relations import Relations, definitions
from feynrules.exact.symbols import ep, pp


def solve_broken(functions: GreenFunctions, loops: Loops) -> Counterterms:
    model, names = functions.model, conjugates(functions.model)
    symbols = [parameter.symbol for parameter in model.parameters if parameter.role != "gauge"] + list(names.values())
    found = Counterterms({symbol: [sympy.S.Zero] for symbol in symbols})
    solve_fields(Renormalized(functions, loops, False, found, 1), found)
    loops, shifts = _with_field_shifts(functions, loops)
    unknowns = [*shifts, *_add_rotations(functions, loops, found)]
    state = Renormalized(functions, loops, False, found, 1)

    identities = [(left.xreplace(names), right.xreplace(names)) for left, right in model.relations]
    system = [
        Equation((), None, sympy.S.One, {x: (left - right).diff(x) for x in (left - right).free_symbols}, sympy.S.Zero)
        for left, right in definitions(identities)
    ]
    for equation in equations(state, symbols):
        rest, linear = equation.rest.as_independent(*unknowns, as_Add=True)
        slopes = {unknown: linear.diff(unknown) for unknown in unknowns if linear.has(unknown)}
        system.append(equation._replace(slopes=equation.slopes | slopes, rest=rest))
    parts = [part for equation in system for part in (equation.rest, *equation.slopes.values())]
    tidy = Relations(identities, [pp, *parts]).simplified
    solution, unsolved = eliminate([equation.mapped(tidy) for equation in system], [*symbols, *unknowns], tidy)

    for symbol in symbols:
        found.shifts[symbol].append(solution[symbol])
    for orders in found.z.values():
        orders[1] = tidy(orders[1].xreplace({unknown: solution[unknown] for unknown in unknowns}))
    found.leftovers += [equation.leftover(1) for equation in unsolved]
    return found


def _with_field_shifts(functions: GreenFunctions, loops: Loops) -> tuple[Loops, list[sympy.Symbol]]:
    """A shift of a field adds the trees with one more leg of it, at zero momentum."""
    shifts = {legs: sympy.Dummy(f"shift of {legs[0]}") for legs in loops if len(legs) == 1}
    shifted = {legs: [dict(green)] for legs, (green,) in loops.items()}
    for legs, (green,) in shifted.items():
        for field, shift in shifts.items():
            for key, value in functions.tree(legs + field).items():
                green[key] = green.get(key, 0) + value.xreplace({pp: sympy.S.Zero}) * shift / ep
    return shifted, list(shifts.values())


def _add_rotations(functions: GreenFunctions, loops: Loops, found: Counterterms) -> list[sympy.Symbol]:
    angles = []
    for legs in (legs for legs in loops if len(legs) == 2 and functions.model.particle(legs[0]).anti != legs[1]):
        for kinetic in functions.kinetic(legs):
            angles.append(sympy.Dummy(f"mixing of {' and '.join(legs)}"))
            for sign, pair in ((1, kinetic.first), (-kinetic.sign, kinetic.second)):
                found.z.setdefault(pair, [sympy.S.Zero] * 2)[1] += sign * angles[-1] / ep
    return angles
