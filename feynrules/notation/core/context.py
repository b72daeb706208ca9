"""What an expression is read under: which names are momenta, the dimension, and the scheme for γ5."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TypeVar

from feynrules.errors import InputError

SCHEMES = ("anticommuting", "bmhv", "larin")

T = TypeVar("T")


@dataclass(frozen=True)
class Context:
    """`dimension` and `gamma5` are None until they are chosen: then n dimensions and an anticommuting γ5 apply."""

    momenta: tuple[str, ...] = ()  # the names, and sums of them
    covariant: frozenset[str] = frozenset()
    dimension: int | str | None = None
    gamma5: str | None = None
    loops: frozenset[str] = frozenset()  # the loop momenta, where a diagram has told them

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(name for name in self.momenta if name.isidentifier())

    def is_index(self, name: str) -> bool:
        """A name that begins with # is an index of the program's own, and one with $ a momentum."""
        return name not in self.names and (name.isidentifier() or name[0] == "#")

    @property
    def scheme(self) -> str:
        """In four dimensions the schemes agree."""
        return SCHEMES[0] if self.dimension == 4 or self.gamma5 is None else self.gamma5


@lru_cache(maxsize=256)
def merged(a: Context, b: Context) -> Context:
    return Context(
        tuple(dict.fromkeys(a.momenta + b.momenta)),
        a.covariant | b.covariant,
        _agreed(a.dimension, b.dimension, "dimensions"),
        _agreed(a.gamma5, b.gamma5, "γ5 schemes"),
        a.loops | b.loops,
    )


def _agreed(a: T | None, b: T | None, what: str) -> T | None:
    if a is not None and b is not None and a != b:
        raise InputError(f"expressions of different {what}, {a} and {b}, cannot be combined")
    return b if a is None else a
