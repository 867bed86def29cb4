"""After many threads, or an interruption anywhere, a network still gives the values that a fresh one does."""

import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest
from support.clocks import Clock
from support.mixed import loaded

from netrel.running import OutOfTime, time_budget

UNITS = {
    "disk": {"mtbf": 1e5, "repair": 24},
    "valve": {"rate": 1e-5, "tested": 720},
    "diesel": {"reliability": 0.99},
    "pump": {"weibull": {"shape": 1.5, "scale": 1e4}},
}
DESIGNS = {
    "stiff": {"k_of_n": {"k": 6, "count": 9, "of": "disk", "crews": 1}},
    "started": {"parallel": ["disk", "disk", "diesel"]},
    "tested": {"k_of_n": {"k": 2, "of": ["valve", "valve", "disk"]}},
    "sizes": {"parallel": {"count": {"binomial": {"n": 4, "p": 0.5}}, "of": "disk"}},
    "spares": {"standby": {"count": 2, "of": "pump"}},
}
TIMES = [10.0**n for n in (1, 9, 3, 14, 5, 7, 2, 11)]


def fresh(name):
    return loaded({"units": UNITS, "designs": {name: DESIGNS[name]}})[name]


@pytest.fixture
def restless_threads():
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    yield
    sys.setswitchinterval(before)


@pytest.mark.parametrize("name", DESIGNS)
def test_threads_leave_no_trace(name, restless_threads):
    expected, median = fresh(name).cdf(TIMES), fresh(name).median()
    for _ in range(6):
        network = fresh(name)
        with ThreadPoolExecutor(4) as pool:
            middle = pool.submit(network.median)
            assert list(pool.map(network.cdf, TIMES)) == pytest.approx(expected, rel=1e-9)
        assert network.cdf(TIMES) == pytest.approx(expected, rel=1e-9) and middle.result() == pytest.approx(median)


@pytest.mark.parametrize("name", DESIGNS)
def test_an_interruption_leaves_no_trace(name, monkeypatch):
    expected, network = fresh(name).cdf(TIMES), fresh(name)
    Clock(monkeypatch, 1)
    for steps in np.geomspace(1, 3000, 25):
        with suppress(OutOfTime), time_budget(steps):
            network.cdf(TIMES)
    assert network.cdf(TIMES) == pytest.approx(expected, rel=1e-9)
