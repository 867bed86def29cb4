"""What a design's figures are called. The same number has another name under repair, or under proof tests."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import assert_never

from netrel.model.design import Design, Regime


@dataclass(frozen=True)
class Terms:
    works: str = "reliability"  # the figure that the JSON calls `reliability`
    fails: str = "failure probability"  # 1 minus that
    to_fail: str = "fail"  # as in "is less likely to fail"
    leading_fails: str = "failure probability"  # 1 minus the leading measure, which bounds and importance are about
    leading_to_fail: str = "fail"
    life: str = "life"
    long_run: str = "long-run unavailability"
    long_run_instant: str = "in the long run"  # the time that stands for the long run, where one is needed


_STEADY = Terms("availability", "unavailability", "be down", "unavailability", "be down")
_REPAIRED = Terms(leading_fails="unavailability", leading_to_fail="be down", life="time to first failure")
_TESTED = replace(_REPAIRED, long_run="PFDavg", long_run_instant="at the end of a period of tests")


def terms_of(design: Design) -> Terms:
    regime = design.regime
    match regime:
        case Regime.UNREPAIRED:
            return Terms()
        case Regime.CONSTANT_AVAILABILITY:
            return _STEADY
        case Regime.REPAIRABLE:
            return _TESTED if design.tests else _REPAIRED
        case _:
            assert_never(regime)


def common_terms(designs: Iterable[Design]) -> Terms:
    """Terms for one heading over several designs."""
    each = {terms_of(design) for design in designs}
    if repairable := each & {_REPAIRED, _TESTED}:
        return _TESTED if repairable == {_TESTED} else _REPAIRED
    return _STEADY if _STEADY in each else Terms()


def with_article(term: str) -> str:
    return f"an {term}" if term[0] in "aeiou" else f"a {term}"
