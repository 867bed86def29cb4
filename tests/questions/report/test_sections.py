"""A report is what a reviewer needs, and has no empty section or error message."""

import html
import re

import pytest
from support.oracle import SPECS

import netrel

JOBS = [path for path in sorted((SPECS / "jobs").iterdir()) if path.suffix in (".yaml", ".xml")]
BELT = "{units: {belt: {weibull: {shape: 2.5, scale: 1000}, repair: 6 h}}, designs: {conveyor: %s}}"


def sections(page):
    parts = re.split("<h2>(.*?)</h2>", page.partition("<footer>")[0])[1:]
    return {title: html.unescape(re.sub("<[^>]+>", " ", body)) for title, body in zip(parts[::2], parts[1::2])}


def check_whole(found):
    assert all(len(body.split()) > 1 for body in found.values())
    assert not any(re.search(r"\bnan\b|netrel simulate|None|ball arithmetic", body) for body in found.values())


@pytest.mark.parametrize("path", [x for x in JOBS if "choose" not in x.read_text("utf-8")], ids=lambda x: x.stem)
def test_every_worked_job_has_a_whole_report(path):
    check_whole(found := sections(netrel.report(netrel.load(path))))
    assert next(iter(found)) == "Verdict" and "single point" in found["Weak points"]


@pytest.mark.parametrize("block", ["belt", "{parallel: [belt, belt]}"])
def test_repaired_weibull_units_have_a_whole_report(block):
    check_whole(found := sections(netrel.report(netrel.loads(BELT % block))))
    assert "available" in found["Verdict"] and "single point" in found["Weak points"]


def test_a_proof_that_either_can_win_says_so_in_the_appendix():
    found = sections(netrel.report(netrel.load(SPECS / "raid.yaml")))
    assert "either could be the better (proved)" in found["Appendix: proofs"] and "witness" not in str(found)
    assert "either" not in found["Verdict"] and "disk#1, disk#2, disk#3" in found["Weak points"]


def test_an_input_from_a_table_names_its_file_and_column():
    found = sections(netrel.report(netrel.load(SPECS / "jobs/feeder.yaml")))
    assert "feeder.csv: Failure rate (per 100 km per year): 6.5" in found["Inputs"]
