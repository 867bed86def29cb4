"""A comparison over the designs' curves: each crossing marked, and the leader shaded."""

from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from netrel.model.design import Design
from netrel.output.digits import chance
from netrel.output.time_units import TimeUnit
from netrel.pictures.canvas import COLOURS, GREY, ink
from netrel.pictures.life_curves import Overlay
from netrel.pictures.panels import Legend
from netrel.questions.compare.wording import MOST_NAMED
from netrel.verdicts.findings import Finding


def overlay(finding: Finding, names: list[str]) -> Overlay:
    return Overlay(finding.crossings, finding.unreliability_at_crossings, partial(_mark, finding, names))


def _mark(finding: Finding, names: list[str], ax: Axes, design: Design, unit: TimeUnit, kind: str) -> Legend:
    left, right = ax.get_xlim()
    legend: dict[str, Any] = {}
    for stretch in finding.stretches:
        if max(stretch.start, left) < min(stretch.end, right):
            side = stretch.leader == "second"
            shade = {"color": COLOURS[side], "alpha": 0.11, "linewidth": 0}
            ax.axvspan(max(stretch.start, left), min(stretch.end, right), **shade)  # type: ignore[arg-type]
            legend[f"{names[side]} leads"] = Patch(**shade)  # type: ignore[arg-type]
    for x, failed in zip(finding.crossings, finding.unreliability_at_crossings):
        if left <= x <= right:
            ax.axvline(x, color=GREY, linewidth=0.7)
            if kind != "hazard":
                ax.plot(x, failed if kind == "failure" else 1 - failed, "o", color=ink(), markersize=4.5, scaley=False)
            where = f"q = {chance(x, 4)}" if design.unknown else unit.moment(x, 4)
            is_named = len(finding.crossings) <= MOST_NAMED
            legend[f"cross at {where}" if is_named else f"they cross {len(finding.crossings):,} times"] = (
                Line2D([], [], color=GREY, linewidth=0.7)
                if kind == "hazard"
                else Line2D([], [], color=ink(), marker="o", markersize=4.5, linestyle="")
            )
    return [(handle, label) for label, handle in legend.items()]
