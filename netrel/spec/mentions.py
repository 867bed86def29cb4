"""Which uncertain inputs each part of a spec depends on. The reader notes them as it meets their names."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

Names = tuple[str, ...]  # of inputs. One that is mentioned twice stands twice


def at_most_twice(inputs: Iterable[str]) -> Names:
    """So that parameters which are made of each other do not make ever longer lists."""
    return tuple(name for name, times in Counter(inputs).items() for _ in range(min(times, 2)))


class Mentions:
    def __init__(self) -> None:
        self.of_parameters: dict[str, Names] = {}  # an input stands for itself, and arithmetic for those in it
        self.of_units: dict[str, Names] = {}  # and of the common-cause groups, which fail as their members do
        self.elsewhere: list[Names] = []  # those of each number or common cause that is not in a unit
        self.of_mission: Names = ()  # which are in `elsewhere` too
        self._open: list[str] | None = None

    def note(self, inputs: Iterable[str]) -> None:
        if self._open is not None:
            self._open += inputs

    @contextmanager
    def gathering(self) -> Iterator[list[str]]:
        """List the inputs that are mentioned in a block of code. They are not noted anywhere else."""
        outer, found = self._open, list[str]()
        self._open = found
        try:
            yield found
        finally:
            self._open = outer

    @contextmanager
    def together(self) -> Iterator[None]:
        """Note them as one entry of `elsewhere`, unless they are being gathered for something larger."""
        with self.gathering() as found:
            yield
        if self._open is None and found:
            self.elsewhere.append(tuple(found))
        self.note(found)

    @property
    def outside_units(self) -> set[str]:
        return {name for names in self.elsewhere for name in names}

    def of(self, units: Iterable[str]) -> set[str]:
        """All that a design with these units may depend on."""
        return self.outside_units.union(*(self.of_units.get(unit, ()) for unit in units))
