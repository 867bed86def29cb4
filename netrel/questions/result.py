"""What every answer can do: show itself at a prompt and in a notebook, and give its JSON, CSV and plot."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from netrel.errors import NetrelError
from netrel.model.design import Design
from netrel.model.table_notes import TableNote
from netrel.output import exports, files
from netrel.output.digits import first_few
from netrel.output.exports import Record
from netrel.output.pages import Page, as_html, as_text

if TYPE_CHECKING:
    from netrel.pictures.panels import Panel


def tables_of(designs: Iterable[Design]) -> list[TableNote]:
    return list(dict.fromkeys(table for design in designs for table in design.tables))


def point_values(inputs: list[str], cure: str = "`netrel uncertainty`") -> list[str]:
    """A line for an answer that does not show how uncertain it is."""
    are = "is uncertain, and its point value is" if len(inputs) == 1 else "are uncertain, and their point values are"
    return [f"{first_few(inputs)} {are} used. {cure} gives the spread."] if inputs else []


class Result(ABC):
    """An answer. A question's own class supplies its page, its record, its rows, its designs, and any panels of a plot.

    The page and the record end with the inputs that were taken at their points, and how each table was read.
    """

    _layout: ClassVar[dict[str, Any]] = {}  # of the panels, as `pictures.panels.figure` takes it

    @abstractmethod
    def _page(self) -> Page: ...

    @abstractmethod
    def _record(self) -> Any: ...

    @abstractmethod
    def _rows(self) -> Iterable[Record]: ...

    @abstractmethod
    def _about(self) -> Iterable[Design]: ...

    def _whole_page(self) -> Page:
        return [*self._page(), [*point_values(self._at_points()), *map(str, self._tables())]]

    def _tables(self) -> list[TableNote]:
        return tables_of(self._about())

    def _at_points(self) -> list[str]:
        """The uncertain inputs for which it took one value each."""
        return list(dict.fromkeys(name for design in self._about() for name in design.uncertain))

    def _panels(self) -> list["Panel"]:
        raise NetrelError("this answer has no plot.")

    def _figure_layout(self) -> dict[str, Any]:
        return self._layout

    def to_dict(self) -> dict[str, Any]:
        """This result as the command gives it with `--json`."""
        tables = [table.record() for table in self._tables()]
        remarks = {"point_values": self._at_points(), "tables": tables}
        return exports.plain(self._record() | {key: found for key, found in remarks.items() if found})

    def to_csv(self) -> str:
        """This result as the command gives it with `--csv`."""
        return exports.as_csv(list(self._rows()))

    def to_frame(self) -> Any:
        """The rows of `to_csv` as a pandas DataFrame, with their numbers as numbers."""
        try:
            import pandas
        except ImportError:
            raise NetrelError("to_frame needs pandas. Run: pip install pandas") from None
        rows = [
            {key: math.inf if isinstance(x, exports.Infinity) else x for key, x in row.items()} for row in self._rows()
        ]
        return pandas.DataFrame(rows, columns=exports.columns_of(rows))

    def save_plot(self, file: files.File) -> None:
        """Write the picture that the command's `--plot` does, to a PNG, SVG or PDF file."""
        from netrel.pictures import canvas, panels

        path, kind = files.checked(file, files.PICTURES)
        files.write(path, canvas.render(panels.figure(self._panels(), **self._figure_layout()), kind))

    def __repr__(self) -> str:
        return as_text(self._whole_page())

    def _repr_html_(self) -> str:
        return as_html(self._whole_page())


class OfOneDesign(Result):
    """An answer about one design, which it calls `_name`."""

    _name: str
    _design: Design

    def _about(self) -> Iterable[Design]:
        return [self._design]


class OfSeveralDesigns(Result):
    """One answer about several designs, which it has by their names."""

    _designs: dict[str, Design]

    def _about(self) -> Iterable[Design]:
        return self._designs.values()


class ByDesign(Result):
    """The answers to one question, for several designs."""

    def __init__(self, results: Mapping[str, OfOneDesign]) -> None:
        self.results = results
        for name, result in results.items():
            result._name = name

    def _page(self) -> Page:
        return [part for result in self.results.values() for part in result._page()]

    def _record(self) -> Record:
        return {"designs": {name: result._record() for name, result in self.results.items()}}

    def _about(self) -> Iterable[Design]:
        return [result._design for result in self.results.values()]

    def _rows(self) -> Iterator[Record]:
        return (row for result in self.results.values() for row in result._rows())

    def _panels(self) -> list["Panel"]:
        return [panel for result in self.results.values() for panel in result._panels()]

    def _figure_layout(self) -> dict[str, Any]:
        return next(iter(self.results.values()))._layout
