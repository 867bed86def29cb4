import mpmath as mp
from support.verdicts import compare, held_to_the_oracle, leader_at


def test_every_crossing_of_two_sawtooth_curves_is_listed():
    """1-out-of-2 against 2-out-of-3 that is tested three times as often. Each is new after every test."""
    units = {"y": {"rate": "0.02", "tested": 3}, "q": {"rate": "0.0195", "tested": 1}}
    found = compare({"parallel": ["y", "y"]}, {"k_of_n": {"k": 2, "count": 3, "of": "q"}}, units).given_lifetimes

    def gap(t):
        def pair(age):
            return 1 - mp.expm1(-mp.mpf("0.02") * age) ** 2

        def vote(age):
            return 3 * (s := mp.exp(-mp.mpf("0.0195") * age)) ** 2 - 2 * s**3

        t = mp.mpf(t)
        return mp.sign(pair(3) ** (mp.floor(t / 3)) * pair(t % 3) - vote(1) ** (mp.floor(t)) * vote(t % 1)) if t else 0

    assert found.proved and len(found.crossings) > 20
    with mp.workdps(40):
        around = [x * step for x in found.crossings for step in (1 - 1e-12, 1 + 1e-12)]
        assert all(leader_at(found, t) == gap(t) for t in [*around, *(n / 20 for n in range(1, 4000)), 1e9])


def test_a_gain_of_a_billionth_in_each_period_is_proved_for_ever():
    units = {name: {"rate": 0.05, "tested": 2, "repair": time} for name, time in (("x", 0.25), ("y", 0.25000001))}
    assert held_to_the_oracle({"parallel": ["x", "x"]}, {"parallel": ["y", "y"]}, units).verdict == "first"


def test_curves_that_touch_at_every_test_are_not_proved_to_do_anything_else():
    units = {"w": {"weibull": {"shape": 2, "scale": 10}, "tested": 2}, "x": {"rate": 0.02}}
    found = compare("w", "x", units, at=[1, 2], budget=3)
    assert not found.given_lifetimes.proved and [(m.better, m.proved) for m in found.at] == [
        ("first", True),
        (None, False),
    ]
