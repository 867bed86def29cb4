"""Common causes, against listing every combination of the causes."""

import itertools
import math

import pytest
from hypothesis import given, settings
from support.oracle import States, designs, load, one, parallel

import netrel

# The share of a unit's failures that each set of one, two and three has, worked out by hand.
MODELS = [
    ({"beta": 0.1}, [0.9, 0, 0.1]),
    ({"mgl": [0.1, 0.3]}, [0.9, 0.035, 0.03]),
    ({"alpha": [0.95, 0.04, 0.01]}, [0.95 / 1.06, 0.04 / 1.06, 0.03 / 1.06]),
]


def by_listing(shares, chance, fails):
    sets = [hit for k in (1, 2, 3) for hit in itertools.combinations("abc", k)]
    total = 0
    for happened in itertools.product((0, 1), repeat=7):
        chances = (chance(shares[len(hit) - 1]) for hit in sets)
        down = {name for hit, on in zip(sets, happened) if on for name in hit}
        total += math.prod(q if on else 1 - q for q, on in zip(chances, happened)) * fails(down)
    return total


@pytest.mark.parametrize(("model", "shares"), MODELS)
@pytest.mark.parametrize(
    ("law", "chance"),
    [
        ({"unreliability": 0.2}, lambda w: 0.2 * w),
        ({"weibull": {"shape": 2, "scale": 2}}, lambda w: -math.expm1(-w / 4)),
    ],
)
def test_a_group_and_a_block_agree_with_listing_the_causes(model, shares, law, chance):
    group = netrel.loads(
        f"shared: {dict.fromkeys('abc', law)}\ncommon_causes: {{three: {model | {'of': list('abc')}}}}\n"
        "designs: {net: {series: [a, {parallel: [b, c]}]}}"
    )["net"]
    assert group.cdf(1) == pytest.approx(
        by_listing(shares, chance, lambda down: "a" in down or len(down) > 1), rel=1e-10
    )
    assert ["three"] in netrel.cuts(group, 1).cuts and "three" in netrel.importance(group, 1).places
    vote = netrel.k_of_n(2, netrel.unit("x", law), count=3, common_cause=model)
    twice, expected = netrel.parallel(vote, vote), by_listing(shares, chance, lambda down: len(down) > 1) ** 2
    assert (twice.cdf(1), twice.units) == (pytest.approx(expected, rel=1e-10), {"x": 6})
    assert (twice.rvs(100_000, 1) <= 1).mean() == pytest.approx(expected, abs=0.002)
    assert ["k_of_n#1/common cause", "k_of_n#2/common cause"] in [
        [p.split(" (")[0] for p in cut] for cut in netrel.cuts(twice, 2).cuts
    ]


@settings(max_examples=settings().max_examples // 2)
@given(designs("xy", random_sizes=True))
def test_a_cause_among_all_copies_works_in_any_structure(block):
    net, states = one(block, x={"rate": 1, "common_cause": 0.25}, y={"reliability": 0.9}), States(block)
    spared, own = math.exp(-0.05), math.exp(-0.15)
    given_cause = [states.chances({"x": (s, 1 - s), "y": (0.9, 0.1)})[1] for s in (own, 0)]
    assert net.cdf(0.2) == pytest.approx(spared * given_cause[0] + (1 - spared) * given_cause[1], rel=1e-10)


def test_a_cause_is_proved_to_cost_a_pair_for_any_law_and_the_report_says_when_there_is_none():
    spec = load(
        {"with": {"parallel": {"count": 2, "of": "x", "common_cause": 0.1}}, "without": parallel(2, "x")},
        {"x": {"rate": 1}},
    )
    assert netrel.compare(*spec.values()).verdict == "second"
    assert "No common cause is assumed in &#x27;without&#x27;." in netrel.report(spec)


def test_a_row_of_iec_61508():
    # IEC 61508-6, table B.3: 1oo2, a test each year, 2.5e-6 per hour, 60% coverage, beta 10% and 5%.
    hidden = netrel.unit("hidden", {"rate": "1e-6/h", "tested": "1 year", "repair": "8 h", "common_cause": 0.1})
    seen = netrel.unit("seen", {"rate": "1.5e-6/h", "repair": "8 h", "common_cause": 0.05})
    assert netrel.parallel(netrel.series(hidden, seen), count=2).long_run().unavailability == pytest.approx(
        0.00046, rel=0.07
    )


@pytest.mark.parametrize(
    ("group", "words"),
    [
        ("{of: [a, b], alpha: [0.9, 0.2]}", "add up to 1.1"),
        ("{of: [a], beta: 0.1}", "at least two members"),
        ("{of: [a, c], beta: 0.1}", "unlike distributions"),
        ("{of: [a, b], mgl: [0.1, 0.1]}", "from 1 to 1 Greek"),
    ],
)
def test_a_bad_group_is_refused_with_its_line(group, words):
    with pytest.raises(netrel.NetrelError, match=words) as caught:
        netrel.loads(f"shared: {{a: any, b: any, c: {{rate: 1}}}}\ncommon_causes: {{g: {group}}}\ndesigns: {{net: a}}")
    assert caught.value.line == 2


@pytest.mark.parametrize("shape", [0.7, 3])
def test_a_cause_has_its_share_of_the_failures_of_a_repaired_unit_that_ages(shape):
    """At every time, and not only in the first life. The repair is too short to matter."""
    law = {"weibull": {"shape": shape, "scale": 1}, "repair": {"fixed": 1e-7}}
    unit, times = netrel.unit("x", law), [0.3, 1.5, 40]
    pair = netrel.parallel(unit, count=2, common_cause=0.1)
    assert pair.expected_failures(times) == pytest.approx(0.1 * unit.expected_failures(times), rel=2e-5)
    assert pair.long_run().unavailability == pytest.approx(0.1 * unit.long_run().unavailability, rel=2e-5)
    (row,) = netrel.simulate(pair, 20_000, seed=1, confidence=0.99999, at=5).at
    assert row.expected_failures_interval[0] < row.exact_expected_failures < row.expected_failures_interval[1]
