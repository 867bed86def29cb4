import pytest

import netrel


def test_times_that_are_four_hundred_decades_apart_are_averaged_together():
    pump = netrel.unit("pump", {"rate": 1, "repair": "1/3"})
    # At first it is down with probability t, whose mean is t / 2. In the end it is down a quarter of the time.
    assert list(pump.mean_unavailability([1e-200, 1e200])) == pytest.approx([5e-201, 0.25], rel=1e-9, abs=0)
