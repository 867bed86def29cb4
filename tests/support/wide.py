"""Making small graphs take the way of wide ones, so that exact answers can check their bounds."""

import math
from contextlib import contextmanager

import pytest

from netrel.reduce import frontier
from netrel.solve import enclosure


@contextmanager
def as_if_wide(most_states=10**6):
    """No graph is solved exactly, and a layer keeps at most so many states. With None, nothing changes."""
    frontier._diagram.cache_clear()
    with pytest.MonkeyPatch.context() as patch:
        if most_states is not None:
            patch.setattr(frontier, "_CHEAP", 0)
            patch.setattr(frontier.Plan, "exact_states", property(lambda _: math.inf, lambda *_: None))
            patch.setattr(enclosure.Enclosure, "_most_keep", lambda _: most_states)
        try:
            yield
        finally:
            frontier._diagram.cache_clear()
