"""The answer of `netrel fit`."""

import csv
import io
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from netrel.errors import BadValue, SpecError, suggest
from netrel.formats.life_data import LifeData, read_life_data
from netrel.formats.tables.sheets import Sheet
from netrel.formats.tables.table import read_sheets
from netrel.formats.text import Source
from netrel.laws.inference.fitting import FITS, Fit, Interval
from netrel.laws.numbers import Number, probability
from netrel.laws.quantities import Clock
from netrel.model.design import Design
from netrel.model.table_notes import TableNote
from netrel.output.exports import Record
from netrel.output.pages import Page
from netrel.questions.fit import wording
from netrel.questions.result import Result
from netrel.spec import grammar
from netrel.spec.table_options import read_options
from netrel.spec.units import as_item, python_values

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from netrel.pictures.panels import Panel


@dataclass(frozen=True)
class FittedLaw:
    parameters: dict[str, float]
    b10: float
    log_likelihood: float
    aic: float
    intervals: dict[str, Interval]  # of each parameter, and of the B10 life
    _fit: Fit


@dataclass(repr=False, eq=False)
class Fits(Result):
    """`laws` has the best first, by Akaike's criterion. Times are in the data's own `unit`."""

    failures: int
    suspensions: int
    laws: dict[str, FittedLaw]
    confidence: float
    unit: str
    notes: list[str]
    _data: LifeData
    _layout: ClassVar = {"size": (6.0, 4.8)}

    def _page(self) -> Page:
        return wording.page(self)

    def _record(self) -> Record:
        return {key: value for key, value in vars(self).items() if not key.startswith("_")}

    def _rows(self) -> Iterator[Record]:
        for name, law in self.laws.items():
            for key, value in (law.parameters | {"b10": law.b10}).items():
                figures = {"value": value, **dict(zip(("low", "high"), law.intervals[key]))}
                yield {"law": name, "parameter": key, **figures, "log_likelihood": law.log_likelihood, "aic": law.aic}

    def _about(self) -> Iterable[Design]:
        return []

    def _tables(self) -> list[TableNote]:
        """Bare ages are in no unit here, where a spec would take them in its own."""
        note = self._data.note
        return [note if self.unit else replace(note, columns=tuple(replace(x, units=()) for x in note.columns))]

    def _panels(self) -> list["Panel"]:
        from netrel.questions.fit.plot import probability_plot

        return [partial(probability_plot, found=self)]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The failures and the fitted laws, on the probability paper of the best."""
        from netrel.pictures import panels

        return panels.drawn(ax, self._panels()[0])


def _as_sheet(data: Any) -> Sheet:
    """Rows from Python, as the table that they would be in a file."""
    text = io.StringIO()
    if hasattr(data, "to_csv"):
        data.to_csv(text, index=False)
    elif isinstance(data, Iterable) and (rows := list(data)) and all(isinstance(row, Iterable) for row in rows):
        rows = [[*row, 1][: max(3, len(row))] for row in map(list, rows)]
        csv.writer(text).writerows([["time", "state", "count"], *rows])
    else:
        raise BadValue(f"expected a file, a DataFrame, or rows such as [(450, 'F'), (900, 'S', 3)], not {data!r:.60}.")
    return Sheet(Source("<data>", text.getvalue().replace("\r\n", "\n")), ",")


def _read(data: Any, keys: Mapping[str, Any]) -> LifeData:
    given = {key: as_item(value) for key, value in keys.items() if value is not None}
    options = read_options(python_values(Clock()), given, grammar.LIFE_COLUMNS)
    assert options is not None
    if isinstance(data, str | os.PathLike):
        return read_life_data(read_sheets(Path(data), options.sheet), str(data), options)
    return read_life_data([_as_sheet(data)], "<data>", replace(options, decimal=options.decimal or "."))


def _laws(law: str | None) -> list[str]:
    if law is None:
        return list(FITS)
    if (name := grammar.UNIT.spellings.get(grammar.keyword(str(law)))) not in FITS:
        raise BadValue(f"the law {law!r:.60} cannot be fitted. {suggest(str(law), FITS)}")
    return [name]


def fit(
    data: Any,
    law: str | None = None,
    *,
    confidence: Number = 0.95,
    columns: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Fits:
    """Fit lifetime distributions to failures and suspensions, by maximum likelihood.

    Parameters
    ----------
    data : str, path, DataFrame or list of rows
        A table of time, state (F or S) and, if wanted, count.
    law : str, optional
        "weibull", "exponential" or "lognormal". By default, each that the data allow.
    confidence : number, default 0.95
        Of the likelihood-ratio intervals.
    columns : mapping, optional
        As a spec's `columns`: the titles of `time`, `state` and `count`, and any to `ignore`.
    sheet, decimal : str, optional
        The sheet of a workbook; and the decimal mark, "point" or "comma".

    Returns
    -------
    Fits
        Its `laws` has, for each name, the keys of the JSON as attributes. The best is first.

    Examples
    --------
    >>> import netrel
    >>> found = netrel.fit([(400, "F"), (600, "F"), (1000, "S", 3)], "exponential")
    >>> found.failures, found.laws["exponential"].parameters["mean"]
    (2, 2000.0)
    """
    level, names = float(probability(confidence, "the confidence", zero=False, one=False)), _laws(law)
    if not 0.01 <= level <= 1 - 1e-9:
        raise BadValue(f"the confidence is {level:.12g}, and must be from 0.01 to 0.999999999.")
    lives, fits, faults = _read(data, {"columns": columns, "sheet": sheet, "decimal": decimal}), [], []
    for name in names:
        try:
            fits.append(lives.fit(name))
        except SpecError as error:
            faults.append(error)
    if not fits:
        raise faults[0]
    laws = {
        x.name: FittedLaw(x.parameters, x.life(), x.log_likelihood, x.aic, x.intervals(level), x)
        for x in sorted(fits, key=lambda found: found.aic)
    }
    notes = ["A law with a shape needs failures at two different times or more."] * bool(faults)
    return Fits(lives.sample.failures, lives.sample.suspensions, laws, level, lives.unit, notes, lives)
