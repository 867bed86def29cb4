"""The budget: one deadline for all the work of a question that can be cut short.

That work is proofs, bounds on wide graphs, and the search for the best design. Each has a weaker answer to give when
time runs out. Reading a spec and solving a design exactly have none, so they always finish, though their time counts.
"""

import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import NamedTuple

DEFAULT_SECONDS = 60.0  # for the bounds or the search of one question
DEFAULT_PROOF_SECONDS = 20.0  # for each pair of designs


class Deadline(NamedTuple):
    """When the work must end. It goes by the wall clock, so that it can be sent to a worker process."""

    end: float
    seconds: float  # the whole budget, for messages
    is_chosen: bool  # by the user; if not, proofs have a default time of their own


seconds_for_each_question: ContextVar[float | None] = ContextVar("seconds_for_each_question", default=None)
_running: ContextVar[Deadline | None] = ContextVar("running", default=None)


@contextmanager
def under(deadline: Deadline | None) -> Iterator[None]:
    token = _running.set(deadline)
    try:
        yield
    finally:
        _running.reset(token)


def running() -> Deadline | None:
    """The deadline of the question that is being answered, if there is one."""
    return _running.get()


def current(seconds: float | None = None) -> Deadline:
    """The deadline in force, or else that of a question which starts now. With `seconds`, it is no later than that."""
    outer = _running.get()
    if seconds is None and outer is not None:
        return outer
    if seconds is None:
        seconds = seconds_for_each_question.get()
    if seconds is None:
        return Deadline(time.time() + DEFAULT_SECONDS, DEFAULT_SECONDS, is_chosen=False)
    own = Deadline(time.time() + seconds, seconds, is_chosen=True)
    return min(own, outer) if outer is not None and outer.is_chosen else own


def question(seconds: float | None = None) -> AbstractContextManager[None]:
    """Start the clock for a question. One that is part of a larger question keeps that one's deadline."""
    return under(current(seconds))


def if_chosen(seconds: float | None = None) -> AbstractContextManager[None]:
    """Start one clock for several designs, if the user chose a budget. If not, each design has the default."""
    return nullcontext() if seconds is None and seconds_for_each_question.get() is None else question(seconds)


def seconds_left() -> float:
    return max(0.0, current().end - time.time())


def share(fraction: float) -> AbstractContextManager[None]:
    """Let a step use only a share of the time that is left. What it does not use goes to the steps after it."""
    deadline = _running.get()
    return under(deadline and deadline._replace(end=time.time() + fraction * seconds_left()))


def turn(position: int, total: int) -> AbstractContextManager[None]:
    """The share of one of several like steps, counted from 0. Most end early, so each may take about twice its due."""
    return share(2 / (total - position + 1))


def for_proofs() -> Deadline:
    """The deadline for comparing one pair of designs."""
    deadline = current()
    if deadline.is_chosen:
        return deadline
    return Deadline(time.time() + DEFAULT_PROOF_SECONDS, DEFAULT_PROOF_SECONDS, is_chosen=False)
