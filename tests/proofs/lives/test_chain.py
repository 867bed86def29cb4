"""Every bound that either solver gives of a Markov chain, against its matrix exponential in mpmath."""

import math
import random
from fractions import Fraction

import mpmath as mp
import pytest
from flint import arb, fmpq

from netrel.laws.lifetimes import exponential
from netrel.laws.numbers import ball, fraction, precision
from netrel.markov.exact_chain import ExactChain
from netrel.proofs import bisection
from netrel.proofs.lives import chain as solvers
from netrel.proofs.lives.chain import ChainLife
from netrel.proofs.points import Rivals
from netrel.reduce.form import Form, Leaf

DIGITS = 120


def made(moves, exits, start=(1,), tests=()):
    """A life from rates."""
    size = len(exits)
    rows = [{j: fmpq(rate) for (i, j), rate in moves.items() if i == state} for state in range(size)]
    distances = [1 if fmpq(rate) else math.inf for rate in exits]
    for _ in exits:
        distances = [min([own, *(distances[j] + 1 for j in row)]) for own, row in zip(distances, rows)]
    chances = [*map(fmpq, start), *[fmpq(0)] * (size - len(start))]
    tests = [(Fraction(instant), targets) for instant, targets in tests]
    chain = ExactChain(rows, list(map(fmpq, exits)), chances, 1 - sum(chances), tests, distances, True)
    return ChainLife(exponential(1), chain, None)


def line(onward, back):
    moves = {(i, i + 1): rate for i, rate in enumerate(onward[:-1])} | {(i + 1, i): rate for i, rate in enumerate(back)}
    return made(moves, [0] * (len(onward) - 1) + [onward[-1]])


CHAINS = {
    "stiff": lambda: line(["3/100000", "2/100000", "1/100000"], [1, 2]),
    "overloaded": lambda: line([5, 4, 3, 2, 1], ["1/2"] * 4),
    "repeated roots": lambda: line([2, 2, 2], []),
    "complex roots": lambda: made({(0, 1): 3, (1, 2): 3, (2, 3): 3, (3, 0): 3}, [0, 0, 0, "1/5"]),
    "two classes": lambda: made(
        {(0, 1): "1/50", (1, 0): 1, (2, 3): "1/5", (3, 2): 1}, [0, "1/40", 0, "1/4"], ["1/2", 0, "2/5"]
    ),
    "partly safe": lambda: made({(0, 1): 1, (0, 2): "1/4", (1, 0): 2}, [0, 1, 0]),
    "tested early": lambda: made({(0, 1): 1}, [0, 2], tests=[("1/3", [0, 0]), ("1/2", [0, 1])]),
    "tested": lambda: made({(0, 1): "1/5", (2, 0): 4}, [0, "1/10", "1/10"], tests=[("1/3", [0, 2, 2]), (1, [0, 0, 2])]),
}


def real(x):
    x = fraction(x) if isinstance(x, fmpq | arb) else Fraction(x)
    return mp.mpf(x.numerator) / x.denominator


def coefficients(chain, t, count):
    """F and its Taylor coefficients at a time."""
    size = chain.size
    generator, row, now = mp.zeros(size + 1), mp.matrix([list(map(real, [*chain.start, chain.lost]))]), 0
    for i, moves in enumerate(chain.moves):
        for j, rate in (*moves.items(), (size, chain.exits[i]), (i, -chain.totals[i])):
            generator[i, j] = real(rate)
    if chain.tests:
        periods, stages, whole = t // chain.tests[-1][0], [], mp.eye(size + 1)
        for (before, _), (instant, targets) in zip([(0, None), *chain.tests], chain.tests):
            jump = mp.matrix([[int(j == target) for j in range(size + 1)] for target in [*targets, size]])
            stages.append((instant, whole := whole * mp.expm(generator * real(instant - before)) * jump))
        row, t = row * whole**periods, t % chain.tests[-1][0]
        now, so_far = max([(0, mp.eye(size + 1)), *(x for x in stages if x[0] <= t)], key=lambda x: x[0])
        row *= so_far
    row *= mp.expm(generator * real(t - now))
    return [(row * generator**j)[size] / math.factorial(j) for j in range(count)], sum(row[0, :size])


def holds(interval, value):
    return abs(real(interval) - value) <= real(interval.rad()) + abs(value) * mp.mpf(10) ** (40 - DIGITS)


@pytest.fixture(
    params=[(name, way) for name in CHAINS for way in ("stepping", "floats") if way != "floats" or "tested" not in name]
)
def life(request, monkeypatch):
    name, way = request.param
    if way == "floats":
        monkeypatch.setattr(solvers, "_CHEAP", 0)
        monkeypatch.setattr(solvers, "_AFFORDABLE", 0)
    with mp.workdps(DIGITS), precision(512):
        yield CHAINS[name]()


def test_probabilities_are_enclosed_closely(life):
    for t in map(Fraction, ("1e-9", "0.01", "0.7", "3.1", "17.3", "60.2")):
        (fails,), works = coefficients(life.chain, t, 1)
        found = life.chances(t)
        assert holds(found[0], works) and holds(found[1], fails)
        assert min(interval.rel_accuracy_bits() for interval in found) > 30


