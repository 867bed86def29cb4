"""The limits that a caller can set for a block of code."""

from collections.abc import Iterator
from contextlib import contextmanager

from netrel.laws.numbers import Number, positive
from netrel.running import gigabytes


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
