"""The errors that a user can meet. Each message is one sentence that names the cause."""

import difflib
from collections.abc import Iterable


class FeynError(Exception):
    """Base of every error raised on purpose."""


class InputError(FeynError, ValueError):
    """The input is malformed or inconsistent."""


class Refusal(FeynError):
    """The input makes sense, but an exact answer is out of reach, ambiguous, or past a stated limit."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """The tail of a message about an unknown name: the nearest known one, or else a few of them."""
    options = list(known)
    by_lower = {option.lower(): option for option in reversed(options)}
    if close := difflib.get_close_matches(name[:100].lower(), by_lower, n=1, cutoff=0.5):
        return f"; did you mean {by_lower[close[0]]!r}?"
    if not options:
        return ""
    return f"; choose from {', '.join(options[:12])}{', ...' if len(options) > 12 else ''}"
