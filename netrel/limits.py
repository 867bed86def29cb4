"""The limits that a caller can set for a block of code."""

from collections.abc import Iterator
from contextlib import contextmanager

from netrel.errors import BadValue
from netrel.laws.numbers import Number, non_negative, positive
from netrel.running import enclosure_seconds, gigabytes, relative_tolerance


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
def tolerance(relative: Number, budget: Number = 60) -> Iterator[None]:
    """Within a `with` block, take bounds this close for an answer, where a graph is too wide to solve.

    Parameters
    ----------
    relative : number
        The most that the bounds may differ, as a share of the lower. Outside any block it is 1e-6.
    budget : number, default 60
        Seconds in which to reach it.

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
    tokens = relative_tolerance.set(float(wanted)), enclosure_seconds.set(float(non_negative(budget, "the budget")))
    try:
        yield
    finally:
        relative_tolerance.reset(tokens[0])
        enclosure_seconds.reset(tokens[1])
