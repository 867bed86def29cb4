"""Answers for programs: strict JSON at full precision, and CSV."""

import csv
import io
import json
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import Any

from netrel.output.pages import inert

Record = dict[str, Any]
# A part of each one's name.
_LATER_COLUMNS = "pfd_avg", "expected_failures", "cost_rate", "_bounds_", "simulated_", "supply_"


class Infinity(str):
    """The text that stands for an infinite number, as distinct from a name that happens to be "inf"."""


def plain(value: Any) -> Any:
    """Only what JSON has. Infinity becomes "inf", and NaN becomes None."""
    if isinstance(value, float):
        return None if math.isnan(value) else float(value) if math.isfinite(value) else Infinity(float(value))
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if is_dataclass(value):
        return plain(public_fields(value))
    return str(value) if isinstance(value, Fraction) else value


def public_fields(result: Any) -> Record:
    """A dataclass's fields, but for those whose names start with an underscore, or are in its `_absent`."""
    names = (field.name for field in fields(result) if field.name not in getattr(result, "_absent", ()))
    return {name: getattr(result, name) for name in names if not name.startswith("_")}


def as_json(record: Any) -> str:
    return json.dumps(plain(record), indent=2, allow_nan=False)


def _simulated(record: Record, t: float | None) -> Record:
    at: Record = dict(next((point for point in record["at"] if point["t"] == t), {}))
    at |= {f"supply_{key}": value for key, value in record.get("supply", {}).items()}
    return simulated_columns(record | at | {f"long_run_{key}": value for key, value in record["long_run"].items()})


def simulated_columns(figures: Record) -> Record:
    """Each figure that has a value and an interval, as three columns."""
    return {
        f"simulated_{key}{ending}": number
        for key, figure in figures.items()
        if isinstance(figure, dict) and "value" in figure
        for ending, number in zip(("", "_low", "_high"), (figure["value"], *figure["interval"]))
    }


def by_time(record: Any, **labels: Any) -> Iterator[Record]:
    """A design's record as flat rows: its own numbers, repeated beside those of each time."""
    record = plain(record)
    for point in record["at"] or [{}]:
        row = dict(labels)
        for key, value in (record | point).items():
            if key.endswith("_interval"):
                name = key.removesuffix("_interval")
                row[f"{name}_low"], row[f"{name}_high"] = value or (None, None)
            elif key == "bounds" and value != point.get("unreliability_bounds"):
                row["bound_low"], row["bound_high"] = value
            elif key.endswith("_bounds"):
                row[f"{key}_low"], row[f"{key}_high"] = value
            elif key == "simulated":
                row |= _simulated(value, point.get("t"))
            elif key == "supply":
                row |= {f"supply_{name}": figure for name, figure in value.items() if name != "bounds"}
            elif key == "long_run":
                row |= {f"long_run_{name}": figure for name, figure in (value or {}).items()}
            elif not isinstance(value, list | dict) and key not in labels:
                row[key] = value
        yield row


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str):
        return value
    # A spreadsheet would run a cell that starts like a formula. An apostrophe keeps it text.
    return inert(f"'{value}" if re.match(r"\s*[-=+@＝＋－＠]", value) else value)


def columns_of(rows: list[Record]) -> list[str]:
    """Every key of the rows. The newer ones go last, so that a script that counts columns finds the others in place."""
    keys = dict.fromkeys(key for row in rows for key in row)
    return sorted(keys, key=lambda key: next((i for i, word in enumerate(_LATER_COLUMNS, 1) if word in key), 0))


def as_csv(rows: list[Record]) -> str:
    keys = columns_of(rows) or ["design"]
    text = io.StringIO()
    # Text is quoted, so that a spreadsheet that splits on semicolons cannot start a cell in the middle of a name.
    for cells in (keys, *([row.get(key) for key in keys] for row in plain(rows))):
        risky = any(isinstance(cell, str) and re.search("[;\t]", cell) for cell in cells)
        writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC if risky else csv.QUOTE_MINIMAL)
        writer.writerow(map(_cell, cells))
    return text.getvalue().removesuffix("\n")
