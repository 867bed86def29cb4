"""The one family of errors, and the one warning."""

import difflib
import itertools
import re
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

# The remedy where no exact method applies. An answer of many figures leaves it out, and simulates them itself.
USE_SIMULATION = "`netrel simulate` can estimate it."
_MOST_NAMES = 40


class NetrelError(Exception):
    """Bad input, or a question that netrel cannot answer exactly."""


class LimitError(NetrelError):
    """A valid question that is past one of the stated limits.

    A `remedy` that is given apart from the `reason` lets a caller quote the reason alone, or offer another remedy.
    """

    def __init__(self, reason: str = "", remedy: str = "") -> None:
        super().__init__(f"{reason}. {remedy}" if remedy else reason)
        self.reason, self.remedy = reason, remedy

    @property
    def note(self) -> str:
        """As a sentence in an answer that goes on without the figure."""
        text = f"{self.reason.removesuffix('.')}." if self.remedy == USE_SIMULATION else str(self)
        return text[:1].upper() + text[1:]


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


_filters_lock = threading.Lock()
_ignored: ContextVar[tuple[tuple[type[Warning], str, list[str]], ...]] = ContextVar("ignored", default=())


class _Ignored:
    """Stands in a warnings filter for its pattern, and matches only where this thread asked it to."""

    def __init__(self, category: type[Warning]) -> None:
        self.category = category

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Ignored) and other.category is self.category

    def match(self, text: str) -> bool:
        for category, pattern, seen in reversed(_ignored.get()):
            if category is self.category and re.match(pattern, text):
                seen.append(text)
                return True
        return False


@contextmanager
def ignoring_warnings(category: type[Warning], pattern: str = "") -> Iterator[list[str]]:
    """Drop some warnings of this thread alone, and list them. `warnings.catch_warnings` would touch every thread."""
    entry: Any = ("ignore", _Ignored(category), category, None, 0)
    filters: Any = warnings.filters
    with _filters_lock:
        if entry not in filters or any(not isinstance(other[1], _Ignored) for other in filters[: filters.index(entry)]):
            filters.insert(0, entry)
            filters[1:] = [other for other in filters[1:] if other != entry]
    seen: list[str] = []
    token = _ignored.set((*_ignored.get(), (category, pattern, seen)))
    try:
        yield seen
    finally:
        _ignored.reset(token)


def _by_folded_case(choices: Iterable[str]) -> dict[str, str]:
    return {choice.casefold(): choice for choice in itertools.islice(choices, 2000)}


def did_you_mean(word: str, choices: Iterable[str], likeness: float = 0.6) -> str:
    """Name the nearest choice; or say nothing, if none is near."""
    known = _by_folded_case(choices)
    near = difflib.get_close_matches(word.casefold()[:100], known, n=1, cutoff=likeness)
    return f"Did you mean {known[near[0]]!r}?" if near else ""


def suggest(word: str, choices: Iterable[str]) -> str:
    """Name the nearest choice, or failing that list them.

    >>> suggest("pmup", ["pump", "valve"])
    "Did you mean 'pump'?"
    """
    known = list(_by_folded_case(choices).values())
    if near := did_you_mean(word, known):
        return near
    if not known:
        return "None is declared."
    if len(known) > _MOST_NAMES:  # these are the user's own names, such as a graph's nodes
        return f"There are too many to list; the first are {', '.join(known[:8])}."
    return f"Choose from: {', '.join(known)}."
