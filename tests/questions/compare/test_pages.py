"""What a comparison prints."""

import pytest

import netrel

SERVICE = """
units:
  web: {availability: 99.95%}
  db: {availability: 99.99%}
  queue: {availability: 99.9%}
  dns: {availability: 99.99%}
designs:
  plain: {series: [web, db]}
  fallback: {series: [web, {parallel: [db, queue]}]}
  regions: {series: [dns, {parallel: [plain, plain]}]}
"""
# The first lasts the longer without a failure, and the second is down the less.
OPPOSED = """
mission: 1 year
units: {sturdy: {mtbf: 10y, repair: 100 h}, quick: {mtbf: 2y, repair: 1 h}, poor: {mtbf: 1y, repair: 50 h}}
designs: {A: sturdy, B: quick, C: poor}
"""


def test_three_designs_get_a_verdict_and_one_ranked_table():
    assert str(netrel.compare_all(netrel.loads(SERVICE))).splitlines()[:7] == [
        "regions is the best of 3 designs (proved). It is 99.989% available (three nines), or down 53 min a year.",
        "",
        "design    availability  downtime a year  against the best",
        "--------  ------------  ---------------  ----------------",
        "regions        99.989%           53 min",
        "fallback       99.950%            4.4 h         5.0 times",
        "plain          99.940%            5.3 h         6.0 times",
    ]


def test_pairs_other_distributions_and_methods_come_with_verbose(run):
    brief = run("compare", "s.yaml", files={"s.yaml": SERVICE})[1]
    full = run("compare", "s.yaml", "--verbose")[1]
    for words in ("plain against fallback:", "distributions", "Method: "):
        assert words in full and words not in brief
    assert "ball" not in full


def test_with_unknown_distributions_every_pair_is_shown():
    text = str(
        netrel.compare_all(
            netrel.loads("{units: {x: any}, designs: {a: x, b: {series: [x, x]}, c: {parallel: [x, x]}}}")
        )
    )
    assert text.count("for any lifetime distributions (proved)") == 3


def test_the_measure_decides_the_ranking_and_changes_no_older_key():
    by_uptime, by_life = (netrel.compare_all(netrel.loads(OPPOSED), measure=x) for x in (None, "reliability"))
    assert (by_uptime.measure, by_uptime.ranking_by_measure) == ("availability", ["B", "A", "C"])
    assert (by_life.measure, by_life.ranking_by_measure) == ("reliability", ["A", "B", "C"])
    assert str(by_uptime).startswith("B is the best") and str(by_life).startswith("A is the best")
    assert all(
        by_uptime.to_dict()[key] == by_life.to_dict()[key] for key in ("designs", "pairs", "ranking", "ranking_at")
    )


def test_the_best_by_mttf_is_not_called_proved_if_another_leads_at_times():
    spec = "{units: {x: {rate: 1}}, designs: {one: x, vote: {k_of_n: {k: 2, count: 3, of: x}}, both: {series: [x, x]}}}"
    first, second = str(netrel.compare_all(netrel.loads(spec))).splitlines()[:2]
    assert first.startswith("one is the best of 3 designs (not proved against vote)")
    assert second == "At some times vote is more reliable than one."


def test_two_loops_are_ordered_by_the_pfdavg_of_their_mission_and_not_by_their_long_run():
    """In the long run the first has failed for good. Over two years it is the better by far."""
    spec = """
mission: 2 years
units: {found: {fit: 100, tested: 1 year}, missed: {fit: 10}, plain: {fit: 900, tested: 1 year, repair: 8 h}}
designs: {A: {series: [found, missed]}, B: plain}
"""
    found = netrel.compare(*netrel.loads(spec).values())
    assert [(x.verdict, x.proved) for x in (found.over_mission, found.long_run)] == [("first", True), ("second", True)]
    assert str(found).startswith("Over 2 years, the PFDavg of A is 7.4") and "long run" not in str(found)


MIXED = """
mission: 1 year
units:
  kept: {mtbf: 100 h, repair: 1 h}
  bare: {mtbf: 50 years}
  sla: {availability: 99.9%}
  other: {availability: 99%}
  tested: {fit: 100, tested: 1 year}
  worn: {weibull: {shape: 2, scale: 1000}, repair: 10}
designs: {A: kept, B: bare, C: sla, D: other, E: tested, F: {parallel: [worn, worn]}}
"""


@pytest.mark.parametrize(
    ("names", "measure", "words"),
    [
        ("AB", "availability", "B is not repaired, so the designs are compared by their reliability."),
        ("AF", "reliability", "F is the better (not proved: a figure is simulated, though their ranges are apart)."),
        ("AC", "reliability", "C has no exact reliability, so the availability is given."),
        ("BC", None, "C has only availabilities, and so no first failure."),
        ("CDE", None, "E is the best of 3 designs (proved)."),
        ("ACD", None, "C is the best of 3 designs (proved)."),
    ],
)
def test_designs_of_unlike_kinds_are_compared_by_a_figure_that_all_have_and_it_is_said(names, measure, words):
    spec = netrel.loads(MIXED)
    text = str(netrel.compare_all({name: spec[name] for name in names}, measure=measure))
    assert words in text and ("C" not in names or "Up to the first failure" not in text)


def test_times_that_are_asked_are_shown_beside_a_pfdavg_and_a_time_of_zero_does_not_lead():
    spec = netrel.loads(MIXED)
    assert "PFDavg from the start:" in str(netrel.compare(spec["A"], spec["E"], at="3 months"))
    assert "over 1 year" in str(netrel.compare_all([spec[x] for x in "ABE"], at=[0, "1 year"])).splitlines()[0]
