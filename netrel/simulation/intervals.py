"""Confidence intervals from the tally of the runs."""

import math
from fractions import Fraction
from statistics import NormalDist

from netrel.simulation.tally import Tally

Interval = tuple[float, float]
_FEW_FAILURES = 30  # below this, the normal approximation is not trusted


class Intervals:
    def __init__(self, confidence: Fraction) -> None:
        self.tail = max(float(1 - confidence) / 2, 1e-300)
        self.z = -NormalDist().inv_cdf(self.tail)

    def of_proportion(self, hits: int, n: int) -> Interval:
        """Clopper and Pearson's interval, which has width even when nothing was seen."""
        from scipy.special import betainccinv, betaincinv

        low = float(betaincinv(hits, n - hits + 1, self.tail)) if hits else 0.0
        return low, float(betainccinv(hits + 1, n - hits, self.tail)) if hits < n else 1.0

    def of_share_down(self, total: float, squares: float, n: int, failures: int) -> Interval:
        """Of the mean share of the time spent down, from the sums of the runs' shares and of their squares."""
        if failures < _FEW_FAILURES:  # a run is down for at most all its time, so the runs that failed bound it
            return 0.0, self.of_proportion(failures, n)[1]
        mean = float(total) / n
        half = self.z * math.sqrt(max(squares / n - mean**2, 0) / max(n - 1, 1))
        return max(0.0, mean - half), mean + half

    def of_count(self, total: float, squares: float, n: int, failures: int) -> Interval:
        """Of the mean number of outages.

        If few runs had any, it spans two intervals: that of the share of those runs, times their mean; and Student's,
        which allows for how much the runs differ.
        """
        from scipy.special import stdtrit

        if failures >= _FEW_FAILURES:
            return self.of_share_down(total, squares, n, failures)
        mean, each = float(total) / n, float(total) / failures if failures else 1.0
        low, high = self.of_proportion(failures, n)
        half = -float(stdtrit(max(n - 1, 1), self.tail)) * math.sqrt(max(squares / n - mean**2, 0) / max(n - 1, 1))
        return max(min(low * each, mean - half), 0.0), max(high * each, mean + half)

    def of_mean(self, tally: Tally, std: float) -> Interval:
        """Student's interval."""
        from scipy.special import stdtrit

        half = -float(stdtrit(tally.n - 1, self.tail)) * std / math.sqrt(tally.n)
        return tally.mean - half, tally.mean + half

    def of_deviation(self, tally: Tally, std: float) -> Interval | None:
        """By the normal approximation to the logarithm of the variance, whose spread depends on the kurtosis."""
        n, (squares, _, fourth_powers) = tally.n, tally.sums
        if not 0 < fourth_powers < math.inf:
            return None
        kurtosis = n * fourth_powers / squares**2
        factor = math.exp(self.z * math.sqrt(max(kurtosis - (n - 3) / (n - 1), 0) / n) / 2)
        return std / factor, std * factor
