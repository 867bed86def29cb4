from fractions import Fraction

import pytest
from support.oracle import series
from support.verdicts import compare

from netrel.evaluate import polynomials


def near_touch(gap):
    """Designs whose difference is r (r − 1/2) (r − 1/2 − gap) (1 − r), scaled: tables can give any polynomial."""
    a, b = Fraction(1, 2), Fraction(1, 2) + gap
    terms = {1: a * b, 2: -(a + b + a * b), 3: 1 + a + b, 4: Fraction(-1)}
    total = sum(c for c in terms.values() if c > 0)
    return [series({"table": {n: str(c * s / total) for n, c in terms.items() if c * s > 0}}, "x") for s in (1, -1)]


def test_a_touch_is_not_a_crossing():
    found = compare(*near_touch(Fraction(0))).any_lifetime
    assert (found.verdict, found.proved, found.crossings, found.touches) == ("first", True, [], [0.5])


@pytest.mark.parametrize("most_terms", [polynomials.MAX_TERMS, 0])
def test_crossings_a_millionth_apart_are_both_found(most_terms, monkeypatch):
    monkeypatch.setattr(polynomials, "MAX_TERMS", most_terms)
    found = compare(*near_touch(Fraction(1, 10**6))).any_lifetime
    assert found.proved
    assert found.crossings == pytest.approx([0.499999, 0.5], rel=1e-14)
