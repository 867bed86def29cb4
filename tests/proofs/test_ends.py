import mpmath as mp
import pytest
from support.oracle import parallel, series
from support.verdicts import compare


def test_crossings_next_to_either_end_are_found_without_expanding():
    with mp.workdps(50):
        root = mp.findroot(lambda q: (1 - q * q) ** 10**10 - (1 - q), mp.mpf("1.1e-10"))
    early = compare(series(10**10, parallel(2, "x")), "x").any_lifetime
    late = compare(parallel(10**10, series(2, "x")), "x", {"x": {"exponential": {"rate": 1}}})
    assert early.proved and late.any_lifetime.proved and late.given_lifetimes.proved
    assert early.crossings == pytest.approx([float(root)], rel=1e-14, abs=0)
    assert late.given_lifetimes.crossings == pytest.approx([float(-mp.log(root))], rel=1e-13)


@pytest.mark.parametrize("life", [{"rate": 0.1}, {"weibull": {"shape": 1.5, "scale": 10}}])
@pytest.mark.parametrize("count", [2, 3])
def test_a_lower_beta_factor_wins_in_parallel_though_the_leading_terms_tie(life, count):
    """For a pair, the reliability is 2 s − s^(2 − β)."""
    high, low = ({"parallel": {"count": count, "of": "x", "common_cause": beta}} for beta in (0.1, 0.037))
    found = compare(high, low, {"x": life})
    assert [(x.verdict, x.proved) for x in (found.given_lifetimes, found.any_lifetime)] == [("second", True)] * 2
