"""Attributes that are worked out when they are first read, safely under threads and interruptions.

A `Network` may be asked questions from many threads, and a budget or Ctrl-C may stop any calculation half-way. So
whatever is kept between questions follows one rule: it is built in local variables, stored by a single assignment,
and never changed afterwards. Two threads may then do the same work twice, but neither can see half of it.
"""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class lazy_property(Generic[T]):
    """Like `functools.cached_property`, but the first value to be stored is the one that every thread gets.

    In Python 3.11, `cached_property` holds one lock for all instances of a class. That lock and FLINT's are taken in
    either order by proofs and by evaluations, which deadlocks.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self.compute = compute
        self.name = compute.__name__
        self.__doc__ = compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        return vars(instance).setdefault(self.name, self.compute(instance))
