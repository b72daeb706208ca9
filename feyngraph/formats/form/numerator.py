"""The statements that build the integrand of a skeleton: one vertex or line at a time, with a sort after each.

A fermion line enters whole. γ5 anticommutes: a line with projectors is half the sum over its two chiralities.
"""

from collections.abc import Iterator, Mapping, Sequence, Set
from itertools import combinations, product

import networkx as nx

from feyngraph.amplitude.skeleton import End, Skeleton, epsilon_count, has_projector
from feyngraph.formats.form.matrices import Matrix, flipped, matrix_factor, matrix_sum, metric
from feyngraph.formats.form.text import statement
from feyngraph.methods.propagators.projectors import closing
from feynrules.algebra.structure import Structure, moved_past
from feynrules.errors import Refusal
from feynrules.model.rules import Monomial
from feynrules.model.slots import Slot

_TRACE_EARLY = 3  # a trace with more open indices is smaller once they are contracted

Projectors = Mapping[str, Sequence[tuple[str, Structure]]]  # by chirality: (the symbol that marks it, structure)


def products_of_chains(skeleton: Skeleton) -> Iterator[Skeleton]:
    """Skeletons that add up to this one, in which a vertex on several fermion lines has a single monomial."""
    options = [[(m,) for m in each] if len(each[0].chains) > 1 else [each] for each in skeleton.vertices]
    return (skeleton._replace(vertices=vertices) for vertices in product(*options))


