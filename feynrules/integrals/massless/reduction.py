"""The reduction of many integrals at once, as a graph without cycles.

A node is an integral, met once however many others need it. An edge says that its source has the term
number × factor(ep) × target. Nodes without edges are masters. No coefficient is multiplied out here.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from feynrules.errors import Refusal
from feynrules.integrals.massless.family import Parent
from feynrules.integrals.massless.rational import Ratio
from feynrules.integrals.massless.rules import Rule, rules, vanishes
from feynrules.integrals.massless.space import Factor, Integers, Space, Terms, grouped

MAX_EDGES = 40_000_000
ZERO = -1  # stands in place of a node for a scaleless integral


class Master(NamedTuple):
    space: Space
    indices: tuple[int, ...]


class Edges(NamedTuple):
    sources: np.ndarray
    targets: np.ndarray
    numbers: np.ndarray
    factors: np.ndarray


class Reduction:
    def __init__(self, wanted: dict[Parent, Integers]) -> None:
        """Reduce the integrals whose indices are the rows of each array. `roots` then holds their nodes."""
        self.size = 0
        self.masters: dict[int, Master] = {}
        self._factors: dict[Factor, int] = {}
        self._edges: list[Edges] = []
        self._edge_count = 0
        self._known: dict[Space, tuple[Integers, Integers]] = {}  # sorted keys, and their nodes
        self._fresh: dict[Space, list[tuple[Integers, Integers]]] = defaultdict(list)  # nodes, and their indices
        self.roots = {}
        for parent, indices in wanted.items():
            space = Space.of(parent)
            self.roots[parent] = self._nodes(space, space.keys(indices, np.zeros_like(indices[:1])).ravel())
        while self._fresh:
            self._reduce(max(self._fresh, key=lambda space: (space.parent.loops, not space.parent.is_planar)))
        self.factors: list[Ratio] = [function(*arguments) for function, arguments in self._factors]
        empty = Edges(*[np.zeros(0, np.int32)] * 4)
        self.edges = Edges(*(np.concatenate(column) for column in zip(empty, *self._edges, strict=True)))
        del self._edges, self._known

    def _reduce(self, space: Space) -> None:
        """One round of rules on the new integrals of a space."""
        nodes, indices = (np.concatenate(part) for part in zip(*self._fresh.pop(space), strict=True))
        sectors = space.sectors(indices)
        chosen: dict[Rule, list[Integers]] = defaultdict(list)
        for rows in grouped(sectors):
            options = rules(space, int(sectors[rows[0]]))
            if options:
                best = np.argmin([rule.cost(indices[rows]) for rule in options], axis=0)
                for part in grouped(best):
                    chosen[options[best[part[0]]]].append(rows[part])
        is_master = np.ones(len(nodes), bool)
        found: dict[Space, list[Edges]] = defaultdict(list)
        for rule, parts in chosen.items():
            rows = np.concatenate(parts)
            for terms in rule.apply(indices[rows]):
                is_master[rows[terms.rows]] = False
                found[terms.space].append(self._flatten(nodes[rows[terms.rows]], terms))
        for row in np.flatnonzero(is_master):
            self.masters[int(nodes[row])] = Master(space, tuple(indices[row].tolist()))
        for target, batches in found.items():
            sources, keys, numbers, factors = (np.concatenate(column) for column in zip(*batches, strict=True))
            targets = self._nodes(target, keys)
            kept = targets != ZERO
            self._edges.append(Edges(sources[kept], targets[kept], numbers[kept], factors[kept]))

    def _flatten(self, sources: Integers, terms: Terms) -> Edges:
        """The terms as edges whose targets are still keys."""
        self._edge_count += len(sources) * len(terms.shifts)
        if self._edge_count > MAX_EDGES:
            raise Refusal(f"the reduction needs more than {MAX_EDGES:,} terms; the powers of the lines are too high")
        keys = terms.space.keys(terms.indices, terms.shifts)
        factors = np.array([self._factors.setdefault(f, len(self._factors)) for f in terms.factors], np.int32)
        columns = np.broadcast_arrays(sources[:, None], keys, terms.numbers, factors[terms.choices])
        kept = columns[2] != 0
        return Edges(*(column[kept] for column in columns))

    def _nodes(self, space: Space, keys: Integers) -> Integers:
        """The node of each integral. Those not met before get one, and wait for their turn."""
        keys, first = np.unique(keys, return_inverse=True)
        keys, second = np.unique(space.canonical(keys), return_inverse=True)
        known_keys, known_nodes = self._known.get(space, (np.array([-1]), np.array([ZERO], np.int32)))
        at = np.searchsorted(known_keys, keys, side="right")
        nodes = known_nodes[at - 1]
        new = np.flatnonzero(known_keys[at - 1] != keys)
        indices = space.indices(keys[new])
        sectors, sector = np.unique(space.sectors(indices), return_inverse=True)
        alive = ~np.array([vanishes(space, s) for s in sectors.tolist()], bool)[sector]
        nodes[new] = np.where(alive, self.size + np.cumsum(alive) - 1, ZERO)
        self.size += int(alive.sum())
        self._known[space] = np.insert(known_keys, at[new], keys[new]), np.insert(known_nodes, at[new], nodes[new])
        if alive.any():
            self._fresh[space].append((nodes[new[alive]], indices[alive]))
        return nodes[second][first]

    def layers(self) -> Integers:
        """For each node the length of the longest path to it, so that every edge leads to a later layer."""
        sources, targets = self.edges.sources, self.edges.targets
        targets = targets[np.argsort(sources, kind="stable")]
        counts = np.bincount(sources, minlength=self.size)
        starts = np.cumsum(counts) - counts
        waiting = np.bincount(targets, minlength=self.size)
        layers = np.full(self.size, -1)
        ready, layer = np.flatnonzero(waiting == 0), 0
        while len(ready):
            layers[ready] = layer
            lengths = counts[ready]
            reached = targets[
                np.repeat(starts[ready] - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
            ]
            np.subtract.at(waiting, reached, 1)
            ready, layer = np.unique(reached[waiting[reached] == 0]), layer + 1
        if (layers < 0).any():
            raise AssertionError("the rules lead in a circle")
        return layers
