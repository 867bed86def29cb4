"""The Aralia fault trees, beside SCRAM. Both run as whole processes."""

import json
import shutil
import subprocess
import sys
import xml.etree.ElementTree as ET

from measure import header, measure, ratio_of, row


def process(*arguments):
    return lambda: subprocess.run(arguments, check=True, capture_output=True, text=True).stdout


def netrel(*arguments):
    found = measure(process, sys.executable, "-m", "netrel", *map(str, arguments), "--json", repeats=2)
    return found, next(iter(json.loads(found.value).get("designs", {"": None}).values()))


def run(folder=None):
    if folder is None:
        return
    columns = "probability", "SCRAM", "all importances", "`cuts --count`", "minimal cut sets"
    header("Aralia fault trees", "Tree", *columns)
    rows = []
    for file in sorted(folder.glob("*.xml"), key=lambda file: file.name):
        (ours, summary), (ranked, _) = netrel("eval", file), netrel("importance", file)
        counted, cuts = netrel("cuts", file, "--count")
        theirs = None
        if shutil.which("scram"):
            theirs = measure(process, "scram", "--bdd", "--probability", "true", "-l", "1", str(file), repeats=2)
            printed = float(ET.fromstring(theirs.value).find(".//sum-of-products").get("probability"))
            assert abs(summary["at"][0]["unreliability"] / printed - 1) < 1e-5  # SCRAM prints six digits
        rows.append((file.stem, ours, theirs, ranked, counted, cuts["count"]))
    for name, ours, theirs, ranked, counted, count in sorted(rows, key=lambda row: -row[1].seconds)[:5]:
        row(name, ours, f"{theirs.seconds:.2g} s" if theirs else "", ranked, counted, f"{count:,}")
    totals = [sum(row[i].seconds for row in rows if row[i]) for i in range(1, 5)]
    row(f"all {len(rows)}", *(f"{total:.3g} s" for total in totals), "")
    start = min(row[1].seconds for row in rows)
    print(f"\nThe quickest tree takes {start:.2g} s, nearly all of it Python's start-up.", end=" ")
    print(f"In all, netrel takes {ratio_of(totals[0] / totals[1])} times SCRAM's time." if totals[1] else "")
    if (file := folder / "baobab1.xml").exists():
        listed, cuts = netrel("cuts", file, "--order", 99)
        print(f"Listing the {cuts['count']:,} cut sets of baobab1 takes {listed}.")
