"""A block with the self-energies that are threaded on its lines. Each of those is a block again."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from feyngraph.pictures.layout.arc import Arc, crossings
from feyngraph.pictures.layout.arrange import best
from feyngraph.pictures.layout.block import Problem, solve
from feyngraph.pictures.layout.frame import LEG, natural_length, radius
from feyngraph.pictures.layout.parts import Edges, Link, Topology, skeleton
from feyngraph.pictures.layout.score import Line, Scorer

Drawing = dict[int, Arc]  # for each line placed so far, the arc from its first end to its second
_BUBBLE = [Arc.between(-1 + 0j, 1 + 0j, bend) for bend in (np.pi / 2, -np.pi / 2)]
_INSERTION = 0.6  # the size of an insertion, relative to the same graph standing by itself
_SQUEEZES = [(1, 0, 0), (0.7, 0, 1), (0.7, 0.45, 1.5), (0.7, -0.45, 1.5)]  # a bead's size and slide, and their price


class Threader:
    """Draws the blocks of one graph. `solved` holds those met before, which the diagrams of a set have in common."""

    def __init__(self, graph: Topology, solved: dict[Problem, list[Arc]]) -> None:
        self.graph, self._solved = graph, solved

    def block(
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
        if len(corners) <= 2:
            return self.threaded({}, carriers, _INSERTION, None, stubs)
        # In the sharp corners of a polygon, a bead may have to shrink or to slide along its line.
        options, scores = [], []
        for size, slide, price in _SQUEEZES if any(len(link.pieces) > 2 for link in links) else _SQUEEZES[:1]:
            options.append(self.threaded({}, carriers, size * _INSERTION, complex(np.mean(corners)), stubs, slide))
            scores.append(self.scores({}, options[-1:], stubs)[0] + price)
        return options[best(scores)]

    def _line(self, link: Link, nodes: Sequence[int]) -> Line:
        beads = [_INSERTION * natural_length(self.graph, piece) for piece in link.pieces if len(piece) > 1]
        length = LEG + 0.35 * (len(link.pieces) - len(beads) - 1) + sum(beads)
        width = max(beads, default=0.0) / 2
        if laden := len(self.graph.laden.intersection(link.nodes[1:-1])):
            length, width = length + 0.4 * laden, max(width, 0.5)
        start, end = sorted(nodes.index(node) for node in link.ends)
        return Line(start, end, self.graph.is_strand(link), round(length, 6), round(width, 6))

    def threaded(
        self,
        drawing: Drawing,
        carriers: Sequence[tuple[Link, Arc]],
        size: float,
        centre: complex | None,
        stubs: Sequence[tuple[Line, Arc]] = (),
        slide: float = 0.0,
    ) -> Drawing:
        """The drawing with each link strung along its arc, and each bead turned to the side where it fits."""
        beads = []
        loaded = len(carriers) > 3 and any(len(link.pieces) > 1 for link, _ in carriers)
        crossed = crossings([carrier for _, carrier in carriers]) if loaded else []
        for number, (link, carrier) in enumerate(carriers):
            # The beads keep to the longest stretch that nothing crosses.
            cuts = [place for line, _, place, _ in crossed if line == number and len(link.pieces) > 1]
            first, last = max(pairwise([0, *sorted(cuts), 1]), key=lambda span: round(span[1] - span[0], 3))
            inner = self._places(link, (last - first) * carrier.length, size) if len(link.pieces) > 1 else []
            if slide and inner:
                inner = [place + slide * (1 - inner[-1] if slide > 0 else inner[0]) for place in inner]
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
            drawing |= sides[best(self.scores(others, sides, stubs) + np.array([0, 0.6]))]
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
        if len(piece) == 2 and not strand:  # a bubble is the same both ways up
            halves = zip(piece, map(span.carry, _BUBBLE), strict=True)
            return [{edge: arc if self.graph.ends[edge] == ends else arc.reversed() for edge, arc in halves}]
        half = radius(self.graph.loops(piece)) * (1.2 if strand else 1)
        legs = [(0, complex(-half - 2), strand), (1, complex(half + 2), strand)]
        upright = self.block(skeleton(self.graph, piece, ends), ends, (complex(-half), complex(half)), legs)
        arcs = {edge: arc.moved(1 / half) for edge, arc in upright.items()}
        sides = [{edge: span.carry(arc) for edge, arc in arcs.items()}]
        sides += [{edge: span.carry(arc.mirrored()) for edge, arc in arcs.items()}]
        away = 0.01j - 0.0001 + (0 if centre is None else span.middle - centre)
        outwards = -span.bend if abs(span.bend) > 1e-6 else (away * span.tangent.conjugate()).imag
        heavy = sum(arc.middle.imag for arc in arcs.values()) + 1e-6
        if not strand and abs(span.bend) > 1e-6:
            heavy = -heavy  # the map squeezes the half of a bubble that lies inside the curve
        return sides if outwards * heavy > 0 else sides[::-1]

    def scores(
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
