"""Importances under proof tests, against their defining integrals in mpmath."""

import mpmath as mp
import pytest

import netrel

SPEC = """
mission: 5
units:
  valve: {rate: 0.01, tested: 3}
  sensor: {weibull: {shape: 1.5, scale: 9}, tested: {every: 1, first: 0.5}}
  logic: {rate: 0.05, repair: 0.01}
designs: {loop: {series: [valve, {parallel: [sensor, logic]}]}}
"""


def chances(t):
    return {
        "valve": -mp.expm1(-0.01 * (t % 3)),
        "sensor": -mp.expm1(-(((t if t < 0.5 else (t - 0.5) % 1) / 9) ** 1.5)),
        "logic": 0.05 / 100.05 * -mp.expm1(-100.05 * t),
    }


def mean(figure, end):
    edges = sorted({0, 0.05, 3, *(n + 0.5 for n in range(5)), end})
    return float(mp.quad(lambda t: figure(chances(t)), [x for x in edges if x <= end]) / end)


def down(q):
    return 1 - (1 - q["valve"]) * (1 - q["sensor"] * q["logic"])


@pytest.mark.parametrize("at", [None, [1, 3.2]])
def test_each_measure_is_its_formula_with_means_for_probabilities(at):
    found, end = netrel.importance(netrel.loads(SPEC)["loop"], at).to_dict(), max(at or [5])
    assert (found["measure"], found["averaged"]["t"]) == ("availability", end)
    risk = mean(down, end)
    for row in found["averaged"]["importance"]:
        unit = row["unit"]
        failed, perfect = (mean(lambda q, x=x, unit=unit: down(q | {unit: x}), end) for x in (1, 0))
        cut = (lambda q: q["valve"]) if unit == "valve" else lambda q: q["sensor"] * q["logic"]
        expected = {"birnbaum": failed - perfect, "criticality": 1 - perfect / risk, "raw": failed / risk}
        expected |= {"rrw": risk / perfect, "fussell_vesely": mean(cut, end) / risk}
        assert {key: row[key] for key in expected} == pytest.approx(expected, rel=1e-7)


def test_the_text_leads_with_the_unit_that_causes_most_of_the_pfdavg():
    """At the end of the mission the valve has just been tested, and the sensor has the larger share."""
    spec = """
mission: 25 years
units: {valve: {fit: 900, tested: 6 years}, sensor: {fit: 1000, tested: 1 year}}
designs: {loop: {series: [valve, sensor]}}
"""
    found = netrel.importance(netrel.loads(spec)["loop"], by="criticality")
    assert found.ranked()[0]["unit"] == "sensor" and found.averaged.ranked()[0]["unit"] == "valve"
    assert str(found).startswith(
        "The largest share of the risk is that of valve: 84% of the PFDavg of loop over 25 years."
    )


def test_without_a_time_the_average_is_that_of_the_long_run():
    vote = netrel.k_of_n(2, netrel.unit("x", {"rate": 1e-6, "tested": 1000}), count=3, common_cause=0.05)
    found = netrel.importance(vote, by="criticality")
    cause = found.averaged.ranked()[0]
    alone = 1 + mp.expm1(-5e-5) / 5e-5
    assert found.averaged.at == [None] and "that of common cause" in str(found)
    assert cause["criticality"] == pytest.approx(float(alone) / vote.long_run().unavailability, rel=1e-5)


def test_a_unit_that_has_all_the_risk_has_an_infinite_reduction_worth():
    found = netrel.importance(netrel.unit("x", {"rate": 1e-3, "tested": 10, "repair": 1}), at=100).averaged
    assert found.criticality[0, 0] == pytest.approx(1) and found.rrw[0, 0] == float("inf")
