"""What is found of each design and each pair. The fields are the keys of the JSON."""

from dataclasses import dataclass, field

from netrel.numerics.logs import Array
from netrel.uncertain.break_even import Turn


@dataclass(frozen=True)
class Driver:
    """`share` is its first-order share of the variance, with a standard `error`.

    `low` and `high` are a design's figure with this input at its 5th and 95th percentiles, the rest at their points.
    """

    input: str
    share: float
    error: float
    low: float | None = None
    high: float | None = None

    @property
    def _absent(self) -> tuple[str, ...]:
        return ("low", "high") if self.low is None else ()


@dataclass(frozen=True)
class Spread:
    """Of a design's failure probability or unavailability. All is None if it has no such figure."""

    measure: str
    t: float | None
    method: str | None = None  # by which each draw's figure is known
    point: float | None = None
    mean: float | None = None
    p05: float | None = None
    p50: float | None = None
    p95: float | None = None
    best: float | None = None  # the probability that it is the best of the designs
    errors: dict[str, float] = field(default_factory=dict)  # standard, of the mean and each percentile
    model_error: float | None = None  # relative, of each draw's figure
    drivers: list[Driver] = field(default_factory=list)
    _quantiles: Array | None = field(default=None, compare=False)  # at `LEVELS`


@dataclass(frozen=True)
class BreakEven:
    input: str
    value: float
    better_below: str  # "first" or "second"
    _turn: Turn


@dataclass(frozen=True)
class Odds:
    """The probabilities that each of two designs is the better. What they leave is that of a tie.

    Its `drivers` are those of the ratio of their figures.
    """

    first: str
    second: str
    first_better: float | None = None
    second_better: float | None = None
    error: float | None = None
    break_even: list[BreakEven] = field(default_factory=list)
    drivers: list[Driver] = field(default_factory=list)


LEVELS = [i / 400 for i in range(1, 400)]
