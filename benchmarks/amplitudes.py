"""Squared amplitudes: gluons against FORM without start-up, and whole commands with nothing cached.

FORM gets the shortest way that we know. Up to five gluons the colour sum is N^(n-2) (N² - 1) Σ |A|² over the orderings,
so it squares one ordered amplitude, made by the recursion of Berends and Giele, and permutes the result. `squared`
knows no such identity, and interferes all diagrams.
"""

import re
import sys
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise, permutations

import sympy

from benchmarks.commands import UNIT
from benchmarks.measure import Options, Row, feyngraph, form, run, unit

COMMANDS = {
    ("squared", "electroweak", "e- e+ -> W+ W-"): 10,
    ("evaluate", "qed", "electron photon -> electron", "--loops", "1", "--massive", "--on-shell", "--order", "0"): 10,
    ("squared", "electroweak", "H -> photon photon", "--loops", "1"): 30,
}
_POINT = (31, -4, 17, -9, 23)  # of s_i = (p_i + p_(i+1))², with all momenta incoming
_OURS = """
import sys, time
from feyngraph import load_model, squared
model = load_model("qcd", "SU(N)")
start = time.perf_counter()
value = squared(model, "gluon gluon ->" + " gluon" * (int(sys.argv[1]) - 2), check=False, cache=False, jobs=1).value
print(time.perf_counter() - start, value, sep="\\n")
"""


def rows(options: Options) -> Iterator[Row]:
    for command, target in COMMANDS.items():
        done = feyngraph(*command, "--no-cache", repeat=options.repeat)
        words = " ".join(f'"{word}"' if " " in word else word for word in command)
        yield Row(f"`{words}`", done.seconds, UNIT, unit(), target, done.megabytes)
    start_up = form(".end\n", repeat=5 * options.repeat).seconds
    for gluons in (4, 5):
        runs = [run([sys.executable, "-c", _OURS, str(gluons)]) for _ in range(options.repeat)]
        ours = min(float(each.output.partition("\n")[0]) for each in runs)
        copies = 500 if gluons == 4 else 1  # one would be lost in the noise of the start-up
        theirs = (form((_program(gluons) + ".store\n") * copies + ".end\n").seconds - start_up) / copies
        if _ours_at_point(runs[0].output.partition("\n")[2], gluons) != _form_at_point(gluons):
            raise RuntimeError(f"the square for {gluons} gluons differs from FORM's")
        note = "without our checks; FORM squares one colour ordering; equal at a point of integers"
        yield Row(f"gg → {'g' * (gluons - 2)}, squared", ours, "FORM", theirs, 1, runs[0].megabytes, note)


def _invariants(gluons: int) -> dict[tuple[int, int], sympy.Expr]:
    """Return each 2 p_a·p_b in terms of those of neighbours."""
    s = sympy.symbols("s0:5")
    if gluons == 4:
        return {(0, 1): s[0], (2, 3): s[0], (1, 2): s[1], (0, 3): s[1], (0, 2): -s[0] - s[1], (1, 3): -s[0] - s[1]}
    pairs = {(a, (a + 1) % 5): s[a] for a in range(5)}
    pairs |= {(a, (a + 2) % 5): s[(a + 3) % 5] - s[a] - s[(a + 1) % 5] for a in range(5)}
    return {(min(pair), max(pair)): value for pair, value in pairs.items()}


def _current(legs: Sequence[int], gluons: int) -> str:
    """Return the statement that replaces the current of some neighbours by shorter ones."""

    def current(part: Sequence[int], index: str) -> str:
        return f"J({part[0]},{part[-1]},{index})"

    def momentum(part: Sequence[int], index: str) -> str:
        return f"({'+'.join(f'p{leg}({index})' for leg in part)})"

    n, terms = f"x{legs[0]}{legs[-1]}", []
    for cut in range(1, len(legs)):
        a, b = legs[:cut], legs[cut:]
        terms.append(f"+{current(a, n)}*{current(b, n)}*({momentum(a, 'mu')}-{momentum(b, 'mu')})")
        terms.append(f"+2*{momentum(b, n)}*{current(a, n)}*{current(b, 'mu')}")
        terms.append(f"-2*{momentum(a, n)}*{current(b, n)}*{current(a, 'mu')}")
    for cuts in combinations(range(1, len(legs)), 2):
        a, b, c = (legs[start:end] for start, end in pairwise((0, *cuts, len(legs))))
        for factor, first, second, free in (("+2", a, c, b), ("-1", a, b, c), ("-1", b, c, a)):
            terms.append(f"{factor}*{current(first, n)}*{current(second, n)}*{current(free, 'mu')}")
    others = [leg for leg in range(gluons) if leg not in legs]
    pair = legs if len(legs) == 2 else others
    denominator = _invariants(gluons)[pair[0], pair[1]] if len(others) > 1 else 1
    return f"id {current(legs, 'mu?')} = ({''.join(terms)})/{denominator};"


