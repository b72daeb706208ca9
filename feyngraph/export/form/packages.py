"""What Mincer and Forcer each ask of their caller. Both are Euclidean and work in D = 4 - 2 ep."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple, Protocol

from feyngraph.amplitude.skeleton import Skeleton
from feyngraph.export.form.momenta import Named, Product, distinct, embed, negative
from feyngraph.export.form.trivalent import EXTERNAL, End, trivalent
from feynrules.algebra.tensor import Vector

# The momenta of p1, p2, ... in the topologies of Mincer that have the most lines. Others are these with lines left out.
_MINCER_TOPOLOGIES = {
    "l1": (1, "p1, Q-p1"),
    "t1": (2, "p1, p2, p2-Q, p1-Q, p1-p2"),
    "la": (3, "p1, p2, p3, p3-Q, p2-Q, p1-Q, p1-p2, p3-p2"),
    "be": (3, "p1, p2, p3, p3-Q, p1-Q, p2-p1, p2-p3, p3-p1"),
    "no": (3, "p1, p2, p3, p3-Q, p1+p3-p2-Q, p1-Q, p2-p1, p2-p3"),
}
_MINCER_NUMERATORS = {"la": (("p7", "p8"),), "be": (("p2", "Q"),), "no": (("p2", "Q"),)}


class Placement(NamedTuple):
    """An integral as a package takes it. Those of one `batch` are integrated in one call."""

    lines: Named
    numerators: tuple[Product, ...]  # the scalar products that it likes to be left with
    batch: str
    factor: str  # what tells it the topology, if the call does not


class Package(Protocol):
    name: str
    header: str
    loops: int
    rational: str  # the statement that makes `rat` the coefficient, as the package has it

    def place(self, skeleton: Skeleton, legs: list[Vector], lines: list[Vector]) -> Placement: ...

    def integrate(self, batch: str, loops: int, order: int) -> Sequence[str]: ...

    def expand(self, loops: int, order: int) -> Sequence[str]:
        """What turns all integrals into series through ep^order, in MS-bar without ζ(2)."""


class Mincer:
    name, header, loops, rational = "Mincer", "minceex.h", 3, "PolyRatFun rat;"

    def place(self, skeleton: Skeleton, legs: list[Vector], lines: list[Vector]) -> Placement:
        return next(
            Placement(named, _MINCER_NUMERATORS.get(name, ()), name, "")
            for name, (loops, momenta) in _MINCER_TOPOLOGIES.items()
            if loops == skeleton.loops and (named := embed(distinct(lines), tuple(momenta.split(","))))
        )

    def integrate(self, batch: str, loops: int, order: int) -> Sequence[str]:
        return [f"#call integral({batch},0)", 'if ( count(int0,1) ) Exit "Mincer has left an integral";', "id Q.Q = 1;"]

    def expand(self, loops: int, order: int) -> Sequence[str]:
        return ['#define MSBAR "1"', f"#call expansion({order + loops})"]


class Forcer:
    name, header, loops, rational = "Forcer", "forcer.h", 4, "PolyRatFun rat,RAT;"

    def place(self, skeleton: Skeleton, legs: list[Vector], lines: list[Vector]) -> Placement:
        """A second line with the same momentum needs a name of its own in the vertices, as does each added line."""
        named = tuple((f"p{number}", q) for number, q in enumerate(distinct(lines), 1))
        unseen = {q: name for name, q in named}
        spare = (f"p{number}" for number in count(len(named) + 1))
        vertices: list[list[End]] = [[] for _ in skeleton.vertices]
        for leg, q in zip(skeleton.legs, legs, strict=True):
            if any(q):
                vertices[leg.end[0]].append((EXTERNAL, q[-1]))
        for number, (line, q) in enumerate(zip(skeleton.lines, lines, strict=True)):
            sign = 1 if q > negative(q) else -1
            vertices[line.head[0]].append((number, sign))
            vertices[line.tail[0]].append((number, -sign))
        vertices = trivalent(vertices)
        names = {EXTERNAL: "Q"}
        for number in sorted({number for ends in vertices for number, _ in ends} - {EXTERNAL}):
            q = lines[number] if number < len(lines) else ()
            names[number] = unseen.pop(max(q, negative(q)), None) or next(spare)
        listed = (",".join("-" * (sign < 0) + names[number] for number, sign in ends) for ends in vertices)
        return Placement(named, (), "all", " * ".join(f"vx({vertex})" for vertex in listed))

    def integrate(self, batch: str, loops: int, order: int) -> Sequence[str]:
        return ["id Q.Q = 1;", f"#call Forcer(msbarexpand={order + loops})"]

    def expand(self, loops: int, order: int) -> Sequence[str]:
        return []


PACKAGES: dict[str, Package] = {"forcer": Forcer(), "mincer": Mincer()}
