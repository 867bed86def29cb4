import math

import mpmath as mp
import pytest
from support.accuracy import X, agree, close
from support.oracle import grid, load, one, parallel, series, vote
from support.references import COUNTS


@pytest.mark.parametrize(
    ("block", "order", "weight"),
    [
        (parallel(2, "x"), 1, 2),
        (series(COUNTS["poisson"][0], "x"), 1, 4 / math.expm1(4)),
        (series(COUNTS["table"][0], "x"), 2, 0.25),
        (parallel(COUNTS["pascal"][0], "x"), 1, 12),
        (vote(2, COUNTS["poisson"][0], "x"), 2, 8 / -math.expm1(-4)),
        (vote(2, COUNTS["table"][0], "x"), 2, 16),
        (vote(3, 5, "x"), 3, 10),
        ({"k_of_n": {"k": 2, "of": ["x", "x", series(2, "x")]}}, 2, 1),
        (grid(3), 4, 6),
    ],
)
def test_logarithms_and_hazard_stay_right_far_beyond_underflow(block, order, weight):
    net = one(block, x=X)  # late in life, S is weight × e^(−order × t)
    assert net.logsf(1e4) == close(math.log(weight) - order * 1e4, 1e-14)
    assert net.hazard([1e4, 1e12]) == close([order, order])


def test_a_mesh_has_a_right_log_failure_probability_beyond_underflow():
    assert one(grid(3), x=X).logcdf(1e-200) == close(math.log(2) - 400 * math.log(10), 1e-14)


def test_the_density_at_time_zero_is_its_limit():
    half = {"weibull": {"shape": 0.5, "scale": 4}}
    assert [one(parallel(n, "x"), x=half).pdf(0) for n in (1, 2, 3)] == [math.inf, pytest.approx(0.25), 0]
    assert one(series(3, "x"), x=X).hazard(0) == close(3)
    assert one(grid(3), x=X).pdf(0) == 0


def test_links_that_fail_by_length():
    links = [["a", "b", {"km": 2.5}], ["b", "c", {"km": 1e-9}], ["a", "c", {"km": 40}]]
    graph = {
        "graph": {"source": "a", "target": "c", "link": {"per": "km", "of": {"series": ["x", "x"]}}, "links": links}
    }
    net = load({"net": graph}, {"x": X})["net"]
    agree(net, lambda t: 1 - (1 - mp.exp(-2 * t * (2.5 + mp.mpf("1e-9")))) * (1 - mp.exp(-80 * t)), 1e-20)
    assert net.units == {"x": 85.000000002}
