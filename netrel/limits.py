"""The limits that a caller can set for a block of code."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from netrel.budget import if_chosen, seconds_for_each_question
from netrel.errors import BadValue
from netrel.laws.numbers import Number, non_negative, positive
from netrel.running import gigabytes, relative_tolerance


def within_budget(budget: Number | None) -> AbstractContextManager[None]:
    """Start the clock for a function's `budget` argument; or if that is None, for that of `tolerance`."""
    return if_chosen(None if budget is None else float(non_negative(budget, "the budget")))


@contextmanager
def memory_limit(limit: Number) -> Iterator[None]:
    """Within a `with` block, solve graphs and shared units in so much memory.

    Parameters
    ----------
    limit : number
        Gigabytes. Outside any block it is 4.

    Returns
    -------
    context manager
        A network is solved when it is first asked something, so ask inside the block.

    Examples
    --------
    >>> import netrel
    >>> with netrel.memory_limit(8):
    ...     netrel.unit("x", 0.5).sf()
    0.5
    """
    token = gigabytes.set(float(positive(limit, "the memory limit")))
    try:
        yield
    finally:
        gigabytes.reset(token)


@contextmanager
def tolerance(relative: Number, budget: Number | None = None) -> Iterator[None]:
    """Within a `with` block, take bounds this close for an answer, where a graph is too wide to solve.

    Parameters
    ----------
    relative : number
        The most that the bounds may differ, as a share of the lower. Outside any block it is 1e-6.
    budget : number, optional
        Seconds for each question that is asked in the block. By default, the bounds on each design have 60.

    Returns
    -------
    context manager
        Ask inside the block.

    Examples
    --------
    >>> import netrel
    >>> with netrel.tolerance(1e-3):
    ...     netrel.unit("x", 0.5).sf()
    0.5
    """
    if not 1e-9 <= (wanted := float(positive(relative, "the tolerance"))) < 1:
        raise BadValue(f"the tolerance is {float(wanted):g}, and must be from 1e-9 to below 1.")
    seconds = seconds_for_each_question.get() if budget is None else float(non_negative(budget, "the budget"))
    tokens = relative_tolerance.set(float(wanted)), seconds_for_each_question.set(seconds)
    try:
        yield
    finally:
        relative_tolerance.reset(tokens[0])
        seconds_for_each_question.reset(tokens[1])
