"""All of `netrel eval` on a table of 100,000 rows, each with a unit of its own."""

import subprocess
import sys
import tempfile
from pathlib import Path

from measure import header, measure, row


def table(rows, ending, of_links):
    """A parts list; or a list of links that are side by side in pairs, each with its own reliability."""
    import openpyxl

    if of_links:
        cells = [["from", "to", "reliability"], *([i // 2, i // 2 + 1, round(0.999 + i / 1e9, 9)] for i in range(rows))]
        design = f"{{graph: {{file: t.{ending}, source: 0, target: {rows // 2}}}}}"
    else:
        cells = [["name", "qty", "fit"], *([f"P{i}", 1 + i % 7, round(1 + i / 1000, 3)] for i in range(rows))]
        design = f"{{series: {{file: t.{ending}}}}}"
    folder = Path(tempfile.mkdtemp())
    (folder / "s.yaml").write_text(f"designs: {{net: {design}}}")
    if ending == "csv":
        (folder / "t.csv").write_text("".join(",".join(map(str, line)) + "\n" for line in cells))
    else:
        sheet = (book := openpyxl.Workbook(write_only=True)).create_sheet()
        for line in cells:
            sheet.append(line)
        book.save(folder / "t.xlsx")
    return lambda: (
        subprocess.run(
            [sys.executable, "-m", "netrel", "eval", folder / "s.yaml"], check=True, capture_output=True
        ).returncode
    )


def run():
    header("Tables of 100,000 rows: all of `netrel eval`", "Table", "CSV", "workbook")
    for name, of_links in (("a parts list in FIT", False), ("links with their own reliabilities", True)):
        row(name, *(measure(table, 100_000, ending, of_links, repeats=3) for ending in ("csv", "xlsx")))
