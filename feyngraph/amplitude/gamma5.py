"""Whether the ε tensor of a closed fermion loop can reach the result.

It cannot if the loop has fewer than four independent indices and momenta to hang it on. Nor can it if nothing else
in the diagram supplies a second ε (another such loop, or an open line) and the legs offer fewer than four. Where it
cannot, an anticommuting γ5 is unambiguous and the γ5-odd traces are dropped.
"""

from feyngraph.amplitude.skeleton import End, Skeleton, has_projector, momentum_degree


def gamma5_drops_out(skeleton: Skeleton, momenta: int, *, pole: bool = False) -> bool:
    """`momenta` is the most independent external momenta that one term of the wanted result can hold."""
    if not has_projector(skeleton):
        return True
    open_ends = {leg.end for leg in skeleton.legs if leg.kind in ("left", "right")}
    legs_offer_four = sum(leg.kind == "vector" for leg in skeleton.legs) + momenta >= 4
    if skeleton.loops == 1 and not open_ends and not legs_offer_four:  # then there is only one fermion line
        return True
    import networkx as nx  # takes longer than most calculations without γ5

    spinors = nx.Graph()
    for vertex, lorentz in enumerate(skeleton.vertices):
        for chain in (chain for monomial in lorentz for chain in monomial.chains):
            spinors.add_edge((vertex, chain.left), (vertex, chain.right))
            if chain.projector:
                spinors.nodes[vertex, chain.left]["chiral"] = True
    for tail, head, propagator in skeleton.lines:
        if propagator.kind == "fermion":
            spinors.add_edge(tail, head)
            if propagator.chirality:
                spinors.nodes[tail]["chiral"] = True
    sources = sum(
        not ends & open_ends and any("chiral" in spinors.nodes[end] for end in ends) and _slots(skeleton, ends) >= 4
        for ends in nx.connected_components(spinors)
    )
    if sources == 0:
        return True
    if sources > 1 or open_ends:
        return False
    if not legs_offer_four:
        return True
    # The one-loop pole of a ring of currents is cyclic in them, and neither ε^μνρσ nor ε^μνρσ p_σ can be.
    return pole and skeleton.loops == 1 and all(map(_is_current_or_density, skeleton.vertices))


def _slots(skeleton: Skeleton, loop: set[End]) -> int:
    """The indices and independent momenta through which a fermion loop meets the rest of the diagram."""
    vertices = {vertex for vertex, _ in loop}
    kinds = [leg.kind for leg in skeleton.legs if leg.end[0] in vertices]
    for tail, head, propagator in skeleton.lines:
        if (tail[0] in vertices) != (head[0] in vertices):
            kinds.append(propagator.kind)
        elif tail[0] in vertices and propagator.kind == "fermion" and tail not in loop:
            return _letters(skeleton, loop)  # a second fermion line through the same vertices
    if any(kind not in ("scalar", "vector") for kind in kinds):
        return _letters(skeleton, loop)
    return kinds.count("vector") + len(kinds) - 1


def _letters(skeleton: Skeleton, loop: set[End]) -> int:
    """A cruder bound: the vertices' Dirac matrices and momenta, and those of the lines less the one integrated over."""
    return (
        len(loop) // 2
        - 1
        + sum(
            max(
                momentum_degree((monomial,)) + sum(len(c.gammas) for c in monomial.chains if (vertex, c.left) in loop)
                for monomial in skeleton.vertices[vertex]
            )
            for vertex in {vertex for vertex, _ in loop}
        )
    )


def _is_current_or_density(lorentz: tuple) -> bool:
    simple = all(not m.metrics and len(m.chains) == 1 and len(m.chains[0].gammas) <= 1 for m in lorentz)
    return simple and momentum_degree(lorentz) == 0