def _program(gluons: int) -> str:
    legs, invariants = range(gluons), _invariants(gluons)
    last = gluons - 1
    products = [f"id p{a}.p{b} = ({value})/2;" for (a, b), value in invariants.items()]
    products += [f"id p{a}.p{a} = 0;" for a in legs]

    def gauge(index: str) -> list[str]:
        """Each polarisation is orthogonal to its own momentum and to the next, and one more is a sum of the rest."""
        lines = []
        for a in legs:
            rest = "".join(f"-p{(a + step) % gluons}({index}{a})" for step in range(2, last))
            lines += [f"id p{(a + last) % gluons}({index}{a}) = {rest};"]
            lines += [f"id p{b}({index}{a}) = 0;" for b in (a, (a + 1) % gluons)]
        return lines

    dummies = ",".join(f"x{a}{b}" for a, b in combinations(legs, 2))
    lines = ["Off statistics;", "Symbols s0,...,s4,t0,...,t4;", "Vectors p0,...,p4;", "CFunctions J,rat,order;"]
    lines += [f"Indices mu,m0,...,m4,n0,...,n4,{dummies};", f"Local A = J(0,{last - 1},m{last});"]
    for size in range(last, 1, -1):
        lines += [_current(range(start, start + size), gluons) for start in range(gluons - size)]
    lines += [*(f"id J({a},{a},mu?) = d_(mu,m{a});" for a in range(last)), *products, *gauge("m"), ".sort", "Hide;"]
    lines += [f"Local B = A*replace_({','.join(f'm{a},n{a}' for a in legs)});"]
    for a in legs:
        b = (a + 1) % gluons
        dyads = f"p{a}(m{a})*p{b}(n{a})+p{b}(m{a})*p{a}(n{a})"
        lines += [f"Multiply -d_(m{a},n{a})+2*({dyads})/{invariants[min(a, b), max(a, b)]};", *products, ".sort"]
    lines += ["Multiply A;", *products, ".sort", "PolyRatFun rat;"]
    neighbours = range(2 if gluons == 4 else 5)
    orders = [(0, *order) for order in permutations(range(1, gluons)) if order[0] < order[-1]]
    arguments = (
        ",".join(str(invariants[min(o[a], o[(a + 1) % gluons]), max(o[a], o[(a + 1) % gluons])]) for a in neighbours)
        for o in orders
    )
    lines += [f"Multiply replace_({','.join(f's{a},t{a}' for a in neighbours)});"]
    lines += [f"Multiply ({'+'.join(f'order({each})' for each in arguments)})/2^{gluons - 3};"]
    wild = ",".join(f"s{a}?" for a in neighbours)
    for a in neighbours:
        lines += [f"repeat id t{a}*order({wild}) = rat(s{a},1)*order({wild.replace('?', '')});"]
        lines += [f"repeat id order({wild})/t{a} = rat(1,s{a})*order({wild.replace('?', '')});"]
    return "\n".join([*lines, "id order(?a) = 1;", ".sort", ""])


def _form_at_point(gluons: int) -> sympy.Expr:
    output = form(_program(gluons) + "Print B;\n.end\n", "-q").output
    text = re.sub(r"[\s\\]", "", output.rpartition("B =")[2].partition(";")[0]).replace("^", "**")
    values = {f"s{a}": sympy.Integer(value) for a, value in enumerate(_POINT)}
    return sympy.sympify(text, values | {"rat": lambda top, bottom: top / bottom}) * 3 ** (gluons - 2) * 8


def _ours_at_point(text: str, gluons: int) -> sympy.Expr:
    point = dict(zip(sympy.symbols("s0:5"), _POINT, strict=True))
    invariants = {pair: value.subs(point) for pair, value in _invariants(gluons).items()}
    values = {"N": sympy.Integer(3), "s": invariants[0, 1], "t": invariants[0, 2], "coupling": sympy.S.One}
    for (a, b), value in invariants.items():
        text = text.replace(f"g(p{a + 1}, p{b + 1})", f"({value * (-1 if a < 2 <= b else 1) / 2})")
    return sympy.sympify(re.sub(r"\bg\b", "coupling", text), values)
