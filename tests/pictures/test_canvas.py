import re

from matplotlib import pyplot
from support.showing import STATION

import netrel
from netrel.pictures import canvas


def test_plotting_leaves_the_callers_settings_and_colours_alone():
    net = netrel.load(STATION)["banks"]
    with pyplot.style.context("dark_background"):
        before = dict(pyplot.rcParams)
        assert net.plot().xaxis.label.get_color() == "white" and dict(pyplot.rcParams) == before
        assert "#ffffff" not in re.findall(r"<text[^>]*fill: (#\w+)", netrel.report(net))
    with pyplot.rc_context():
        with canvas.style():
            pyplot.rcParams["interactive"] = True  # as a notebook's backend does when the first figure opens
        assert pyplot.rcParams["interactive"]
    pyplot.close("all")
