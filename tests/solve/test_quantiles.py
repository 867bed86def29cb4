import math

from hypothesis import given, settings
from hypothesis import strategies as st
from support.accuracy import X, close, nests
from support.oracle import one
from support.references import LAWS


@settings(max_examples=40)
@given(nests(), st.sampled_from(["weibull", "gamma", "lognormal"]), st.sampled_from([1e-280, 1e-12, 0.1, 0.5]))
def test_quantiles_invert_both_tails(block, law, p):
    net = one(block, x=LAWS[law][0])
    if p < net.sf(0):
        assert net.sf(net.isf(p)) == close(p, 1e-9)
    if p > net.cdf(1e-300):
        assert net.cdf(net.ppf(p)) == close(p, 1e-9)


def test_a_quantile_at_the_level_of_a_flat_stretch_is_its_start():
    late = {"uniform": {"low": 5, "high": 10}}
    for p in (0.95, 0.3, 0.999999, 1e-9):
        net = one({"parallel": ["x", "y"]}, x={"reliability": p}, y=late)
        assert net.isf(p) == 10 and net.isf(p * (1 - 1e-9)) == math.inf
        assert one({"series": ["x", "y"]}, x={"reliability": p}, y=late).isf(p) == 0
        assert one({"parallel": ["x", "y"]}, x={"reliability": p}, y=X).isf(p) == math.inf
    steps = {"series": [{"parallel": ["x", "y"]}, "z"]}
    assert one(steps, x={"reliability": 0.95}, y=late, z={"uniform": {"low": 20, "high": 30}}).ppf(0.05) == 10
