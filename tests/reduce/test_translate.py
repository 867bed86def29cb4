import math
import pickle

import numpy as np
import pytest
from support.oracle import one, parallel, series
from support.structures import X, chain

import netrel


def test_a_billion_copies():
    assert one(series(10**9, "x"), x={"exponential": {"mean": 1e9}}).mean() == pytest.approx(1, rel=1e-9)
    assert one(parallel(10**9, "x"), x=X).mean() == pytest.approx(math.log(1e9) + np.euler_gamma, rel=1e-9)


def test_a_chain_of_twenty_thousand_blocks_needs_no_recursion():
    net = chain(20_000, lambda i: f"{{{('series', 'parallel')[i % 2]}: [%(last)s, b0]}}")
    r = math.exp(-0.5)
    limit = r / (1 - r + r * r)  # the fixed point of s → r + (1 − r) r s
    assert pickle.loads(pickle.dumps(net)).sf(0.5) == pytest.approx(limit, rel=1e-12)
    assert abs((net.rvs(400, random_state=0) > 0.5).mean() - limit) < 0.08
    assert "<svg" in net._repr_svg_()


def test_blocks_that_double_two_hundred_times():
    net = chain(200, lambda i: "{series: [%(last)s, %(last)s]}")
    assert net.units == {"b0": 2**200}
    assert net.mean() == pytest.approx(2.0**-200, rel=1e-9, abs=0)
    with pytest.raises(netrel.NetrelError, match="too many positions"):
        netrel.importance(net)
    shared = chain(200, lambda i: "{parallel: [%(last)s, %(last)s]}" if i else "{series: [b0, x]}", "shared")
    assert shared.sf(2) == pytest.approx(math.exp(-2), rel=1e-12)
