"""argparse, with errors of one sentence and with values that may begin with a minus sign."""

import argparse
import difflib
from collections.abc import Sequence
from typing import Any, NoReturn

from feynrules.errors import InputError, suggestion


class Parser(argparse.ArgumentParser):
    """All options but -h are long, so "-1/2" and "-f(a,b,c)" are values. Options and legs come in any order."""

    def __init__(self, command: str, summary: str) -> None:
        # With abbreviations, every new option could break a command line that works today.
        super().__init__(f"feyngraph {command}", description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False)

    @property
    def options(self) -> list[str]:
        return [name for action in self._actions for name in action.option_strings]

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[:300]}; see `{self.prog} --help`")

    def read(self, arguments: Sequence[str]) -> argparse.Namespace:
        end = arguments.index("--") if "--" in arguments else len(arguments)
        _check_lists(arguments[:end])
        hidden = {f" {word}": word for word in arguments[end + 1 :]}
        words = []
        for word in arguments[:end]:
            if word.startswith("--") and (name := word.partition("=")[0]) not in self.options:
                close = difflib.get_close_matches(name[:40], self.options, n=1, cutoff=0.75)  # all share the dashes
                hint = suggestion(name, close) or f"; see `{self.prog} --help`"
                raise InputError(f"`{self.prog}` has no option {name[:40]!r}{hint}")
            if word.startswith("-") and not word.startswith("--") and word not in self.options:
                hidden[f" {word}"] = word
                word = f" {word}"
            words.append(word)

        def restored(value: Any) -> Any:
            if isinstance(value, list):
                return list(map(restored, value))
            return hidden.get(value, value) if isinstance(value, str) else value

        parsed, extra = self.parse_known_intermixed_args([*words, *(f" {word}" for word in arguments[end + 1 :])])
        if extra:
            self.error(f"{extra[0].strip()[:40]!r} is one argument too many (a formula goes in quotes)")
        return argparse.Namespace(**{name: restored(value) for name, value in vars(parsed).items()})


def _check_lists(words: Sequence[str]) -> None:
    """Refuse "LEG... --without Z H", in which H would become one more leg."""
    if any(word.startswith("--") for word in words[:2]):  # the legs are still to come
        return
    for option, value, following in zip(words, words[1:], words[2:], strict=False):
        if option in ("--without", "--powers") and not following.startswith("-"):
            joined = f"{value.rstrip(',')},{following}"
            raise InputError(f"{option} takes one list without spaces, such as {joined[:80]!r}; legs go before it")


def whole_number(text: str) -> int:
    try:
        return int(text.replace("−", "-"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a whole number, not {text.strip()[:40]!r}") from None


def listed(text: str) -> list[str]:
    """The items of "a,b,c" or of "a b c"."""
    return [item.strip() for item in text.split(",")] if "," in text else text.split()
