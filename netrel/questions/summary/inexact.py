"""Figures that are only bounded or simulated, in words. Each always shows its range, and says how it is known."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import NamedTuple

from netrel.output.digits import apart, number
from netrel.solve.estimates import CONFIDENCE, Estimate

INTERVAL = f"{float(CONFIDENCE):.0%} interval"
_CLOSE = 0.1  # the ratio of two bounds, below which the lower says too little to be shown


class Range(NamedTuple):
    """A figure lies between `low` and `high`: surely, or if it has a simulated `value`, with some confidence."""

    low: float
    high: float
    value: float | None = None

    @classmethod
    def of(cls, estimate: Estimate) -> "Range":
        return cls(*estimate.interval, estimate.value)

    @property
    def is_simulated(self) -> bool:
        return self.value is not None

    @property
    def guess(self) -> float:
        """For a ranking. An upper bound on a first failure is the close one, where failures are rare."""
        return self.high if self.value is None else self.value

    def in_units_of(self, size: float) -> "Range":
        return Range(self.low / size, self.high / size, None if self.value is None else self.value / size)

    def ends(self) -> tuple[str, str]:
        """Rounded outward, with the digits that tell them apart."""
        digits = min(apart([self.low, self.high], 2) + 1, 9)
        low, high = (
            float(Context(digits, way).create_decimal_from_float(end))
            for end, way in ((self.low, ROUND_FLOOR), (self.high, ROUND_CEILING))
        )
        return number(low, digits), number(high, digits)

    def _about(self) -> str:
        return number(float(f"{self.value:.{min(apart([self.low, self.high], 2) + 1, 9)}g}"))

    def words(self, unit: str = "") -> str:
        """For a sentence.

        >>> Range(1e-14, 8.985e-10).words(), Range(0.0701, 0.0723, 0.0712).words()
        ('at most 8.99e-10', 'about 0.0712 (simulated; 95% interval 0.07 to 0.0724)')
        """
        low, high = self.ends()
        if self.value:
            return f"about {self._about()}{unit} (simulated; {INTERVAL} {low} to {high})"
        if self.is_simulated:
            return f"below {high}{unit} (simulated, with no failure seen; the end of a {INTERVAL})"
        if not self.high:
            return f"0{unit}"
        return f"between {low} and {high}{unit}" if self.low > _CLOSE * self.high else f"at most {high}{unit}"

    def cell(self) -> str:
        """For a table."""
        low, high = self.ends()
        return f"{self._about()} (simulated: {low} to {high})" if self.is_simulated else self.words()


def tighter(bounds: tuple[float, float] | None, estimate: Estimate | None) -> Range | None:
    """Of a probability's bounds and its estimate, the one that says more. An estimate is kept within the bounds."""
    sure = Range(*bounds) if bounds and bounds != (0, 1) else None
    seen = Range.of(estimate) if estimate else None
    if sure and seen:
        low, high = max(sure.low, seen.low), min(sure.high, seen.high)
        says_more = low < high and seen.high - seen.low < sure.high - sure.low
        return Range(low, high, min(max(seen.guess, low), high)) if says_more else sure
    return sure or seen
