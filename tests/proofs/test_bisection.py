import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from support.oracle import designs, parallel, series, vote
from support.references import COUNTS, reference
from support.verdicts import compare, leader_at, sign

from netrel.evaluate import polynomials


@given(designs("x", True, 9), designs("x", True, 9))
def test_ball_arithmetic_finds_what_the_polynomial_does(a, b):
    exact = compare(a, b).any_lifetime
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(polynomials, "MAX_TERMS", 0)
        balls = compare(a, b, budget=2).any_lifetime
    if balls.proved:
        assert (balls.verdict, balls.ahead_at_start) == (exact.verdict, exact.ahead_at_start)
        assert balls.crossings == pytest.approx(exact.crossings, rel=1e-14)
    else:
        assert exact.verdict == "equal" or exact.touches


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize("shape", ["sizes", "subnets", "tie", "vote"])
def test_every_count_is_proved_and_its_crossings_are_right_to_twelve_digits(count, shape):
    n = COUNTS[count][0]
    a, b = {
        "sizes": (series(3, parallel(n, "x")), parallel(3, series(n, "x"))),
        "subnets": (series(n, parallel(3, "x")), parallel(n, series(2, "x"))),
        "tie": (parallel(n, series(2, "x")), series(2, parallel(n, "x"))),
        "vote": (vote(2, n, "x"), "x"),
    }[shape]
    found = compare(a, b).any_lifetime
    assert found.proved
    near = [q + side * 1e-12 * min(q, 1 - q) for q in found.crossings for side in (-1, 1)]
    with mp.workdps(120):
        for q in [1e-12, 1e-4, *np.arange(0.03, 1, 0.07).tolist(), 1 - 1e-9, *near]:
            assert sign(reference(a, 1 - mp.mpf(q)) - reference(b, 1 - mp.mpf(q))) == leader_at(found, q)


def test_a_vote_of_a_million_crosses_one_unit_at_a_half():
    found = compare(vote(500_001, 1_000_001, "x"), "x").any_lifetime
    assert (found.proved, found.crossings) == (True, [0.5])
