"""What each section of a report says."""

from collections.abc import Sequence
from dataclasses import replace

from numpy.typing import ArrayLike

from netrel import budget
from netrel.api.network import Network
from netrel.errors import LimitError
from netrel.laws.numbers import show
from netrel.model.blocks import Unit
from netrel.model.design import Design, Provenance
from netrel.output.assumptions import assumptions
from netrel.output.digits import number
from netrel.output.labels import in_units, time_words
from netrel.output.pages import Page, Table, as_html, escaped
from netrel.questions.compare.ranking import Ranking, compare_all
from netrel.questions.compare.wording import is_about_first_failure
from netrel.questions.importance.importances import importance
from netrel.questions.report.document import row_of_figures
from netrel.questions.result import tables_of
from netrel.questions.summary.figures import marked_times, summaries_of
from netrel.questions.summary.wording import headline, side_by_side

_MOST_INPUTS = 1000
_WEAKEST = 8  # positions, of each design


class Sections:
    def __init__(self, designs: dict[str, Design], at: ArrayLike | None) -> None:
        self.designs, networks = designs, {name: Network(design) for name, design in designs.items()}
        with budget.share(0.5):
            self.compared = compare_all(networks, at) if len(designs) > 1 else None
            self.summaries = self.compared.designs if self.compared else summaries_of(designs, at)
        self.times = marked_times(designs, self.summaries, at is not None)
        self.usable = {name: design for name, design in designs.items() if design.evaluable}
        self.specs = list(dict.fromkeys(design.spec for design in designs.values() if design.spec))

    @property
    def title(self) -> str:
        return " and ".join(dict.fromkeys(spec.title for spec in self.specs if spec.title)) or ", ".join(self.designs)

    def by_heading(self) -> dict[str, str]:
        figures = self.compared._table() if self.compared else side_by_side(self.designs, self.summaries)
        return {
            "Verdict": self.verdict(),
            "Designs": self.diagrams(),
            "Plots": self.plots(),
            "Figures": as_html([figures]),
            "Weakest units": self.weakest_units(),
            "Inputs": as_html(_inputs(self.designs)),
            "Assumptions": as_html([assumptions(list(self.designs.values()))]),
            "Spec": "".join(map(_origin, self.specs)),
        }

    def verdict(self) -> str:
        if self.compared:
            conclusions = as_html(self.compared._conclusions())
            return f'<div id="verdict">{conclusions}</div>{as_html([_methods(self.compared)])}'
        ((name, design),) = self.designs.items()
        return f'<div id="verdict">{as_html([headline(name, design, self.summaries[name], bool(self.times))])}</div>'

    def diagrams(self) -> str:
        from netrel.pictures.block_diagrams import figure
        from netrel.pictures.canvas import inline_svg

        return row_of_figures(
            [(f"Diagram of {name}", inline_svg(figure({name: x}))) for name, x in self.designs.items()]
        )

    def plots(self) -> str:
        from netrel.pictures import life_curves, panels
        from netrel.pictures.canvas import inline_svg

        if not self.usable or {"time", "q"} <= {design.axis for design in self.usable.values()}:
            return ""
        with budget.share(0.5):
            if self.compared and self.usable == self.designs:
                plots = self.compared._panels()
            else:
                plots = life_curves.panels(self.usable, at=self.times)
            svgs = [("Plot", inline_svg(panels.figure([panel]))) for panel in plots]
        return row_of_figures(svgs, "plots") if svgs else ""

    def weakest_units(self) -> str:
        parts = []
        for i, (name, design) in enumerate(self.usable.items()):
            with budget.turn(i, len(self.usable)):
                parts.append(as_html(_weakest(name, design, self.times)))
        return "".join(parts)


def _weakest(name: str, design: Design, at: Sequence[float]) -> Page:
    """The ranking by criticality, without the totals of each kind."""
    try:
        found = importance(Network(design), list(at[:1]) or None, by="criticality", top=_WEAKEST)
        return replace(found, _name=name)._page()[:3]
    except LimitError as error:
        return [f"{name}: {error}"]


def _as_understood(unit: Unit) -> str:
    return "; ".join(str(fact) for fact in (unit.life, unit.maintenance, unit.common_cause) if fact)


def _inputs(designs: dict[str, Design]) -> Page:
    """Every kind of unit: as it was typed, as it was understood, and how many each design has."""
    units = list(dict.fromkeys(unit for design in designs.values() for unit in design.units))
    counts = [design.units for design in designs.values()]
    rows = [
        [
            f"{unit.name} (shared)" if unit.shared else unit.name,
            unit.typed,
            _as_understood(unit),
            *(number(float(own.get(unit, 0))) for own in counts),
        ]
        for unit in units[:_MOST_INPUTS]
    ]
    first = next(iter(designs.values()))
    more = f"{len(units) - _MOST_INPUTS:,} more kinds are not listed." if len(units) > _MOST_INPUTS else ""
    mission = f"The mission is {time_words(first.mission, first)}." if first.mission else ""
    tables = list(map(str, tables_of(designs.values())))
    return [mission, tables, Table(["unit", "as given", in_units("as understood", first), *designs], rows, 3), more]


def _methods(compared: Ranking) -> Table:
    rows = []
    for pair in compared.pairs:
        caveat = ", were nothing repaired" if is_about_first_failure(pair._designs.values()) else ""
        for scope, finding in (
            (f"any lifetime distribution{caveat}", pair.any_lifetime),
            ("the given distributions", pair.given_lifetimes),
        ):
            if finding:
                status = "proved" if finding.proved else "not proved"
                if finding.proved_until:
                    status = f"proved up to {time_words(finding.proved_until, next(iter(pair._designs.values())))}"
                rows.append([" against ".join(pair._designs), scope, status, finding.method])
    return Table(["pair", "for", "status", "method"], rows, 4)


def _origin(spec: Provenance) -> str:
    values = ", ".join(f"{name} = {show(value)}" for name, value in spec.parameters.items())
    text = "\n".join(map(escaped, spec.text.split("\n")))
    return as_html([spec.file + (f", with {values}:" if values else ":")]) + f"<pre>{text}</pre>"
