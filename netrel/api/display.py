"""How a result shows itself: at a prompt, in a notebook, as a dict and as a plot."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

from netrel.errors import BadValue
from netrel.output import records
from netrel.output.pages import Page, as_html, as_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Shown(ABC):
    @abstractmethod
    def _page(self) -> Page: ...

    @abstractmethod
    def _record(self) -> Any: ...

    def to_dict(self) -> dict[str, Any]:
        """This result as the command gives it with `--json`."""
        return records.plain(self._record())

    def __repr__(self) -> str:
        return as_text(self._page())

    def _repr_html_(self) -> str:
        return as_html(self._page())


def drawn(ax: "Axes | None", panel: str, *arguments: Any) -> "Axes":
    """Draw one of `output.plots` on the given axes, or on new ones."""
    from matplotlib.axes import Axes

    from netrel.output import canvas, plots

    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    with canvas.style(own_figure=False):
        if not isinstance(ax, Axes):
            raise BadValue(f"ax must be matplotlib axes, not {ax!r:.60}.")
        getattr(plots, panel)(ax, *arguments)
    return ax
