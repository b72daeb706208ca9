"""What a QGRAF file says about which diagrams to generate, beside its particles and vertices.

These directions change no diagram. So they have no say in whether two models are equal, and a file of diagrams holds
the model without them.
"""

from dataclasses import dataclass, fields
from typing import NamedTuple

from feynrules.model.model import Model
from feynrules.model.rules import Rule


class ListedVertex(NamedTuple):
    """A vertex as a QGRAF file lists it, with the whole numbers that stand for its powers of couplings."""

    rule: Rule
    powers: tuple[tuple[str, int], ...] = ()


class Directions(NamedTuple):
    """These are the options of a QGRAF file's propagators, and its list of vertices."""

    no_tadpole: frozenset[str] = frozenset()  # no tadpole hangs on a line of these particles
    internal: frozenset[str] = frozenset()  # these are not meant to be legs
    vertices: tuple[ListedVertex, ...] = ()  # several may have the same particles; the model's rule is the first


NO_DIRECTIONS = Directions()


@dataclass(frozen=True, repr=False, eq=False)
class DirectedModel(Model):
    """This is a model with directions for the generator."""

    directions: Directions = NO_DIRECTIONS

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Model):
            return NotImplemented
        return all(getattr(self, field.name) == getattr(other, field.name) for field in fields(Model))

    __hash__ = Model.__hash__


def directions_of(model: Model) -> Directions:
    """Return a model's directions. Only one from a QGRAF file has any."""
    return model.directions if isinstance(model, DirectedModel) else NO_DIRECTIONS
