"""Each job at about ten times its usual size, against the usual size. Run as a module, it times one of them."""

import contextlib
import itertools
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import feyngraph
from benchmarks.measure import Options, Row, run

_SLACK = 1.5  # larger sets have larger diagrams and longer names


class Job(NamedTuple):
    work: str
    usual: int
    large: int
    prepare: Callable[[int], Callable[[], object]]
    needs: float = 10  # how much more there is to do


def _generate(loops: int) -> Callable[[], object]:
    return lambda: feyngraph.formatted(feyngraph.diagrams("qcd", ["gluon"] * 2, loops), "json")


def _three_loops(count: int) -> feyngraph.DiagramSet:
    return feyngraph.diagrams("qcd", ["gluon"] * 2, 3)[-count:]


def _store(count: int) -> Callable[[], object]:
    diagrams = _three_loops(count)
    return lambda: (diagrams.save("set.json"), feyngraph.DiagramSet.load("set.json"))


def _draw(count: int) -> Callable[[], object]:
    diagrams = _three_loops(count)
    return lambda: diagrams.draw("sheet.pdf")


def _fermions(count: int) -> Callable[[], object]:
    fields = "".join(f'f{n} = {{ type = "dirac", X = {n + 1} }}\n' for n in range(count))
    gauge = 'X = { group = "U(1)", boson = "V", coupling = "g" }'
    Path("model.toml").write_text(f"format = 1\n[gauge]\n{gauge}\n[fields]\n{fields}")
    return lambda: feyngraph.formatted(feyngraph.renormalize("model.toml", 1, jobs=1, cache=False))


def _trace(matrices: int) -> Callable[[], object]:
    momenta = [f"p{n}" for n in range(matrices)]
    return lambda: str(feyngraph.calc(f"trace[{'.'.join(momenta)}]", momenta))


def _script(terms: int) -> Callable[[], object]:
    words = itertools.islice(itertools.product("kpqr", repeat=6), terms)
    text = " + ".join(f"trace[mu.{'.'.join(word)}.mu]" for word in words)
    return lambda: str(feyngraph.calc(text, "k,p,q,r"))


def _colour(terms: int) -> Callable[[], object]:
    orders = itertools.islice(itertools.permutations("abcdeabcde"), 0, 97 * terms, 97)
    text = " + ".join(f"tr({','.join(order)})" for order in orders)
    return lambda: feyngraph.colour(text, "SU(N)")


def _integrals(terms: int) -> Callable[[], object]:
    powers = itertools.islice(itertools.product((2, 4, 6, 8), repeat=5), terms)
    text = " + ".join("(k)^-{} * (l)^-{} * (k+p)^-{} * (l+p)^-{} * (k-l)^-{}".format(*each) for each in powers)
    return lambda: feyngraph.integral(text)


JOBS = [
    Job("`diagrams`, gluon self-energies as JSON: {} loops", 3, 4, _generate, 6484 / 324),
    Job("Saving and loading {} three-loop diagrams", 32, 320, _store),
    Job("Drawing {} three-loop diagrams", 20, 200, _draw),
    Job("`renormalize` at one loop, a U(1) with {} fermions", 10, 100, _fermions),
    Job("`calc`, the trace of {} vectors, printed", 12, 14, _trace, 13 * 14 / 12),
    Job("`calc`, a sum of {} traces", 100, 1000, _script),
    Job("`colour`, a sum of {} traces", 100, 1000, _colour),
    Job("`integral`, a sum of {} two-loop integrals", 50, 500, _integrals),
]


def rows(options: Options) -> Iterator[Row]:
    for number, job in enumerate(JOBS):
        usual, large = (
            run([sys.executable, "-m", __name__, str(number), str(size)], options.repeat, Path(__file__).parents[1])
            for size in (job.usual, job.large)
        )
        yield Row(
            job.work.format(f"{job.large:,}"),
            float(large.output),
            f"the same with {job.usual}",
            float(usual.output),
            round(job.needs * _SLACK),
            large.megabytes,
            f"{usual.megabytes:.0f} MB at the usual size",
        )


if __name__ == "__main__":
    for name in feyngraph.__all__:  # the imports are not part of the job
        getattr(feyngraph, name)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        work = JOBS[int(sys.argv[1])].prepare(int(sys.argv[2]))
        start = time.process_time()
        work()
        print(time.process_time() - start)
