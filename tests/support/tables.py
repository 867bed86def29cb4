"""Tables as people keep them: one list of known figures, written in a seeded choice of forms."""

import csv
import io
import json
import random
import warnings
from decimal import Decimal
from typing import NamedTuple

import openpyxl

import netrel


class Shown(NamedTuple):
    """A number, and the text that follows it. A workbook holds the number, and shows the text by its format."""

    value: Decimal
    suffix: str = ""


def workbook(rows, change=None):
    """`change` may go on to hide, merge or style parts of the sheet."""
    book = openpyxl.Workbook()
    for number, row in enumerate(rows, 1):
        for column, cell in enumerate(row, 1):
            own = book.active.cell(number, column, None if cell == "" or isinstance(cell, Shown) else cell)
            if isinstance(cell, Shown):
                own.value = float(cell.value / 100 if cell.suffix == "%" else cell.value)
                own.number_format = {"": "#,##0.0", "%": "0.0%"}.get(cell.suffix, f'0" {cell.suffix}"')
    if change:
        change(book.active)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def saved(rows, pick):
    """The ending and the bytes of the rows, as some program saves them."""
    if pick([True, False, False]):
        return "xlsx", workbook(rows)
    separator, mark = pick([(",", "."), (";", ","), ("\t", "."), ("\t", ",")])

    def text(cell):
        if not isinstance(cell, Shown):
            return cell
        digits = f"{cell.value:f}"
        digits += "0" * (len(digits.partition(".")[2]) == 3)  # or nothing could tell it from thousands
        return f"{digits.replace('.', mark)} {cell.suffix}".strip()

    quoting = pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(content := io.StringIO(), delimiter=separator, quoting=quoting).writerows(map(text, x) for x in rows)
    return "csv", content.getvalue().encode(pick(["utf-8", "utf-8-sig", "utf-16"]))


# Ways to give a rate per hour, and a time in hours: the title, the unit, and the figure in that unit.
RATES = [
    ("Failure rate", "FIT", lambda rate: rate * 10**9),
    ("λ", "FPMH", lambda rate: rate * 10**6),
    ("failure_rate", "per million hours", lambda rate: rate * 10**6),
    ("Failure Rate", "failures/year", lambda rate: rate * 8760),
    ("Rate", "%/1000 h", lambda rate: rate * 10**5),
    ("Lambda", "h⁻¹", lambda rate: rate),
    ("MTBF", "hours", lambda rate: 1 / rate),
    ("MTTF", "khrs", lambda rate: 1 / rate / 1000),
]
TIMES = [("MTTR", "h", lambda hours: hours), ("Repair time", "min", lambda hours: hours * 60)]


def columns_for(values, ways, pick):
    """One or two columns. Each is its title, its cell in a second row of the header, and its cells."""
    title, unit, figure = pick(ways)
    bare = [Shown(figure(value).normalize() + 0) for value in values]
    where = pick(["brackets", "brackets", "words", "cells", "beside", "below"])
    if where in ("brackets", "words"):
        return [
            (pick([f"{title} ({unit})", f"{title} [{unit}]"]) if where == "brackets" else f"{title} {unit}", "", bare)
        ]
    if where == "cells":
        return [(title, "", [cell._replace(suffix=unit) for cell in bare])]
    if where == "beside":
        return [(title, "", bare), (pick(["Unit", f"{title} unit"]), "", [unit] * len(values))]
    return [(title, pick([unit, f"[{unit}]"]), bare)]


def laid_out(groups, pick, shuffle):
    """The rows of some groups of columns, in any order, perhaps under a title and with an empty row."""
    shuffle(groups)
    titles, second, cells = zip(*(column for group in groups for column in group))
    rows = [list(row) for row in zip(*cells)]
    rows.insert(pick([1, len(rows)]), [])
    return [*pick([[], [["Plant list, rev B"], []]]), titles, *[second] * any(second), *rows]


def some_rates(size, pick):
    return [Decimal(pick(["1.6", "3.2", "2.5", "6.4", "5.12", "1.25"])) / 10 ** pick([5, 6, 7]) for _ in range(size)]


