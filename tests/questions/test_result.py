import pytest
from matplotlib import pyplot
from support.showing import STATION

import netrel


def test_results_plot_on_axes_and_show_in_a_notebook():
    spec = netrel.load(STATION)
    net, comparison = spec["banks"], netrel.compare(*spec.values())
    results = [comparison, netrel.simulate(net, 100), netrel.importance(net), netrel.sweep(spec, {"n": [1, 2]})]
    for result in [net, *results]:
        ax = pyplot.subplots()[1]
        assert result.plot(ax) is ax and ax.has_data() and result.plot() is not ax
        pyplot.close("all")
    assert all("<table>" in result._repr_html_() and "banks" in repr(result) for result in [*results, netrel.cuts(net)])
    assert "valve" in net._repr_svg_() and repr(net) == "<Network 'banks': 3 × pump and 3 × valve>"
    t, s = comparison.plot().lines[1].get_data()
    assert s == pytest.approx(net.sf(t))
