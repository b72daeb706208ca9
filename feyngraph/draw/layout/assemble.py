"""A whole drawing from its parts: first the tree, then its blocks, the beads on their links, and the ornaments."""

import cmath
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from feyngraph.draw.layout.arc import Arc, crossings
from feyngraph.draw.layout.arrange import best
from feyngraph.draw.layout.block import Problem, solve
from feyngraph.draw.layout.frame import LEG, Placement, natural_length, placements, radius, upright
from feyngraph.draw.layout.parts import Edges, Link, Topology, Tree, blocks, skeleton, tree_of
from feyngraph.draw.layout.score import CROSSING, Line, Scorer

Drawing = dict[int, Arc]  # for each line placed so far, the arc from its first end to its second
_INSERTION = 0.6  # the size of an insertion, relative to the same graph standing by itself
_SWERVES = np.radians([0, 20, -20, 35, -35, 50, -50, 60, -60])
_SHRINKING = (1.0, 0.8, 0.62, 0.45)


class Assembler:
    """Lays out one graph. `solved` holds the blocks met before, which the diagrams of a set have in common."""

    def __init__(self, graph: Topology, solved: dict[Problem, list[Arc]]) -> None:
        self.graph, self._solved = graph, solved

    def drawing(self, left: Sequence[int]) -> Drawing:
        graph = self.graph
        if graph.legs < 2:
            return self._rooted(from_left=bool(left))
        tree = tree_of(graph, range(graph.legs))
        self.graph = graph = graph._replace(laden=frozenset(tree.hanging))
        drawings, scores = [], []
        # A crossed box is a familiar sight; with more loops, a plain body between crossed legs reads better.
        exchange = CROSSING / 2 if graph.loops(range(len(graph.ends))) == 1 else 0.5
        for placement in placements(graph, tree, left):
            drawing = self._core(tree, placement)
            size = 0.85 if graph.loops(drawing) == 0 and len(drawing) <= 3 else 0.68
            drawings.append(self._decorated(drawing, tree, size))
            if not tree.hubs or graph.legs < 4:
                return drawings[0]
            onwards = self._onwards(placement.points)
            scores.append(self._scores({}, drawings[-1:], onwards)[0] + exchange * bool(placement.crossed))
            scores[-1] += placement.price
            if scores[-1] < CROSSING:
                break
        return drawings[best(scores)]

    def _rooted(self, from_left: bool) -> Drawing:
        """A tadpole grows from its leg, a vacuum graph from its largest block."""
        graph = self.graph
        if graph.legs:
            tree = tree_of(graph, [0])
            grown = self._ornament(0, tree.hanging[0][0], tree)
            return {edge: arc.moved(1 if from_left else -1) for edge, arc in grown.items()}
        parts = blocks(graph, range(len(graph.ends)))
        if len(parts) == 1:
            nodes, corner = sorted(graph.nodes(parts[0])), [complex(-radius(graph.loops(parts[0])))]
            drawings = [  # with every vertex a terminal, nothing is an insertion into the rest
                self._block(skeleton(graph, parts[0], terminals), [root], corner, [])
                for root in nodes[:4]
                for terminals in (nodes, [root, nodes[-1] if root != nodes[-1] else nodes[0]])
            ]
            return upright(drawings[best(self._scores({}, drawings))])
        main = max(parts, key=lambda block: (graph.loops(block), len(block)))
        root = min(graph.nodes(main) & graph.nodes(set(range(len(graph.ends))) - set(main)))
        tree = tree_of(graph, [root])
        tree.hanging[root].remove(main)
        return upright(self._decorated(self._ornament(root, main, tree), tree, 1.0, [root]))

    def _core(self, tree: Tree, placement: Placement) -> Drawing:
        graph, (points, crossed, _) = self.graph, placement
        drawing: Drawing = {}
        for block, terminals in tree.hubs:
            centre = points[terminals].mean()
            terminals = sorted(terminals, key=lambda node: -np.angle((points[node] - centre) * np.exp(0.01j)))
            legs = [
                (terminals.index(node), complex(np.round(crossed.get(other, points[other]), 6)), graph.is_strand(link))
                for link in tree.links
                for node, other in (link.ends, link.ends[::-1])
                if node in terminals
            ]
            drawing |= self._block(skeleton(graph, block, terminals), terminals, points[terminals].round(6), legs)
        size, centre = (1.0, None) if graph.legs == 2 else (0.8, 0j)
        straight = [link for link in tree.links if link.ends[0] not in crossed]
        drawing = self._threaded(
            drawing, [(k, Arc.between(*points[list(k.ends)].tolist())) for k in straight], size, centre
        )
        body = dict(drawing)
        for link in tree.links:
            if link not in straight:  # it curves round what is in its way
                arcs = [Arc.between(points[link.ends[0]], points[link.ends[1]], bend) for bend in _SWERVES]
                options = [self._threaded({}, [(link, arc)], size, centre) for arc in arcs]
                scores = self._scores(body, options, self._onwards(points), None if tree.hubs else link.ends[1])
                drawing |= options[best(scores + (0.3 if tree.hubs else 1) * (_SWERVES != 0) + 7 * _SWERVES**2)]
        return drawing

    def _onwards(self, points: np.ndarray) -> list[tuple[Line, Arc]]:
        """The legs continued outwards, so that going round the end of one counts as crossing it."""
        return [(Line(leg, -1 - leg), Arc.between(points[leg], 3 * points[leg])) for leg in range(self.graph.legs)]

    def _block(
        self,
        links: Sequence[Link],
        terminals: Sequence[int],
        corners: Sequence[complex] | np.ndarray,
        legs: Sequence[tuple[int, complex, bool]],
    ) -> Drawing:
        nodes = [*terminals, *sorted({node for link in links for node in link.ends} - set(terminals))]
        lines = [self._line(link, nodes) for link in links]
        order = sorted(range(len(links)), key=lines.__getitem__)
        problem = Problem(tuple(lines[number] for number in order), tuple(corners), tuple(legs))
        if problem not in self._solved:
            self._solved[problem] = solve(problem)
        carriers = [
            (links[number], arc if nodes[lines[number].start] == links[number].nodes[0] else arc.reversed())
            for number, arc in zip(order, self._solved[problem], strict=True)
        ]
        stubs = [
            (Line(terminals[corner], -1 - number), Arc.between(corners[corner], end))
            for number, (corner, end, _) in enumerate(legs)
        ]
        centre = complex(np.mean(corners)) if len(corners) > 2 else None
        return self._threaded({}, carriers, _INSERTION, centre, stubs)

    def _line(self, link: Link, nodes: Sequence[int]) -> Line:
        beads = [_INSERTION * natural_length(self.graph, piece) for piece in link.pieces if len(piece) > 1]
        length = LEG + 0.35 * (len(link.pieces) - len(beads) - 1) + sum(beads)
        width = max(beads, default=0.0) / 2
        if laden := len(self.graph.laden.intersection(link.nodes[1:-1])):
            length, width = length + 0.4 * laden, max(width, 0.5)
        start, end = sorted(nodes.index(node) for node in link.ends)
        return Line(start, end, self.graph.is_strand(link), round(length, 6), round(width, 6))

    def _threaded(
        self,
        drawing: Drawing,
        carriers: Sequence[tuple[Link, Arc]],
        size: float,
        centre: complex | None,
        stubs: Sequence[tuple[Line, Arc]] = (),
    ) -> Drawing:
        """The drawing with each link strung along its arc, and each bead turned to the side where it fits."""
        beads = []
        loaded = len(carriers) > 3 and any(len(link.pieces) > 2 for link, _ in carriers)
        crossed = crossings([carrier for _, carrier in carriers]) if loaded else []
        for number, (link, carrier) in enumerate(carriers):
            # The beads keep to the longest stretch that nothing crosses.
            cuts = [place for line, _, place, _ in crossed if line == number and len(link.pieces) > 2]
            first, last = max(pairwise([0, *sorted(cuts), 1]), key=lambda span: round(span[1] - span[0], 3))
            inner = self._places(link, (last - first) * carrier.length, size) if len(link.pieces) > 1 else []
            places = [0.0, *(first + (last - first) * place for place in inner), 1.0]
            for piece, ends, span in zip(link.pieces, pairwise(link.nodes), pairwise(places), strict=True):
                arc = carrier.part(*span) if len(link.pieces) > 1 else carrier
                if len(piece) == 1:
                    drawing[piece[0]] = arc if self.graph.ends[piece[0]] == ends else arc.reversed()
                else:
                    beads.append(self._bead(piece, ends, arc, self.graph.is_strand(link), centre))
        for number, sides in enumerate(beads):
            if len(sides) == 1 or (len(beads) == 1 and len(carriers) == 1 and not stubs):
                drawing |= sides[0]  # alone on its line, it has the same room on both sides
                continue
            others = drawing | {edge: arc for later in beads[number + 1 :] for edge, arc in later[0].items()}
            drawing |= sides[best(self._scores(others, sides, stubs) + np.array([0, 0.6]))]
        return drawing

    def _places(self, link: Link, length: float, size: float) -> list[float]:
        """Where along its carrier each inner node of a link lies."""
        wanted = [natural_length(self.graph, piece) for piece in link.pieces]
        plain = [place for place, piece in enumerate(link.pieces) if len(piece) == 1]
        if 0 < len(plain) < len(wanted):
            beads = sum(wanted) - LEG * len(plain)
            # An arch takes less room than a bubble of its width.
            factor = (size + 1) / 2 * 1.12 + 0.1 * (size < 1) if self.graph.is_strand(link) else size
            factor *= min(1, max(0.7, (length - 0.55 * len(plain)) / (factor * beads)))
            wanted = [factor * room for room in wanted]
            for place in plain:
                is_between = size == 1 and 0 < place < len(wanted) - 1
                wanted[place] = max(0.55, (length - factor * beads) / len(plain)) * (0.85 if is_between else 1)
        return [way / sum(wanted) for way in accumulate(wanted[:-1])]

    def _bead(
        self, piece: Edges, ends: tuple[int, int], span: Arc, strand: bool, centre: complex | None
    ) -> list[Drawing]:
        """A self-energy along this arc, both ways up: the likelier first: away from the centre, or else on top."""
        half = radius(self.graph.loops(piece)) * (1.2 if strand else 1)
        legs = [(0, complex(-half - 2), strand), (1, complex(half + 2), strand)]
        upright = self._block(skeleton(self.graph, piece, ends), ends, (complex(-half), complex(half)), legs)
        arcs = {edge: arc.moved(1 / half) for edge, arc in upright.items()}
        sides = [{edge: span.carry(arc) for edge, arc in arcs.items()}]
        if len(piece) == 2 and not strand:  # a bubble
            return sides
        sides.append({edge: span.carry(arc.mirrored()) for edge, arc in arcs.items()})
        away = 0.01j - 0.0001 + (0 if centre is None else span.middle - centre)
        outwards = -span.bend if abs(span.bend) > 1e-6 else (away * span.tangent.conjugate()).imag
        heavy = sum(arc.middle.imag for arc in arcs.values()) + 1e-6
        if not strand and abs(span.bend) > 1e-6:
            heavy = -heavy  # the map squeezes the half of a bubble that lies inside the curve
        return sides if outwards * heavy > 0 else sides[::-1]

    def _decorated(self, drawing: Drawing, tree: Tree, size: float, nodes: Sequence[int] = ()) -> Drawing:
        """The drawing with the ornaments of these vertices (by default, of all) pointing to where there is room."""
        for node in nodes or sorted(self.graph.nodes(drawing)):
            waiting = list(tree.hanging.get(node, ()))
            while waiting:
                stems = sum(self.graph.loops(block) == 0 for block in waiting)
                block = waiting.pop(0)
                grown = self._ornament(node, block, tree)
                point, directions = self._gaps(drawing, node, stems if stems == len(waiting) + 1 else 1)
                tried = [(way * size * factor, 2.5 * (1 - factor)) for factor in _SHRINKING for way in directions]
                options = [{edge: arc.moved(factor, point) for edge, arc in grown.items()} for factor, _ in tried]
                scores = self._scores(drawing, options, touching=node) + [price for _, price in tried]
                drawing = drawing | options[best(scores)]
        return drawing

    def _ornament(self, root: int, block: Edges, tree: Tree) -> Drawing:
        """A block with all that hangs on it, from the origin towards the right."""
        graph = self.graph
        if loops := graph.loops(block):
            half = radius(loops)
            legs = [(0, complex(-half - 1), False)]
            centred = self._block(skeleton(graph, block, [root]), [root], [complex(-half)], legs)
            drawing = {edge: arc.moved(shift=half) for edge, arc in centred.items()}
        else:
            stem = Arc.between(0j, complex(1.3 * LEG))
            drawing = {block[0]: stem if graph.ends[block[0]][0] == root else stem.reversed()}
        others = sorted(graph.nodes(block) - {root})
        return self._decorated(drawing, tree, 0.9 if loops and graph.legs else 1.0, others) if others else drawing

    def _gaps(self, drawing: Drawing, node: int, sharing: int) -> tuple[complex, list[complex]]:
        """A vertex's point, and the directions that divide its gaps among so many new lines, outwards and up first."""
        leaving = [
            arc.reversed() if position else arc
            for edge, arc in drawing.items()
            for position, end in enumerate(self.graph.ends[edge])
            if end == node
        ]
        angles = sorted(np.angle(arc.direction(0.0)) for arc in leaving)
        gaps = list(pairwise([*angles, angles[0] + 2 * np.pi]))
        away = leaving[0].start - np.mean([arc.middle for arc in drawing.values()]) + 0.05j + 0.001
        ways = [cmath.rect(1, first + (last - first) / (sharing + 1)) for first, last in gaps]
        ways.sort(key=lambda way: -round((way * np.conj(away)).real, 6))
        return complex(leaving[0].start), ways

    def _scores(
        self,
        drawing: Drawing,
        options: Sequence[Drawing],
        stubs: Sequence[tuple[Line, Arc]] = (),
        touching: int | None = None,
    ) -> np.ndarray:
        """The score of each way to add the same lines to a drawing."""
        edges = [*options[0], *drawing]
        lines = [Line(*self.graph.ends[edge], self.graph.strand[edge]) for edge in edges] + [line for line, _ in stubs]
        present = [*drawing.values(), *(arc for _, arc in stubs)]
        table = np.array([[*(option[edge] for edge in options[0]), *present] for option in options], dtype=complex)
        arcs = Arc(table[..., 0], table[..., 1], table[..., 2].real, table[..., 3].real)
        return Scorer(lines, range(len(options[0])), touching)(arcs)
