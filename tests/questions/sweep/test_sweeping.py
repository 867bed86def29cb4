import csv
import json
from pathlib import Path

import pytest
from support.oracle import SPECS

import netrel


def test_all_56_rows_of_rotarus_tables(run):
    """The printed columns are from Rotaru (2024); the exact ones were recomputed in 30-digit arithmetic."""
    with (Path(__file__).parent / "rotaru2024_tables.csv").open() as file:
        published = list(csv.DictReader(file))
    found = {}
    for table, omegas, rates in (
        ("2", "0.5,2,10", "3.65"),
        ("3", "0.15,0.45,0.95", "3.65"),
        ("4", "0.25,0.5,0.85", "3.15"),
    ):
        spec = SPECS / "papers" / f"random-subnets{'-log' * (table != '2')}.yaml"
        over = ["--over", f"omega={omegas}", "--over", f"rate=1.25,2.15,{rates}", "--over", "n=3,5,8"]
        for row in json.loads(run("sweep", spec, f"table{table}", *over, "--json")[1])["rows"]:
            found[table, *row["parameters"].values()] = row["mean"], row["std"]
    for row in published:
        key = row["table"], float(row["omega"]), float(row["rate"]), int(row["units_per_subnet"])
        assert found[key] == pytest.approx((float(row["mean"]), float(row["std"])), rel=1e-8)
        assert found[key] == pytest.approx((float(row["printed_mean"]), float(row["printed_dispersion"])), abs=0.0038)
    assert len(published) == 56


def test_a_sweep_of_two_designs_has_the_verdict_of_each_combination():
    rows = netrel.sweep(netrel.load(SPECS / "papers/fixed-sizes.yaml"), {"n1": "2..4:2"}).rows
    assert [(row.parameters["n1"], row.design, row.verdict, row.proved) for row in rows] == [
        (2, "A", "second", True), (2, "B", "second", True), (4, "A", "crossing", True), (4, "B", "crossing", True)
    ]  # fmt: skip


def test_simulated_designs_have_a_better_one_that_is_marked_as_such():
    spec = netrel.loads("""
        parameters: {t: 1}
        units: {x: {weibull: {shape: 2, scale: 10}, repair: t}}
        designs: {two: {parallel: {count: 2, of: x, crews: 1}}, three: {parallel: {count: 3, of: x, crews: 1}}}
    """)
    found, expected = netrel.sweep(spec, {"t": [2]}, at=5), {"verdict": "second", "apart": True, "simulated": True}
    assert "three (simulated)" in str(found) and found.to_dict()["rows"][0]["by_ranges"] == expected
    assert netrel.compare_all(spec).to_dict()["pairs"][0]["by_ranges"] == expected
    assert netrel.compare(spec["three"], spec["two"]).to_dict()["by_ranges"] == expected | {"verdict": "first"}
