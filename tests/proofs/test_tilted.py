import mpmath as mp
import pytest
from support.verdicts import compare


@pytest.mark.parametrize("rate", ["1.001", "1.000000001"])
def test_a_crossing_is_found_where_both_designs_have_all_but_failed(rate):
    """A cold pair decays as t exp(−λt). It trails a warm one in the end, if its units fail ever so slightly faster."""
    cold, warm = {"standby": {"count": 2, "of": "y"}}, {"standby": {"count": 2, "of": "x", "dormant": 0.5}}
    found = compare(cold, warm, {"x": {"rate": 1}, "y": {"rate": rate}}).given_lifetimes
    with mp.workdps(50):
        excess = mp.mpf(rate) - 1
        crossing = mp.findroot(lambda u: mp.log((1 + mp.mpf(rate) * u / excess) / 3) - u, 10) / excess
    assert (found.proved, found.ahead_at_start) == (True, "first")
    assert found.crossings == [pytest.approx(float(crossing), rel=1e-12)]
