"""The limits that a caller can set for a block of code."""

from collections.abc import Iterator
from contextlib import contextmanager

from netrel.laws.numbers import Number, positive
from netrel.running import gigabytes


@contextmanager
def memory_limit(limit: Number) -> Iterator[None]:
    """Within this block, solve graphs that need up to so many gigabytes. The default is 4."""
    token = gigabytes.set(float(positive(limit, "the memory limit")))
    try:
        yield
    finally:
        gigabytes.reset(token)
