import json
import math

import pytest

import netrel

SPEC = """
mission: 5 years
units: {steady: {mtbf: 100 years}, wearing: {weibull: {shape: 4, scale: 20 years}}}
designs: {A: steady, B: wearing, C: {series: [steady, wearing]}}
"""


def test_compare_says_by_how_much_and_ranks_at_the_mission(run):
    ratio = math.expm1(-0.05) / math.expm1(-(0.25**4))
    text = run("compare", "s.yaml", "A", "B", files={"s.yaml": SPEC})[1]
    assert f"B is {ratio:.3g} times less likely to fail within 5 years than A" in text
    assert "0 ×" not in text and "wins" not in text
    found = json.loads(run("compare", "s.yaml", "--json")[1])
    assert (found["ranking"], found["ranking_at"]) == (list("ABC"), list("BAC"))
    assert found["pairs"][0]["at"] == [
        {"t": 43800, "better": "second", "ratio": pytest.approx(1 / ratio), "proved": True}
    ]
    assert json.loads(run("compare", "s.yaml", "--json", "--at", "30y")[1])["ranking_at"] == list("ABC")


def test_the_report_opens_with_the_verdict_and_ranks_by_share_of_risk():
    page = netrel.report(netrel.loads(SPEC)["C"])
    assert page.index("94.75% over 5 years; it fails with probability 0.05248") < page.index("<svg")
    assert "of the failure probability of C at 5 years" in page and "mtbf: 100 years" in page


def test_a_table_of_results_is_a_frame():
    frame = netrel.summarize(netrel.loads(SPEC)).to_frame().set_index("design")
    assert frame.loc["A", "reliability"] == pytest.approx(math.exp(-0.05))
