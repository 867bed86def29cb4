"""What plots and diagrams have in common: colours, fonts, literal text, and turning a figure into bytes."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure

from netrel.errors import ignoring_warnings, warn
from netrel.output.pages import inert

# Okabe and Ito's colours, which stay apart for colour-blind readers. The dashes do so in print.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
DASHES: list[Any] = ["-", (0, (5, 2)), (0, (5, 2, 1, 2)), (0, (1, 1.5))]
INK, GREY = "#222222", "#666666"
_MISSING_GLYPH = "Glyph .* missing|Matplotlib currently does not support"
_style_lock = threading.RLock()  # matplotlib's settings are global
_FALLBACKS = (
    "Noto Sans CJK JP",
    "Noto Sans CJK SC",
    "Microsoft YaHei",
    "Arial Unicode MS",
    "WenQuanYi Zen Hei",
    "Noto Sans",
)


@cache
def fonts() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _FALLBACKS if name in installed), "sans-serif"]


def literal(text: str) -> str:
    """Text that matplotlib will not take for mathematics."""
    return inert(text).replace("$", r"\$")


def pen(i: int) -> dict[str, Any]:
    return {"color": COLOURS[i % len(COLOURS)], "linestyle": DASHES[i % len(DASHES)]}


@contextmanager
def style(own_figure: bool = True) -> Iterator[None]:
    """netrel's fonts and sizes. Its own figures are dark on white; on a caller's axes, the caller's colours stay."""
    colours = (key for key in matplotlib.rcParamsDefault if "color" in key and own_figure)
    settings: Any = {key: matplotlib.rcParamsDefault[key] for key in colours} | {
        "font.family": fonts(),
        "font.size": 9.5,
        "axes.titlesize": 10.5,
        "axes.titlelocation": "left",
        "legend.fontsize": 9,
        "text.usetex": False,
        "text.parse_math": True,
        "svg.fonttype": "none",  # text stays text
        "svg.hashsalt": "netrel",
        "pdf.fonttype": 42,
    }
    # Not `rc_context`: it would also undo what a notebook's backend sets as it starts, and later plots would not show.
    with _style_lock, ignoring_warnings(UserWarning, _MISSING_GLYPH):
        before = {key: matplotlib.rcParams[key] for key in settings}
        matplotlib.rcParams.update(settings)
        try:
            yield
        finally:
            matplotlib.rcParams.update(before)


def ink() -> Any:
    """The colour of marks that must show against the axes, in the style that is in force."""
    return matplotlib.rcParams["text.color"]


def render(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    undated = {"svg": dict.fromkeys(("Date", "Creator", "Format", "Type")), "pdf": {"CreationDate": None}}
    with style(), ignoring_warnings(UserWarning, _MISSING_GLYPH) as missing:
        dpi = min(150, 8000 / max(figure.get_size_inches()))
        figure.savefig(buffer, format=kind, dpi=dpi, facecolor="white", metadata=undated.get(kind))
    if kind != "svg" and missing:
        warn("no installed font has some characters of a name. Install a Noto font, or write an SVG.")
    return buffer.getvalue()


def inline_svg(figure: Figure) -> str:
    svg = render(figure, "svg").decode()
    return svg[svg.index("<svg") :]