def parts_list(seed):
    """Rows, and the parts that they mean: each a quantity, a rate and a time to repair."""
    chance = random.Random(seed)
    pick, size = chance.choice, chance.randint(3, 6)
    counts, rates = [pick([7, 11, 13, 43]) for _ in range(size)], some_rates(size, pick)
    repairs = [Decimal(pick(["0.5", "4", "24"])) for _ in range(size)]
    groups = [
        [(pick(["Part", "Name", "COMPONENT"]), "", [f"part {i}" for i in range(size)])],
        [(pick(["Qty", "Quantity", "Qty (pcs)", "No. of units"]), "", counts)],
        columns_for(rates, RATES, pick),
        columns_for(repairs, TIMES, pick),
        [("Description", "", [pick(["relay, 24 V", '3/4" valve', "12 port switch"]) for _ in range(size)])],
        [("Part no.", "", [100200 + 7 * i for i in range(size)])],
    ]
    is_fitted = [True] * size
    if pick([True, False]):
        is_fitted[1] = False
        title, yes, no = pick([("DNP", "", "DNP"), ("DNP", "no", "yes"), ("Fitted", "x", "no"), ("Populate", 1, 0)])
        groups.append([(title, "", [yes if fitted else no for fitted in is_fitted])])
    parts = [part for part, fitted in zip(zip(counts, rates, repairs), is_fitted) if fitted]
    return laid_out(groups, pick, chance.shuffle), parts


BRIDGE = [("s", "p"), ("s", "q"), ("p", "q"), ("p", "t"), ("q", "t")]


def link_list(seed):
    """Rows for a bridge, and each link's rate and time to repair."""
    chance = random.Random(seed)
    pick = chance.choice
    rates, repairs = some_rates(5, pick), [Decimal(pick(["0.5", "4", "24"])) for _ in BRIDGE]
    ends = pick([("From", "To"), ("From Bus", "To Bus"), ("A End", "Z End"), ("side_a_device", "side_b_device")])
    groups = [
        *([(title, "", [link[side] for link in BRIDGE])] for side, title in enumerate(ends)),
        columns_for(rates, RATES, pick),
        columns_for(repairs, TIMES, pick),
        [("Cable ID", "", [4711 + 3 * i for i in range(5)]), ("Status", "", ["connected"] * 5)],
    ]
    return laid_out(groups, pick, chance.shuffle), list(zip(rates, repairs))


def read(folder, name, content, design, head=""):
    """The network of a design that names one file, and all the warnings as one text."""
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    (folder / "s.yaml").write_text(f"{head}\ndesigns: {{net: {design}}}", "utf-8")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        network = netrel.load(folder / "s.yaml")["net"]
    return network, "\n".join(str(warning.message) for warning in caught)


def through_tables(spec, folder):
    """A mixed spec again, with each graph and each list of plain units moved into a table."""
    files = []

    def own_cells(name):
        law = spec["units"].get(name) if isinstance(name, str) else None
        if (
            law
            and law.keys() <= {"rate", "repair", "unreliability", "cost"}
            and not isinstance(law.get("repair"), dict)
        ):
            return [name, *(law.get(key, "") for key in ("rate", "unreliability", "repair"))]
        return None

    def file_of(header, rows):
        files.append(folder / f"{len(files)}.csv")
        files[-1].write_text("\n".join(",".join(map(str, row)) for row in [header, *rows]))
        return str(files[-1])

    def moved(block):
        if isinstance(block, str):
            return block
        ((kind, body),) = block.items()
        laws = ["name", "rate", "unreliability", "mttr"]
        if kind == "graph" and "link" not in body and all(isinstance(link[2], str) for link in body["links"]):
            rows = [[u, v, "", *own] if (own := own_cells(x)) else [u, v, x] for u, v, x in body["links"]]
            others = {key: value for key, value in body.items() if key != "links"}
            return {kind: others | {"file": file_of(["from", "to", "block", *laws], rows), "merge_opposites": False}}
        if isinstance(body, list) and all(map(own_cells, body)):
            return {kind: {"file": file_of(laws, map(own_cells, body))}}
        return {kind: list(map(moved, body))} if isinstance(body, list) else block

    return json.loads(json.dumps(spec | {"designs": {name: moved(x) for name, x in spec["designs"].items()}})), files
