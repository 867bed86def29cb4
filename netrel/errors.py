"""The one family of errors, and the one warning."""

import difflib
import itertools
import warnings
from collections.abc import Iterable


class NetrelError(Exception):
    """Bad input, or a question that netrel cannot answer exactly."""


class LimitError(NetrelError):
    """A valid question that is past one of the stated limits."""


class BadValue(NetrelError):
    """A bad argument. `key` is its name, so that the spec reader can point at it."""

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key


class SpecError(NetrelError):
    """Everything that is wrong with a file. `file` and `line` locate the first fault."""

    def __init__(self, message: str, file: str = "", line: int | None = None) -> None:
        super().__init__(message)
        self.file = file
        self.line = line


class NetrelWarning(UserWarning):
    """Input that is valid, but may not say what was meant."""


def warn(message: str) -> None:
    warnings.warn(message, NetrelWarning, stacklevel=3)


def suggest(word: str, choices: Iterable[str]) -> str:
    """Name the nearest choice, or failing that list them.

    >>> suggest("pmup", ["pump", "valve"])
    "Did you mean 'pump'?"
    """
    known = {choice.casefold(): choice for choice in itertools.islice(choices, 2000)}
    if near := difflib.get_close_matches(word.casefold()[:100], known, n=1):
        return f"Did you mean {known[near[0]]!r}?"
    if not known:
        return "None is declared."
    return f"Choose from: {', '.join(list(known.values())[:12])}{', ...' if len(known) > 12 else '.'}"
