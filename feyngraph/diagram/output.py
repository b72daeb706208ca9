"""The ways out that a diagram and a set share. Each imports its code at first use, since that code imports them."""

from os import PathLike
from typing import Any


class Output:
    def draw(self: Any, target: Any = None, **options: Any) -> Any:
        """Draw the diagram, or the set on a sheet: see `feyngraph.draw`."""
        from feyngraph.draw import draw

        return draw(self, target, **options)

    def _repr_svg_(self: Any) -> str:
        from feyngraph.draw import svg

        return svg(self)

    def save(self: Any, path: str | PathLike[str]) -> None:
        """Write one JSON file, with any own rules, and with the model unless that is built in."""
        from feyngraph.diagram.storage import save

        save(self, path)
