import itertools

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from support.oracle import SPECS

import netrel
from netrel.pictures import canvas, panels

ALL_SPECS = sorted(SPECS.rglob("*.yaml"))


def assert_labels_are_clear(figure):
    with canvas.style():
        renderer = FigureCanvasAgg(figure).get_renderer()
        figure.draw(renderer)
        texts = []
        for ax in figure.axes:
            legend = ax.get_legend().get_texts() if ax.get_legend() else []
            texts += [*ax.texts, *legend, ax._left_title, ax.xaxis.label, ax.yaxis.label]
            for axis in (ax.xaxis, ax.yaxis) if ax.axison else ():
                low, high = sorted(axis.get_view_interval())
                texts += [tick.label1 for tick in axis.get_major_ticks() if low <= tick.get_loc() <= high]
        boxes = [(text.get_text(), text.get_window_extent(renderer).padded(-1)) for text in texts if text.get_text()]
    assert [name for name, box in boxes if not all(figure.bbox.contains(x, y) for x, y in box.corners())] == []
    assert [(a, b) for (a, one), (b, other) in itertools.combinations(boxes, 2) if one.overlaps(other)] == []
    assert boxes


@pytest.mark.parametrize("path", ALL_SPECS, ids=lambda path: path.stem)
def test_no_label_overlaps_or_is_cut_off(path):
    spec = netrel.load(path)
    assert netrel.check(spec) == []
    if "choose" in path.read_text("utf-8"):
        (best,) = (
            netrel.optimize(network, minimize="mass" if path.stem == "payload" else None) for network in spec.values()
        )
        assert_labels_are_clear(panels.figure(best._panels()))
        spec = {"best": best.network}
    assert_labels_are_clear(netrel.draw(spec))
    found = netrel.compare_all(spec) if len(spec) == 2 else netrel.summarize(spec)
    assert_labels_are_clear(panels.figure(found._panels()))
