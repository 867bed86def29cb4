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
