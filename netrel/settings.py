"""The limits under which a design is solved: time, memory and tolerance."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from netrel import budget
from netrel.running import gigabytes, relative_tolerance


@dataclass(frozen=True)
class Settings:
    """The flags of a command, and the `with` blocks of `netrel.limits`, put these in force.

    They are kept in context variables, so that a deep loop can read one without its being passed down. This record
    of them can be changed for one solution, or sent to a worker process.
    """

    gigabytes: float
    tolerance: float  # how far apart, relatively, the bounds on a wide graph may be and still count as an answer
    deadline: budget.Deadline | None  # None until a question starts the clock
    # Bounds on a wide graph are loose late in life, so for ageing units it is solved exactly if that is affordable.
    # A caller that asks about single instants only can do without.
    whole_life: bool = True

    @classmethod
    def in_force(cls) -> "Settings":
        return cls(gigabytes.get(), relative_tolerance.get(), budget.running())

    @classmethod
    def for_single_instants(cls) -> "Settings":
        """Those in force, for a caller that has no need of a whole life."""
        return replace(cls.in_force(), whole_life=False)

    @contextmanager
    def applied(self) -> Iterator[None]:
        """Put these in force for a block of code. A deadline that is already running still holds, if it is sooner."""
        memory, tolerance = gigabytes.set(self.gigabytes), relative_tolerance.set(self.tolerance)
        try:
            with budget.under(min(filter(None, (self.deadline, budget.running())), default=None)):
                yield
        finally:
            gigabytes.reset(memory)
            relative_tolerance.reset(tolerance)
