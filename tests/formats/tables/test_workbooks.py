"""A workbook's cell is what it shows."""

import datetime
import io
import pickle
import re
import zipfile

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Alignment, Font
from support.tables import read, workbook

import netrel

ROWS = [["Part", "Qty", "FIT"], ["C", 10, 2], ["K", 3, 100], ["U", 1, 30]]


def fit_of(tmp_path, rows, change=None, keys=""):
    network, warned = read(tmp_path, "p.xlsx", workbook(rows, change), f"{{series: {{file: p.xlsx, {keys}}}}}")
    return pytest.approx(1e9 / network.mean(), rel=1e-8), warned


@pytest.mark.parametrize(
    ("title", "value", "code", "hours"),
    [
        ("MTBF", 2.25, '0 "years"', 19710),
        ("MTBF", 2.25, r"0.0\ \y", 19710),
        ("MTBF (h)", 1.25e6, '[>=1000000]0.0,,"M";[>=1000]0,"k";0', 1.25e6),
        ("MTBF (h)", 125e3, '[>=1000000]0.0,,"M";[>=1000]0,"k";0', 125e3),
        ("MTBF (1000 h)", 125e3, "#,##0,", 125e3),
        ("MTBF (h)", 125e3, "#,##0,", 125e3),
        ("MTBF (khrs)", 125e3, '0,"k"', 125e3),
        ("MTBF", 50, 'd "d" h "h"', 1200),
        ("MTBF (h)", 410.125, '_(* #,##0_);_(* (#,##0);_(* "-"_);_(@_)', 410.125),
        ("MTBF", 50, "[h]:mm", 1200),
        ("Failure rate (1/h)", 2e-6, "0.00E+00", 5e5),
        ("Failure rate (%/year)", 0.02, "0%", 438000),
        ("Failure rate (per year)", 2, '0"%"', 438000),
    ],
)
def test_a_number_format_gives_the_unit_and_takes_no_digits(tmp_path, title, value, code, hours):
    found = fit_of(tmp_path, [["Part", title], ["x", value]], lambda sheet: setattr(sheet["B2"], "number_format", code))
    assert found == (1e9 / hours, "")


def test_a_date_and_an_error_are_no_numbers(tmp_path):
    for cell, words in ((datetime.date(2024, 3, 5), "2024-03-05, which is a date"), ("#DIV/0!", "not one number")):
        with pytest.raises(netrel.NetrelError, match=f"p.xlsx:5: .*{words}"):
            fit_of(tmp_path, [*ROWS, ["X", 1, cell]])


def test_a_raised_run_of_text_is_a_power(tmp_path):
    title = CellRichText("Failure rate (per 10", TextBlock(InlineFont(vertAlign="superscript"), "6"), " h)")
    assert fit_of(tmp_path, [["Part", title], ["x", 2]]) == (2000, "")


def test_a_figure_that_is_struck_out_within_a_cell_is_gone(tmp_path):
    cell = CellRichText(TextBlock(InlineFont(strike=True), "12"), "15")
    assert fit_of(tmp_path, [["Part", "FIT"], ["x", cell]]) == (15, "")


def test_the_zero_that_a_library_saves_for_a_formula_is_no_value(tmp_path):
    with zipfile.ZipFile(io.BytesIO(workbook([["Part", "FIT"], ["x", "=5*2"]]))) as book:
        parts = {name: re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", book.read(name)) for name in book.namelist()}
    assert b"<v>0</v>" in parts["xl/worksheets/sheet1.xml"]
    with zipfile.ZipFile(content := io.BytesIO(), "w") as book:
        for name, part in parts.items():
            book.writestr(name, part)
    with pytest.raises(netrel.NetrelError, match="formula with no saved value"):
        read(tmp_path, "p.xlsx", content.getvalue(), "{series: {file: p.xlsx}}")


def test_a_sheet_that_was_left_open_is_named(tmp_path):
    def open_another(sheet):
        sheet.parent.active = sheet.parent.create_sheet("Rev B")

    assert "'Rev B' was open" in fit_of(tmp_path, ROWS, open_another)[1]
    assert fit_of(tmp_path, ROWS, open_another, "sheet: Sheet") == (350, "")


def test_hidden_rows_are_left_out_unless_the_spec_takes_them(tmp_path):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True

    fit, warned = fit_of(tmp_path, ROWS, hide)
    assert fit == 50 and "p.xlsx:3: this row is hidden" in warned
    assert fit_of(tmp_path, ROWS, hide, "hidden_rows: false") == (50, "")
    assert fit_of(tmp_path, ROWS, hide, "hidden_rows: true") == (350, "")


def test_a_hidden_column_is_taken_last(tmp_path):
    def hide(sheet):
        sheet.column_dimensions["C"].hidden = True

    fit, warned = fit_of(tmp_path, [["Part", "Qty", "FIT", "FIT rate"], ["C", 10, 2, 3]], hide)
    assert fit == 30 and "'FIT' is not used" in warned
    assert "'FIT' is hidden, and is used" in fit_of(tmp_path, ROWS, hide)[1]


def test_a_row_that_is_struck_through_is_left_out(tmp_path):
    def strike(sheet):
        for cell in sheet[3]:
            cell.font = Font(strike=True)

    fit, warned = fit_of(tmp_path, ROWS, strike)
    assert fit == 50 and "struck through" in warned


def test_merged_cells(tmp_path):
    assert fit_of(tmp_path, ROWS, lambda sheet: sheet.merge_cells("C2:C3")) == (56, "")

    def one_tall_row(sheet):
        for column in "ABC":
            sheet.merge_cells(f"{column}2:{column}3")

    rows = [["Part", "Qty", "FIT", "Notes"], ["C", 10, 2, "ceramic"], ["", "", "", "from stock"]]
    fit, warned = fit_of(tmp_path, rows, one_tall_row)
    assert fit == 20 and "merged into the row above" in warned


def test_a_header_of_two_rows(tmp_path):
    def merge(sheet):
        for cells in ("A1:A2", "B1:B2", "C1:D1"):
            sheet.merge_cells(cells)

    rows = [["Part", "Qty", "FIT"], ["", "", "total", "each"], ["C", 10, 20, 2], ["K", 3, 300, 100]]
    assert fit_of(tmp_path, rows, merge) == (320, "")


def test_indented_parts_are_questioned(tmp_path):
    rows = [["Part", "Qty", "FIT"], ["Card", 4, 0], ["C", 10, 2]]
    assert "indented" in fit_of(tmp_path, rows, lambda sheet: setattr(sheet["A3"], "alignment", Alignment(indent=1)))[1]


def test_a_refusal_names_the_other_sheets(tmp_path):
    with pytest.raises(netrel.NetrelError, match="`sheet` chooses another, from 'BOM'"):
        fit_of(tmp_path, [["Project", "Rev"], ["X", "B"]], lambda sheet: sheet.parent.create_sheet("BOM"))


def test_a_true_number_is_still_one_in_a_pickle(tmp_path):
    content = workbook([["from", "to", "MTBF (h)"], ["a", "b", 410.125], ["b", "c", "72.500,5"]])
    read(tmp_path, "n.xlsx", content, "{graph: {file: n.xlsx, source: a, target: c}}")
    stored = pickle.dumps(netrel.load(tmp_path / "s.yaml"))
    assert b"TrueNumber" not in stored and b"netrel.formats" not in stored
    assert pickle.loads(stored)["net"].mean() == pytest.approx(1 / (1 / 410.125 + 1 / 72500.5))
