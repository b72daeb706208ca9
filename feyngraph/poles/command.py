"""`poles`: reads the request, and returns the poles in the form of an evaluation."""

from collections.abc import Sequence

from feyngraph.amplitude.terms import Amplitudes
from feyngraph.poles.local import independent_momenta
from feyngraph.poles.plan import PolePlan, run_plans
from feyngraph.request import Gauge, Subject, conventions, gauge_values, select
from feyngraph.results.evaluation import Evaluation, Setting, assemble
from feyngraph.routing import route
from feyngraph.run import Runner
from feynrules.errors import InputError


def poles(
    subject: Subject,
    legs: Sequence[str] | None = None,
    loops: int | None = None,
    *,
    gauge: Gauge = None,
    group: str | None = None,
    momenta: Sequence[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    progress: bool = False,
) -> Evaluation:
    """The overall ultraviolet pole, subdivergences subtracted: minus the counterterm, in minimal subtraction.

    It is that of a model's one-particle-irreducible set, of one diagram, or of a list of them. With three legs or
    more, `momenta` names what comes in through each, such as ("p", "-p", "0"); a self-energy has p and -p.
    """
    model, names, loops, diagrams = select(subject, legs, loops, group)
    if momenta is not None and (len(names) < 3 or isinstance(momenta, str)):
        raise InputError("`momenta` is a list of one momentum for each leg, and needs at least three legs")
    values = gauge_values(model, gauge)
    amplitudes = Amplitudes(model, values)
    external = ("p", "-p") if len(names) == 2 else None if momenta is None else tuple(momenta)
    stated = conventions(model, values) | {"value": "the overall ultraviolet pole, subdivergences subtracted"}
    letters, vectors = ["p"], list(independent_momenta(len(names)))
    if diagrams and len(names) > 2:
        routing = route(diagrams[0], external=external, pins={} if external or len(diagrams) > 1 else None)
        letters, vectors = list(routing.externals), [vector[loops:] for vector in routing.incoming]
        stated["momenta"] = ", ".join(f"{n}: {routing.text(p)}" for n, p in zip(names, routing.incoming, strict=True))
    plan = PolePlan(amplitudes, diagrams, vectors)
    with Runner(jobs, scheduler, cache, progress) as runner:
        (shares,) = run_plans([plan], runner)
    return assemble(Setting("poles", amplitudes, -1, external), names, loops, letters, shares, stated)
