from matplotlib.figure import Figure
from support.oracle import SPECS
from support.showing import svg_text

import netrel


def test_a_hazard_is_drawn_only_if_it_changes(run):
    for name, is_drawn in (("raid", False), ("unattended", True)):
        run("compare", SPECS / f"{name}.yaml", "--plot", "p.svg")
        assert ("Hazard" in svg_text("p.svg")) == is_drawn


def test_a_sawtooth_has_its_tips_its_average_and_the_sil_bands():
    valve = netrel.unit("valve", {"fit": 900, "tested": "1 year"})
    ax = valve.plot(Figure().add_subplot(), "unavailability")
    curve, average = ax.get_lines()
    assert max(curve.get_ydata()) == valve.unavailability("1 year")
    assert average.get_ydata()[0] == valve.long_run().unavailability
    assert {text.get_text(): text.get_position()[1] for text in ax.texts}["SIL 2"] == 10**-2.5


def test_a_sawtooth_that_keeps_rising_is_drawn_over_the_whole_mission_that_it_is_averaged_over():
    units = "{pump: {rate: 0.05/year, tested: 1 month}, tank: {mtbf: 900 years}}"
    spec = netrel.loads(f"{{mission: 12 years, units: {units}, designs: {{net: {{series: [pump, tank]}}}}}}")
    assert spec["net"].plot(Figure().add_subplot(), "unavailability").get_xlim() == (0, 12 * 8760)


def test_the_axis_of_bars_ends_at_a_probability_of_one():
    likely, certain = netrel.unit("likely", 0.57), netrel.unit("certain", 0)
    assert netrel.compare(likely, certain).plot().get_xlim()[1] == 1
