import itertools
import math

import numpy as np
import pytest

import netrel

BOARD = netrel.unit("board", {"weibull": {"shape": 2, "scale": 9000}})


@pytest.mark.parametrize("coverage", [[0.9, 0.8, 0.7], [1, 0.5, 1], [0.9, 0, 0.9], [0, 0, 0]])
def test_unlike_members_against_all_their_states(coverage):
    members = [netrel.unit(f"u{i}", {"weibull": {"shape": 1 + i / 2, "scale": 1000 + 300 * i}}) for i in range(5)]
    block = netrel.k_of_n(2, members, coverage=coverage)
    for t in (1e-4, 700, 2500):
        chances, failed = [(member.sf(t), member.cdf(t)) for member in members], 0
        for downs in itertools.product((0, 1), repeat=5):
            stops = 1 - math.prod(coverage[: sum(downs)]) if sum(downs) <= 3 else 1
            failed += stops * math.prod(own[down] for own, down in zip(chances, downs))
        assert block.cdf(t) == pytest.approx(failed, rel=1e-10, abs=0)


def test_under_a_load_too():
    """Each failure is covered or not whatever its time, and with a load of 1 the total rate stays that of three."""
    block = netrel.parallel(netrel.unit("x", {"rate": 1}), count=3, load=1, coverage=0.9)
    assert block.mean() == pytest.approx((1 + 0.9 + 0.81) / 3, rel=1e-8)


def test_one_more_member_may_do_harm_and_that_is_proved():
    two, three = (netrel.parallel(BOARD, count=n, coverage=0.92) for n in (2, 3))
    found = netrel.compare(two, three).given_lifetimes
    assert found.proved and found.verdict == "crossing" and found.ahead_at_start == "first"
    assert two.sf(found.crossings[0]) == pytest.approx(three.sf(found.crossings[0]), rel=1e-11)
    better = netrel.compare(netrel.parallel(BOARD, count=3, coverage=0.95), three).given_lifetimes
    assert better.proved and better.verdict == "first"


def test_an_empty_place_is_no_failure():
    with_a_gap = netrel.parallel(BOARD, netrel.absent, BOARD, coverage=0.9)
    assert with_a_gap.sf(5000) == pytest.approx(netrel.parallel(BOARD, count=2, coverage=0.9).sf(5000), rel=1e-13)


def test_it_is_one_position_and_a_simulation_agrees():
    block = netrel.parallel(BOARD, count=3, coverage=0.8)
    design = netrel.series(block, netrel.unit("x", 0.9))
    assert netrel.importance(design, 8000).birnbaum[:, 0] == pytest.approx([0.9, block.sf(8000)], rel=1e-10)
    assert np.mean(block.rvs(100_000, random_state=1) > 8000) == pytest.approx(block.sf(8000), abs=0.006)


def test_the_best_count_is_not_the_largest():
    board = netrel.unit("board", {"reliability": 0.9, "cost": 1})
    found = netrel.optimize(netrel.parallel(board, count=netrel.choose(range(1, 7)), coverage=0.9), limits={"cost": 6})
    assert found.unreliability == pytest.approx(
        min(netrel.parallel(board, count=n, coverage=0.9).cdf() for n in range(1, 7))
    )
    assert found.unreliability == pytest.approx(0.01 + 0.18 * 0.1)
