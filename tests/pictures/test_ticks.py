"""Every tick shows its whole value, in the unit that its axis names."""

import pytest
from matplotlib.figure import Figure
from support.oracle import SPECS

import netrel


def shown(axis):
    """Each tick that is in view: where it is, and the number that it reads as."""
    axis.figure.draw_without_rendering()
    low, high = sorted(axis.get_view_interval())
    assert axis.get_offset_text().get_text() == ""
    ticks = [
        (x, float(text.get_text().replace(",", ""))) for x, text in zip(axis.get_ticklocs(), axis.get_ticklabels())
    ]
    ticks = [tick for tick in ticks if low <= tick[0] <= high]
    assert len(ticks) >= 2
    return ticks


def new_axes():
    return Figure().add_subplot()


def test_a_sweep_over_a_narrow_range_has_no_offset():
    spec = netrel.loads("{parameters: {r: 0.9}, units: {x: {reliability: r}}, designs: {net: x}}")
    ax = netrel.sweep(spec, {"r": "0.990390..0.990407:0.000001"}).plot(new_axes())
    assert ax.get_ylabel() == "reliability (%)"
    assert all(words == pytest.approx(100 * x, rel=1e-9) for x, words in shown(ax.yaxis))
    assert all(words == pytest.approx(x, rel=1e-9) for x, words in shown(ax.xaxis))


@pytest.mark.parametrize("kind", ["survival", "failure", "hazard", "unavailability"])
def test_a_mission_in_years_has_ticks_in_years_over_data_in_hours(kind):
    ax = netrel.load(SPECS / "raid.yaml")["raid6"].plot(new_axes(), kind)
    assert ax.get_xlabel() == "time (years)"
    assert all(words == pytest.approx(x / 8760, rel=1e-6) for x, words in shown(ax.xaxis))
    size = {"survival": 100, "hazard": 8760}.get(kind, 1)
    assert all(words == pytest.approx(x * size, rel=1e-12, abs=1e-30) for x, words in shown(ax.yaxis))


def test_a_swept_time_is_shown_in_the_unit_that_it_was_typed_in():
    ax = netrel.sweep(netrel.load(SPECS / "jobs/safety-loop.yaml"), {"T": "3months,1y,3y"}).plot(new_axes())
    assert ax.get_xlabel() == "T (months)" and all(words == pytest.approx(x / 730) for x, words in shown(ax.xaxis))