class Numerator:
    """`incoming[end]` is the (sign, name) of the momentum there, and `longitudinal[line]` stands for 1 - xi."""

    def __init__(self, skeleton: Skeleton, incoming: Mapping[End, tuple[int, str]], longitudinal: Sequence[str]):
        if epsilon_count(skeleton):
            raise Refusal("a vertex has an ε tensor; a FORM program cannot take it, but `evaluate` and `poles` can")
        self._skeleton, self._incoming = skeleton, incoming
        self._indices: dict[object, str] = {}
        for leg in skeleton.legs:
            if leg.kind == "vector":
                self._index(leg.end)
        self._propagators: dict[tuple[End, End], str] = {}  # "" for a mere metric, whose two ends share an index
        for (tail, head, propagator), factor in zip(skeleton.lines, longitudinal, strict=True):
            if propagator.kind == "vector":
                mu, q = self._index(tail), incoming[head][1]
                nu = self._index(head) if factor else self._indices.setdefault(head, mu)
                self._propagators[tail, head] = factor and f"d_({mu},{nu}) - {factor}*{q}({mu})*{q}({nu})/{q}.{q}"

    def steps(self, projectors: Projectors, simplify: str) -> Iterator[str]:
        """`simplify` is the call that rewrites vectors and scalar products."""
        if not any(leg.kind == "left" for leg in self._skeleton.legs):
            yield statement(f"Multiply {self._projector(projectors[''], 0)}")
        lines = list(enumerate(self._fermion_lines(), 1))
        propagators, untraced = dict(self._propagators), {}
        done: frozenset[int] = frozenset()
        for part in self._order():
            factors = [propagators.pop(ends) for ends in list(propagators) if _joins(ends, part, done)]
            for number, (vertices, matrices, is_open) in lines:
                if vertices <= part:
                    factors.append(self._line(number, matrices, projectors if is_open else None))
                    untraced[number] = part
            if part not in untraced.values():
                factors.append(matrix_sum(self._matrices(min(part)), 0))
            factors += [propagators.pop(ends) for ends in list(propagators) if _joins(ends, part, part)]
            done |= part
            for factor in filter(None, factors):
                yield from (statement(f"Multiply {factor}"), simplify)
            for number, own in list(untraced.items()):
                outer = [ends for ends in self._propagators if _joins(ends, own, self._others(own))]
                if len(outer) + self._open_legs(own) <= _TRACE_EARLY or not propagators.keys() & outer:
                    del untraced[number]
                    yield from (f"Tracen,{number};", ".sort", simplify)

    def _index(self, key: object) -> str:
        return self._indices.setdefault(key, f"mu{len(set(self._indices.values())) + 1}")

    def _others(self, part: frozenset[int]) -> set[int]:
        return set(range(len(self._skeleton.vertices))) - part

    def _open_legs(self, part: frozenset[int]) -> int:
        """The projector mostly joins the legs' indices, so none is open once all are in."""
        inside = [leg.end[0] in part for leg in self._skeleton.legs if leg.kind == "vector"]
        return min(inside.count(True), inside.count(False))

    def _order(self) -> list[frozenset[int]]:
        """Bosonic vertices and whole fermion lines, in the order that keeps the fewest indices open."""
        graph = nx.empty_graph(len(self._skeleton.vertices))
        graph.add_edges_from((t[0], h[0]) for t, h, propagator in self._skeleton.lines if propagator.kind == "fermion")
        parts = list(map(frozenset, nx.connected_components(graph)))
        best: dict[frozenset[int], tuple[int, list[frozenset[int]]]] = {frozenset(): (0, [])}
        for size in range(1, len(parts) + 1):
            for chosen in combinations(parts, size):
                inside = frozenset().union(*chosen)
                outside = self._others(inside)
                indices = sum(_joins(ends, inside, outside) for ends in self._propagators) + self._open_legs(inside)
                last = min(chosen, key=lambda part, inside=inside: best[inside - part][0])  # type: ignore[misc]
                cost, order = best[inside - last]
                best[inside] = cost + 4**indices * 3 ** len(inside), [*order, last]
        return best[frozenset(graph)][1]

    def _matrices(self, vertex: int, left: int = 0) -> list[Matrix]:
        """The terms of a vertex; with `left`, for the fermion line whose left end is at that port."""
        return [self._matrix(vertex, monomial, left) for monomial in self._skeleton.vertices[vertex]]

    def _matrix(self, vertex: int, monomial: Monomial, left: int) -> Matrix:
        number = 1

        def letter(text: str) -> str:
            nonlocal number
            slot = Slot.read(text)
            if not slot.is_momentum:
                return self._index((vertex, text if slot.is_summed else slot.leg))
            sign, name = self._incoming[vertex, slot.leg]
            number *= sign
            return name

        chain = next((chain for chain in monomial.chains if left in chain.ends), None)
        factors: tuple[str, ...] = ()
        if chain is None or chain == monomial.chains[0]:
            number = int(monomial.coefficient)
            factors = tuple(metric(letter(a), letter(b)) for a, b in monomial.metrics)
        if chain is None:
            return Matrix(number, factors, (), "")
        word = tuple(map(letter, chain.gammas))
        matrix = Matrix(number, factors, word, chain.projector)
        return matrix if chain.left == left else flipped(matrix)

    def _fermion_lines(self) -> Iterator[tuple[set[int], list[list[Matrix]], bool]]:
        """(its vertices, its factors from left to right, whether it is open) for each line."""
        across: dict[End, tuple[End, Matrix]] = {}
        for tail, head, propagator in self._skeleton.lines:
            if propagator.kind == "fermion":
                sign, name = self._incoming[head]
                slash = Matrix(sign, (), (name,), moved_past(propagator.chirality, 1))
                across[head], across[tail] = (tail, slash), (head, flipped(slash))
        starts = [leg.end for leg in self._skeleton.legs if leg.kind == "left"]
        seen: set[End] = set()
        for start in [*starts, *across]:
            end, vertices, matrices = start, set(), []
            while end not in seen:
                vertex, left = end
                chain = next(chain for chain in self._skeleton.vertices[vertex][0].chains if left in chain.ends)
                right = vertex, chain.left + chain.right - left
                seen |= {end, right}
                vertices.add(vertex)
                matrices.append(self._matrices(vertex, left))
                if right in across:
                    end, slash = across[right]
                    matrices.append([slash])
            if matrices:
                yield vertices, matrices, start in starts

    def _line(self, number: int, matrices: list[list[Matrix]], projectors: Projectors | None) -> str:
        def chain(side: str) -> str:
            factors = []
            for terms in reversed(matrices):
                factors.append(matrix_factor([t for t in terms if not side or t.projector in ("", side)], number))
                side = moved_past(side, len(terms[0].word))
            return " * ".join(reversed(factors))

        if projectors is not None:
            return " + ".join(f"{chain(s)} * ({self._projector(each, number)})" for s, each in projectors.items())
        if has_projector(self._skeleton):
            return f"gi_({number}) * ({chain('L')} + {chain('R')})/2"
        return chain("")

    def _projector(self, structures: Sequence[tuple[str, Structure]], line: int) -> str:
        def letter(label: int) -> str:
            return self._indices[self._skeleton.legs[-label - 1].end] if label else "Q"

        terms = []
        for symbol, structure in structures:
            projector = closing(structure)
            word = tuple(letter(label) for chain in projector.chains for label in chain.word)
            metrics = [metric(letter(a), letter(b)) for a, b in projector.metrics]
            terms.append(Matrix(1, (symbol, *metrics), word, ""))
        return matrix_sum(terms, line)


def _joins(ends: tuple[End, End], some: Set[int], others: Set[int]) -> bool:
    (u, _), (v, _) = ends
    return (u in some and v in others) or (v in some and u in others)
