"""A sequence of diagrams with the same model and legs."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import overload

import sympy

from feyngraph.diagram.core import Diagram
from feyngraph.diagram.output import Output
from feynrules.errors import InputError, suggestion
from feynrules.model.model import Model


@dataclass(frozen=True, repr=False)
class DiagramSet(Output, Sequence[Diagram]):
    """Diagrams with the same model, legs and number of loops. Index it by position, by slice or by a diagram's id."""

    model: Model
    legs: tuple[str, ...]
    loops: int
    diagrams: tuple[Diagram, ...]

    @overload
    def __getitem__(self, key: int | str) -> Diagram: ...
    @overload
    def __getitem__(self, key: slice) -> "DiagramSet": ...
    def __getitem__(self, key: int | str | slice) -> "Diagram | DiagramSet":
        if isinstance(key, slice):
            return replace(self, diagrams=self.diagrams[key])
        if not isinstance(key, str):
            return self.diagrams[key]
        by_id = {diagram.id: diagram for diagram in self}
        if key not in by_id:
            raise InputError(f"no diagram has the id {key!r}{suggestion(key, by_id)}")
        return by_id[key]

    def __len__(self) -> int:
        return len(self.diagrams)

    def __iter__(self) -> Iterator[Diagram]:
        return iter(self.diagrams)

    def __repr__(self) -> str:
        legs = " ".join(self.legs) or "vacuum"
        return f"<DiagramSet of {self.model.name}: {legs}, loops {self.loops}, count {len(self)}>"

    @property
    def weight_sum(self) -> sympy.Rational:
        """The sum of the weights' absolute values."""
        orders = Counter(diagram.symmetries for diagram in self)
        return sympy.Add(*(sympy.Rational(count, order) for order, count in orders.items()))

    def filter(self, keep: Callable[[Diagram], object]) -> "DiagramSet":
        """The diagrams for which `keep` is true."""
        return replace(self, diagrams=tuple(filter(keep, self)))

    @staticmethod
    def load(path: str | PathLike[str]) -> "DiagramSet":
        """Read a file that holds a set of diagrams, or a single one."""
        from feyngraph.diagram.storage import load_set

        return load_set(path)
