import math

from support.accuracy import X, close
from support.oracle import one, parallel
from support.references import LAWS


def test_the_ends_of_time():
    net = one({"series": ["x", "relay"]}, x=X, relay={"reliability": 0.9})
    assert net.sf([-1, 0, math.inf]).tolist() == close([1, 0.9, 0])
    assert (net.pdf(-1), net.ppf(0.05), net.ppf(1), net.ppf(0)) == (0, 0, math.inf, 0)
    bounded = one(parallel(2, "x"), x=LAWS["uniform"][0])
    assert bounded.ppf([0, 1]).tolist() == [0.25, 4]
    assert math.isnan(bounded.hazard(5)) and bounded.pdf(5) == 0
