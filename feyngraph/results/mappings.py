"""The mappings of a result cannot be changed. They are still dicts, for `json`, `subs` and `isinstance`."""

from typing import NoReturn, Self, TypeVar

import sympy

from feynrules.errors import suggestion
from feynrules.text.syntax import plain_name

Entry = TypeVar("Entry")


class ReadOnlyDict(dict[str, Entry]):
    """A dict that refuses every change. Any copy of it, and `x | y`, is an ordinary dict."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("a result cannot be changed; dict(...) gives a copy that can")

    __setitem__ = __delitem__ = clear = pop = popitem = setdefault = update = _refuse

    def __ior__(self, other: object) -> Self:  # type: ignore[override]
        """Let `x |= y` bind x to a new dict, as `+=` does for a tuple."""
        return NotImplemented

    def __copy__(self) -> dict[str, Entry]:
        return dict(self)

    def __deepcopy__(self, memo: object) -> dict[str, Entry]:
        """The entries are text or sympy expressions, which need no copies."""
        return dict(self)

    def __reduce__(self) -> tuple:
        return type(self), (dict(self),)


class ByName(ReadOnlyDict[sympy.Expr]):
    """A symbol serves as a key too, and an unknown key is told the known ones."""

    def __missing__(self, key: object) -> sympy.Expr:
        if (name := plain_name(str(key))) in self:
            return self[name]
        raise KeyError(f"there is no entry {str(key)!r}{suggestion(name, self)}")