STAGGERED = {(0, 1): "1/2", (0, 2): "3/4"}, [0, "3/4", "1/2"]


def staggered(one, other, period=2):
    """A pair of unlike units, which are tested at these instants."""
    tests = {period: [0, 1, 2], one: [0, 0, 2], other: [0, 1, 0]}
    return made(*STAGGERED, tests=sorted(tests.items(), key=lambda test: Fraction(test[0])))


@pytest.mark.parametrize("name", ["repeated roots", "tested early", "staggered"])
def test_the_exact_value_is_the_reliability(name):
    life = staggered("1/2", "3/2") if name == "staggered" else CHAINS[name]()
    with mp.workdps(DIGITS):
        for t in map(Fraction, ("0", "1/3", "1/2", "2", "7.3")):
            found = sum(real(c) * mp.exp(-real(term.exponent)) for term, c in life.exact_value(t).terms.items())
            assert abs(found - coefficients(life.chain, t, 1)[1]) < 1e-100


def test_a_cycle_ignores_when_the_tests_begin_and_nothing_else():
    assert staggered("1/2", 2).cycle == staggered(1, "1/2").cycle
    assert staggered("1/2", 2).cycle not in (staggered(2, "1/2").cycle, staggered("1/2", 3, period=3).cycle)


@pytest.mark.parametrize("periods", [1, 2, 5])
def test_the_drift_bounds_how_far_a_tested_chain_strays_from_a_steady_fall(periods):
    life = staggered("1/2", "3/2")
    with mp.workdps(DIGITS), precision(512):

        def log_s(t):
            return mp.log(coefficients(life.chain, Fraction(t), 1)[1])

        fall, drift = log_s(400) - log_s(402), real(life.drift(Fraction(2 * periods)).upper())
        starts = [2 * periods + Fraction(n, 2) for n in range(4)]
        strayed = max(abs(log_s(t + 2 * n) - log_s(t) + n * fall) for t in starts for n in (1, 30))
        assert 0 < strayed <= drift < 2 / periods**2


def test_taylor_coefficients_are_enclosed_over_wide_and_narrow_intervals(life):
    pick = random.Random(1).random
    spans = [("0.34", "0.83"), ("7.01", "7.3"), ("0", "0.001"), ("2.5", "2.5000001")]
    for low, high in (map(Fraction, span) for span in spans + [("3", "40"), ("200", "9000")] * (not life.tests)):
        found = life.taylor(ball(low).union(ball(high)), 6)
        for t in (low + (high - low) * Fraction(share) for share in (1e-6, pick(), 1 - 1e-6)):
            assert all(map(holds, found, coefficients(life.chain, t, 7)[0][1:]))
        assert high - low > 1e-6 or found[0].rel_accuracy_bits() > 15


def test_the_onset_and_the_tail_hold_at_all_their_times(life):
    if life.chain.lost == 0:
        factor, order = life.onset(Fraction(1, 100))
        for t in map(Fraction, ("1e-9", "0.004", "0.01")):
            assert holds(factor, coefficients(life.chain, t, 1)[0][0] / real(t) ** order)
    since = next(Fraction(4**n) for n in range(2, 12) if life.tail(Fraction(4**n)))
    for is_anchored in (False, True):
        low, high = life.tail(since + Fraction(1, 7), is_anchored)
        for t in (since + Fraction(1, 7), since * Fraction(11, 10), 3 * since + Fraction(2, 3), 1000 * since):
            works = coefficients(life.chain, t, 1)[1]
            assert (
                real(low.factor) * mp.exp(-real(low.rate * t))
                <= works
                <= real(high.factor) * mp.exp(-real(high.rate * t))
            )


def test_the_decline_over_a_period_is_enclosed_from_then_on():
    life = CHAINS["tested"]()
    with mp.workdps(DIGITS), precision(128):
        found = life.log_decline(Fraction(6), Fraction(3))
        for t in map(Fraction, ("6", "6.2", "6.9", "70.5")):
            assert holds(found, mp.log(coefficients(life.chain, t + 3, 1)[1] / coefficients(life.chain, t, 1)[1]))
    assert found.rel_accuracy_bits() > 15


def test_every_crossing_of_a_chain_with_complex_roots_is_found():
    """A cycle's hazard swings, so it crosses a constant rate that is near its average several times."""
    cycle = made({(i, (i + 1) % 16): 16 for i in range(16)}, [0] * 7 + ["1/5"] + [0] * 8)
    form, rate = Form(), Fraction(124, 10000)
    rivals = Rivals(form, form.add(Leaf("cycle", cycle)), form.add(Leaf("steady", exponential(rate))))
    found = bisection.signs(rivals, Fraction(0), math.inf)
    with mp.workdps(40):

        def gap(t):
            return mp.sign(coefficients(cycle.chain, t, 1)[1] - mp.exp(-real(rate * t)))

        assert len(found.crossings) > 1 and found.start == gap(Fraction(1, 10)) == 1
        for i, x in enumerate(found.crossings):
            assert [gap(x * (1 + Fraction(side, 10**12))) for side in (-1, 1)] == [(-1) ** i, -((-1) ** i)]
        for t in (Fraction(n, 3) for n in range(1, 24)):
            assert gap(t) == (-1) ** sum(x < t for x in found.crossings)
