"""The checks of a renormalisation. One is listed only where it can fail, so that "passed" means something."""

from collections.abc import Iterator, Mapping, Sequence

import sympy

from feyngraph.counterterms.linear import Leftover
from feyngraph.counterterms.summary import Summary, entry_name
from feyngraph.results.evaluation import Evaluation
from feyngraph.results.renormalization import Check
from feynrules.exact.symbols import logp

_FAULTS_SHOWN = 3
_FAULT_LENGTH = 120


def checks_of(summary: Summary, evaluations: Sequence[Evaluation], summed: Mapping[str, sympy.Expr]) -> list[Check]:
    """Return each check that the diagrams of these Green functions could have failed.

    `summed` holds the longitudinal parts of those vector self-energies that were summed over the fields instead.
    """
    return [
        *_transversality(summary, evaluations, summed),
        *_no_logarithm(summary, evaluations),
        *_gauge_independence(summary),
        *_higher_poles(summary),
        _completeness(summary),
    ]


def check(name: str, remainders: Mapping[str, sympy.Expr]) -> Check:
    """Return the check that every remainder vanishes."""
    faults = [f"{what}: {_shortened(str(value))}" for what, value in remainders.items() if value != 0]
    if len(faults) > _FAULTS_SHOWN:
        faults[_FAULTS_SHOWN:] = [f"and {len(faults) - _FAULTS_SHOWN} more"]
    return Check(name, not faults, "; ".join(faults))


def _shortened(text: str) -> str:
    return text if len(text) <= _FAULT_LENGTH else text[:_FAULT_LENGTH] + "..."


def _transversality(
    summary: Summary, evaluations: Sequence[Evaluation], summed: Mapping[str, sympy.Expr]
) -> Iterator[Check]:
    self_energies = [each for each in evaluations if each.diagrams and summary.is_vector_self_energy(each.legs)]
    if self_energies or summed:
        longitudinal = {f"{each.legs[0]} at {each.loops} loops": each.sum["longitudinal"] for each in self_energies}
        leftovers = [each for each in summary.found.leftovers if summary.is_vector_self_energy(each.legs)]
        yield check(
            "the vector self-energies are transverse", {**summed, **longitudinal} | summary.by_structure(leftovers)
        )


def _no_logarithm(summary: Summary, evaluations: Sequence[Evaluation]) -> Iterator[Check]:
    """A logarithm multiplies a pole only beside a double pole, so not at one loop."""
    if summary.loops > 1 and any(evaluation.command == "evaluate" for evaluation in evaluations):
        yield check("no Z depends on logp", {name: _part_with(z, [logp]) for name, z in summary.Z.items()})


def _gauge_independence(summary: Summary) -> Iterator[Check]:
    parameters = summary.model.parameters
    gauges = [parameter.symbol for parameter in parameters if parameter.role == "gauge"]
    if any(order.has(*gauges) for orders in summary.found.z.values() for order in orders):
        dependent = {}
        for parameter in parameters:
            if parameter.role != "gauge":
                dependent[parameter.name] = _part_with(sympy.Add(*summary.running.beta[parameter.symbol]), gauges)
        reach = " below the last loop order" if summary.gauge else ""
        yield check(f"no beta function of a coupling or mass depends on the gauge{reach}", dependent)


def _higher_poles(summary: Summary) -> Iterator[Check]:
    if summary.loops > 1:
        poles = {str(symbol): orders for symbol, orders in summary.running.parameter_poles.items()}
        poles |= {entry_name(pair): orders for pair, orders in summary.running.field_poles.items()}
        yield check("the higher poles follow from the lower", {name: summary.total(x) for name, x in poles.items()})


def _completeness(summary: Summary) -> Check:
    """A term linear in a field is part of no other diagram, so its lack spoils no other result."""
    leftovers = summary.leftovers()
    relations = summary.by_structure(each for each in leftovers if each.key is None)
    name, _, broken_relations = check("the model has a term for every divergence, tadpoles aside", relations)
    terms = [each for each in leftovers if each.key is not None and len(each.legs) > 1]
    faults = [*_running_phases(summary), *_lacking_terms(summary, terms), *filter(None, [broken_relations])]
    return Check(name, not faults, "; ".join(faults))


def _running_phases(summary: Summary) -> Iterator[str]:
    for parameter in summary.model.parameters:
        if parameter.symbol in summary.found.running_phases:
            symbol = parameter.symbol
            yield (
                f"{symbol} is real, but its phase runs, and beta[{parameter.name}] holds only the real part: "
                f'declare {symbol} = "complex" under [parameters], as a file that extends a model may'
            )


def _lacking_terms(summary: Summary, leftovers: list[Leftover]) -> Iterator[str]:
    """Name the legs with a pole that is left, but for those which hold a parameter whose phase runs."""
    lacking = []
    for legs in dict.fromkeys(each.legs for each in leftovers):
        is_phase = any(tree.has(*summary.found.running_phases) for tree in summary.functions.tree(legs).values())
        if not is_phase and summary.by_structure(each for each in leftovers if each.legs == legs):
            lacking.append(f"({' '.join(legs)})")
    if lacking:
        yield f"the results take the couplings of {', '.join(lacking)} to be zero, but they run; see `missing`"


def _part_with(total: sympy.Expr, symbols: Sequence[sympy.Symbol]) -> sympy.Expr:
    return total.as_independent(*symbols, as_Add=True)[1]
