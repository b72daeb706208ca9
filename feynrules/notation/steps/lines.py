"""Fermion lines put together from pieces. The ends "v…" of a vertex and "p…" of a propagator with one suffix meet."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from feynrules.errors import Refusal
from feynrules.notation.core.formula import Formula, fresh
from feynrules.notation.core.scalars import Scalar
from feynrules.notation.core.terms import Chain, Form, Term, renamed
from feynrules.notation.steps.traces import line_trace


def joined(x: Formula) -> Formula:
    def step(form: Form, value: Scalar) -> Iterator[Term]:
        chains = list(form.chains)
        while pair := next(((a, b) for a in chains for b in chains if a is not b and _meet(a, b)), None):
            (left, _), (_, right) = (chain.ends for chain in pair)
            chains = [
                *(chain for chain in chains if chain not in pair),
                Chain((left, right), pair[0].word + pair[1].word),
            ]
        yield form._replace(chains=tuple(sorted(chains))), value

    return x.rewritten(step)


def _meet(a: Chain, b: Chain) -> bool:
    return not a.ends[1].isdigit() and a.ends[1][1:] == b.ends[0][1:] and not b.ends[0].isdigit()


def finished(x: Formula, loops: Iterable[str], gamma5_drops_out: bool) -> Formula:
    """With the closed lines traced, no ends on a single open one, and the summed indices named nu1, nu2, …

    If the caller knows that the ε tensor of a closed line cannot contribute, an ambiguous one is left out.
    """
    for ends in sorted({chain.ends for form in x.terms for chain in form.chains if _meet(chain, chain)}):
        try:
            x = line_trace(x, ends)
        except Refusal:
            if not gamma5_drops_out or x.context.scheme != "anticommuting":
                raise
            x = line_trace(x, ends, drop_gamma5=True)
    if len(x.ends) == 1:
        x = x.rewritten(lambda form, value: [(form._replace(chains=(Chain((), form.chains[0].word),)), value)])
    names = fresh("nu", x.free | x.context.names, len(x.summed))

    def named(form: Form, value: Scalar) -> Iterator[Term]:
        summed = dict.fromkeys(letter for letter in form.letters() if letter in x.summed)
        yield from renamed({form: value}, dict(zip(summed, names, strict=False))).items()

    return Formula(x.rewritten(named).terms, replace(x.context, loops=frozenset(loops)), x.free)
