"""Names for the open colour, Lorentz and Dirac structure of a result.

In a result's `Structure`, leg i has the Lorentz index -(i + 1), written mu1, mu2, ..., and the spinor index i + 1.
Letters from 0 are the external momenta. A chain runs from its "left" leg to its "right" leg.

The sum of diagrams is i Γ. A self-energy is read off as a correction to the inverse propagator:

    vector     i Γ = -i (transverse (g^μν - p^μ p^ν/p²) + longitudinal p^μ p^ν/p²)
    fermion    i Γ = i (slash p̸ + scalar), with p along the line; slash_left multiplies p̸ L, scalar_left L
    scalar     i Γ = i scalar, and likewise for a ghost

Every other structure is named in the calculator's notation, and holds its coefficient in i Γ.
"""

from collections.abc import Sequence
from itertools import product

import sympy

from feyngraph.amplitude.skeleton import refuse_epsilons
from feynrules.algebra.network import LINK
from feynrules.algebra.structure import SpinorChain, Structure
from feynrules.exact.symbols import pp
from feynrules.groups.tensors import Colour
from feynrules.model.model import Model
from feynrules.model.rules import Rule

Reading = list[tuple[str, sympy.Expr]]  # the named structures that one structure feeds, and with which factor


class StructureNames:
    def __init__(self, model: Model, legs: Sequence[str], momenta: Sequence[str], rules: Sequence[Rule] = ()) -> None:
        """`momenta` names the letters; with two legs, the first comes in through leg 0. `rules` are users' own."""
        self._momenta = momenta
        particles = [model.particle(leg) for leg in legs]
        kinds = {"scalar" if particle.kind == "ghost" else particle.kind for particle in particles}
        self._self_energy = kinds.pop() if len(legs) == 2 and len(kinds) == 1 else ""
        self._chiral = "fermion" in {particle.kind for particle in particles} and is_chiral(model, rules)
        spaces = [group for particle in particles for group, _ in particle.representations]
        flavours = {group.name for group in model.groups if group.kind == "flavour"}
        # With two indices in a space there is only the identity, which goes without saying for flavour.
        self._silent = {name for name in spaces if spaces.count(name) == 2 and (name in flavours or len(legs) == 2)}
        self._suffix = len(set(spaces) - self._silent) > 1

    def expected(self) -> list[str]:
        """The names that a result lists even where they vanish."""
        if self._self_energy == "fermion":
            return [name + side for name in ("slash", "scalar") for side in self._sides("")]
        return {"vector": ["transverse", "longitudinal"], "scalar": ["scalar"]}.get(self._self_energy, [])

    def colour(self, colour: Colour) -> sympy.Expr:
        """The open colour tensor, with the numbers of the legs as its indices."""
        shown = [t for t in colour if t.group not in self._silent or t.kind not in ("delta", "adelta")]
        return sympy.Mul(
            *(sympy.Function(f"{t.kind}_{t.group}" if self._suffix else t.kind)(*t.indices) for t in shown)
        )

    def read(self, colour: Colour, structure: Structure) -> Reading:
        refuse_epsilons(structure)
        tensor = self.colour(colour)
        prefix = "" if tensor == 1 else f"{tensor} "
        if self._self_energy:
            return [(prefix + name, factor) for name, factor in self._read_self_energy(structure)]
        choices = [self._chiral_parts(chain) for chain in structure.chains]
        texts = [self.text(structure.with_chains(chains)) for chains in product(*choices)]
        return [((prefix + text).strip() or "scalar", sympy.S.One) for text in texts]

    def text(self, structure: Structure) -> str:
        refuse_epsilons(structure)
        pairs, chains = structure.metrics, structure.chains
        parts = [f"g[{','.join(map(self.letter, pair[::-1] if pair[1] < 0 else pair))}]" for pair in pairs]
        for left, right, word, projector in chains:
            matrix = ".".join(filter(None, [*map(self.letter, word), projector])) or "J"
            parts.append(matrix if len(chains) == 1 else f"({left}|{matrix}|{right})")
        return " ".join(parts)

    def letter(self, letter: int) -> str:
        return self._momenta[letter] if letter >= 0 else f"mu{-letter}" if letter > LINK // 2 else f"nu{letter - LINK}"

    def _chiral_parts(self, chain: SpinorChain) -> list[SpinorChain]:
        """Write 1 as L + R in a chiral model, or terms with and without a projector could not cancel."""
        if chain.projector or not self._chiral:
            return [chain]
        return [chain._replace(projector=side) for side in "LR"]

    def _sides(self, projector: str) -> list[str]:
        return {"L": ["_left"], "R": ["_right"], "": ["_left", "_right"]}[projector] if self._chiral else [""]

    def _read_self_energy(self, structure: Structure) -> Reading:
        if self._self_energy == "vector":
            metric = len(structure.metrics) == 1
            return [("transverse", sympy.I), ("longitudinal", sympy.I)] if metric else [("longitudinal", sympy.I * pp)]
        if self._self_energy == "scalar":
            return [("scalar", -sympy.I)]
        (chain,) = structure.chains
        name, factor = ("slash", -sympy.I if chain.right == 1 else sympy.I) if chain.word else ("scalar", -sympy.I)
        return [(name + side, factor) for side in self._sides(chain.projector)]


def is_chiral(model: Model, rules: Sequence[Rule] = ()) -> bool:
    monomials = (monomial for rule in (*model.rules, *rules) for term in rule.terms for monomial in term.lorentz)
    return any(particle.chirality for particle in model.particles) or any(
        chain.projector for monomial in monomials for chain in monomial.chains
    )
