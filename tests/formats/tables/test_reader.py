"""Tables in the many ways that people save and type them, against the figures that they were written from."""

import itertools
import json
import math
import pickle
import random
from pathlib import Path

import pytest
from support.tables import BRIDGE, link_list, parts_list, read, saved
from support.verdicts import pruned

import netrel

CASES = Path(__file__).parents[2] / "tables"


@pytest.mark.parametrize("seed", range(150))
def test_a_parts_list_in_any_form_gives_its_figures_in_silence(seed, tmp_path):
    rows, parts = parts_list(seed)
    ending, content = saved(rows, random.Random(seed).choice)
    network, warned = read(tmp_path, f"p.{ending}", content, f"{{series: {{file: p.{ending}}}}}")
    up = math.prod((1 / (1 + float(rate * repair))) ** count for count, rate, repair in parts)
    assert network.mean() == pytest.approx(1 / float(sum(count * rate for count, rate, _ in parts)), rel=1e-8)
    assert (network.long_run().unavailability, warned) == (pytest.approx(1 - up, rel=1e-8), "")


def bridge_down(chances):
    """By listing all states."""
    total = 0
    for state in itertools.product((False, True), repeat=5):
        reached = {"s"}
        for _ in BRIDGE:
            reached.update(*(link for link, is_down in zip(BRIDGE, state) if not is_down and reached & set(link)))
        if "t" not in reached:
            total += math.prod(q if is_down else 1 - q for q, is_down in zip(chances, state))
    return total


@pytest.mark.parametrize("seed", range(100))
def test_a_list_of_links_in_any_form_gives_its_figures_in_silence(seed, tmp_path):
    rows, links = link_list(seed)
    ending, content = saved(rows, random.Random(seed).choice)
    network, warned = read(tmp_path, f"n.{ending}", content, f"{{graph: {{file: n.{ending}, source: s, target: t}}}}")
    expected = bridge_down([float(rate * repair / (1 + rate * repair)) for rate, repair in links])
    assert (network.long_run().unavailability, warned) == (pytest.approx(expected, rel=1e-9, abs=0), "")


@pytest.mark.parametrize("seed", range(150))
def test_a_title_that_is_not_known_never_changes_the_answer_in_silence(seed, tmp_path):
    rows, parts = parts_list(seed)
    at, pick = next(i for i, row in enumerate(rows) if len(row) > 3), random.Random(seed).choice
    rows[at] = list(rows[at])
    rows[at][pick(range(len(rows[at])))] = title = pick(["Spalte", "Champ 7", "X"])
    ending, content = saved(rows, pick)
    try:
        network, warned = read(tmp_path, f"p.{ending}", content, f"{{series: {{file: p.{ending}}}}}")
    except netrel.NetrelError as error:
        assert title in str(error)
        return
    up = math.prod((1 / (1 + float(rate * repair))) ** count for count, rate, repair in parts)
    assert title in warned or network.long_run().unavailability == pytest.approx(1 - up, rel=1e-8)


@pytest.mark.parametrize("case", json.loads((CASES / "expected.json").read_text()), ids=lambda case: case["args"][1])
def test_exact_answers(case, run):
    command, file, *flags = case["args"]
    status, output, error = run(command, CASES / file, *flags, "--json")
    assert case.get("says", "") in error and bool(error) == ("says" in case)
    if "expect" in case:
        assert case["expect"] == pruned(json.loads(output), case["expect"], case["rtol"])
    else:
        assert status == (2 if case.get("refused") else 0)


BOM = "Part,Qty,FIT,DNP\n<b>C</b>,10,2,\nK,1,90,DNP\n"
LINE = "p.csv: 1 of 2 rows used, with 'Part' as name, 'Qty' as quantity, 'FIT' as fit in FIT, 'DNP' as not_fitted. "
LINE += "Left out: line 3 (not fitted)."
SPEC = """
mission: 1 year
parameters: {n: 1}
units: {x: {fit: 9}}
designs: {board: {series: {file: p.csv}}, two: {parallel: {count: n, of: board}}, other: x}
"""


@pytest.mark.parametrize("command", ["eval", "compare", "simulate", "sweep", "importance", "cuts", "optimize", "check"])
def test_every_answer_says_how_its_table_was_read(command, run):
    words = [command, "s.yaml", *{"sweep": ["--over", "n=1,2"], "simulate": ["--runs", "100"]}.get(command, [])]
    output = run(*words, files={"s.yaml": SPEC, "p.csv": BOM})[1]
    assert output.count(LINE) == 1 and output.endswith(LINE + "\n")
    (table,) = json.loads(run(*words, "--json")[1])["tables"]
    assert (table["rows"], table["rows_used"], table["left_out"]) == (2, 1, [{"reason": "not fitted", "lines": [3]}])
    assert table["columns"]["fit"] == {"column": "FIT", "units": ["FIT"]}


def test_the_line_goes_with_its_design_into_a_report_a_pickle_and_a_larger_design(run, tmp_path):
    assert "p.csv" not in run("eval", "s.yaml", "other", files={"s.yaml": SPEC, "p.csv": BOM})[1]
    spec = netrel.load("s.yaml")
    stored = pickle.dumps(spec), pickle.dumps(spec["board"])
    (tmp_path / "p.csv").unlink()
    for board in (pickle.loads(stored[0])["board"], pickle.loads(stored[1])):
        assert LINE in str(netrel.summarize(netrel.series(board, spec["other"])))
    assert "1 of 2 rows used" in (page := netrel.report(spec["board"])) and "<b>C" not in page


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ("{quantity: Qtx}", "no column 'Qtx'. The columns are 'Part', 'Qty', 'FIT', 'DNP'"),
        ("{ignore: [Price]}", "no column 'Price'"),
        ("{rate: {column: FIT, unit: furlongs}}", "'furlongs' is no unit"),
        ("{rate: {column: FIT, unit: years}}", "must be a rate, but is in years"),
        ("{quantty: Qty}", "Did you mean 'quantity'"),
        ("{quantity: {column: Qty, unit: h}}", "no key 'unit'"),
        ("{quantity: Qty, ignore: Qty}", "both uses 'Qty' and ignores it"),
        ("[Qty]", "expected columns"),
    ],
)
def test_a_fault_in_columns_is_refused_with_its_cause(columns, words, tmp_path):
    with pytest.raises(netrel.NetrelError, match=words):
        read(tmp_path, "p.csv", BOM, f"{{series: {{file: p.csv, columns: {columns}}}}}")
