"""What the two simulators have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netrel.numerics.logs import Array


class Outcomes(NamedTuple):
    """What some runs came to. Without repair the lives say everything, and the others have no columns."""

    lives: Array  # each run's first failure; infinite if it was not reached
    down: Array  # by time and run, whether it is down
    downtime: Array  # and for how long it has been down in all
    outages: Array  # and how many times it has gone down


class Effort(NamedTuple):
    work: float  # about how many lives or events one run takes
    patience: float  # for how long a run is followed in wait of its first failure


class Simulator(ABC):
    batch: int  # how many runs it plays at once

    @property
    @abstractmethod
    def pilot(self) -> tuple[int, float]:
        """The number of runs, and the patience, of a small trial that shows the scale of the life."""

    @abstractmethod
    def effort(self, runs: int, horizon: float, mean_life: Callable[[], float]) -> Effort:
        """What so many runs take, up to the last time that is asked. Too much is refused."""

    @abstractmethod
    def work(self, horizon: float) -> float:
        """How long one run up to a time takes, in events of a plain repaired unit."""

    @abstractmethod
    def play(self, random: np.random.Generator, runs: int, times: Array, patience: float) -> Outcomes: ...
