import json
import pickle

import openpyxl
import pandas as pd
import pytest

import netrel

CLEAN = "time,state,count\n240,F,1\n480,F,2\n1200,S,5\n"
MEAN = (240 + 960 + 6000) / 3


def spec(more="", top=""):
    return top + "\nunits: {x: {exponential: {data: d.csv" + more + "}}}\ndesigns: {d: x}"


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "\ufeffAge (h);Status;Qty\r\n240,0;Failed;1\r\n480,0;failed;2\r\n1200,0;Running;5\r\n",
        "Days\tState\tQty\n10\tF\t1\n20\tF\t2\n50\tS\t5\n",
        "Serial,Age [d],Failed,Count\nA7,10,1,1\nA8,20,yes,2\nA9,50,0,5\n",
        "hours,failed,survivors\n240,1,\n480,2,0\n1200,0,5\n",
        "hours,failed,censored,count\n240,1,0,1\n480,1,0,2\n1200,0,1,5\n",
        "operating_hours,censored,count\n240,0,1\n480,0,2\n1200,1,5\n",
        "Fleet returns\n\nTime,State,Count\n10 d,F,1\n480 h,F,2\n50 days,S,5\n0 h,S,9\n",
    ],
)
def test_tables_as_people_save_them(run, text):
    status, output, error = run("eval", "s.yaml", "--json", files={"d.csv": text, "s.yaml": spec()})
    assert (status, error) == (0, "") and json.loads(output)["designs"]["d"]["mean"] == pytest.approx(MEAN)


def test_a_workbook_a_frame_and_rows(tmp_path):
    book, rows = openpyxl.Workbook(), [(240, "F", 1), (480, "F", 2), (1200, "S", 5)]
    for row in [("time", "state", "count"), *rows]:
        book.active.append(row)
    book.save(tmp_path / "d.xlsx")
    for data in (tmp_path / "d.xlsx", pd.DataFrame(rows, columns=["time", "state", "count"]), [rows[0][:2], *rows[1:]]):
        assert netrel.fit(data, "exponential").laws["exponential"].parameters["mean"] == pytest.approx(MEAN)


def test_a_fit_is_in_the_unit_of_its_data_and_a_spec_converts_it(run):
    files = {"d.csv": CLEAN.replace("time", "years"), "s.yaml": spec(top="time_unit: months")}
    found = json.loads(run("fit", "d.csv", "--json", files=files)[1])
    assert found["unit"] == "years" and found["laws"]["exponential"]["parameters"]["mean"] == pytest.approx(MEAN)
    assert netrel.load("s.yaml")["d"].mean() == pytest.approx(12 * MEAN)


def test_cycles_need_that_time_unit(run):
    files = {"d.csv": CLEAN.replace("time", "Life (cycles)"), "s.yaml": spec(), "t.yaml": spec(top="time_unit: cycles")}
    assert "time_unit: cycles" in run("eval", "s.yaml", files=files)[2]
    assert netrel.load("t.yaml")["d"].mean() == pytest.approx(MEAN)


def test_columns_settle_what_the_titles_do_not(run, tmp_path):
    columns = ", columns: {time: {column: Alter, unit: d}, state: {column: Befund, values: [defekt]}, count: Stück}"
    run(
        "check",
        "s.yaml",
        files={"d.csv": "Alter,Befund,Stück\n10,defekt,1\n20,defekt,2\n50,gut,5", "s.yaml": spec(columns)},
    )
    stored = pickle.dumps(netrel.load("s.yaml"))
    (tmp_path / "d.csv").unlink()
    assert pickle.loads(stored)["d"].mean() == pytest.approx(MEAN)
    flags = "--columns", "time=Alter", "unit=d", "state=B", "ignore=Mode", "--law", "exp", "--csv"
    status, output, error = run("fit", "e.csv", *flags, files={"e.csv": "Alter,B,Mode\n4,F,a\n6,S,b"})
    assert (status, error) == (0, "") and "exponential,mean,10.0," in output


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("time,state\n5,F\n7,X", 3, "neither failed nor suspended"),
        ("time,state\n5,F\n7,", 3, "blank"),
        ("time,state\n5,1\n7,0", 2, "title the column `failed`"),
        ("time,state\n5,F\n,S", 3, "blank"),
        ("time,state\n5,F\n-7,S", 3, "zero or more"),
        ("time,state\n5,F\n0,F", 3, "age 0"),
        ("time,state,count\n5,F,1.5", 2, "whole number"),
        ("time,result\n5,F\n7,S", 1, "no column says which rows are failures"),
        ("time,state\n5,F\n7 d,F", 1, "one unit"),
        ("when,state\n5,F", 1, "no column is titled time"),
    ],
)
def test_bad_data_get_their_line(run, text, line, words):
    status, _, error = run("fit", "d.csv", files={"d.csv": text})
    assert status == 2 and f"d.csv:{line}" in error and words in error


def test_a_column_that_suggests_another_model_draws_a_warning(run):
    text = "start time,time,state,failure mode\n1,5,F,wear\n2,7,F,crack"
    status, _, error = run("fit", "d.csv", files={"d.csv": text})
    assert status == 0 and "watched from new" in error and "one population" in error


def test_a_total_and_a_row_number_are_not_units(run):
    text = "N,unit,time,state\n1,a,5,F\n2,b,7,F\n3,Total,12,F"
    status, output, error = run("fit", "d.csv", "--json", files={"d.csv": text})
    assert status == 0 and json.loads(output)["failures"] == 2 and "sums up" in error and "'N' is not used" in error
