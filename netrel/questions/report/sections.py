"""What each section of a report says. The conclusion comes first, and the proofs and the spec in appendices."""

from contextlib import suppress

from numpy.typing import ArrayLike

from netrel import budget
from netrel.api.network import Network
from netrel.errors import LimitError
from netrel.laws.numbers import show
from netrel.model.design import Design, Provenance
from netrel.output.assumptions import assumptions
from netrel.output.pages import Page, Table, as_html, escaped
from netrel.output.time_units import reader_unit
from netrel.questions.compare import pages, production, ranges, wording
from netrel.questions.compare.claims import claims
from netrel.questions.compare.ranking import compare_all
from netrel.questions.report.document import bullets, row_of_figures, subheading
from netrel.questions.report.inputs import inputs
from netrel.questions.report.spread import spread_section
from netrel.questions.report.weak_points import weak_points
from netrel.questions.result import point_values
from netrel.questions.summary import tables
from netrel.questions.summary.figures import marked_times, summaries_of
from netrel.questions.summary.main_figure import leading_time, main_figure
from netrel.questions.summary.sentences import headline

_PROVED = (
    "A claim is proved if exact arithmetic establishes it, or interval arithmetic, which carries a guaranteed bound on "
    "its own error. Ratios and probabilities beside a claim are found in floating point."
)


class Sections:
    def __init__(self, designs: dict[str, Design], at: ArrayLike | None) -> None:
        self.designs, networks = designs, {name: Network(design) for name, design in designs.items()}
        with budget.share(0.5):
            self.compared = compare_all(networks, at) if len(designs) > 1 else None
            self.summaries = self.compared.designs if self.compared else summaries_of(designs, at)
        self.is_asked, self.times = at is not None, marked_times(designs, self.summaries, at is not None)
        self.main = main_figure(designs, self.summaries, self.times)
        self.unit = reader_unit(designs.values(), self.times)
        self.usable = {name: design for name, design in designs.items() if design.evaluable}
        self.specs = list({design.spec.identity: design.spec for design in designs.values() if design.spec}.values())

    @property
    def title(self) -> str:
        return " and ".join(dict.fromkeys(spec.title for spec in self.specs if spec.title)) or ", ".join(self.designs)

    def by_heading(self) -> dict[str, str]:
        """A section with nothing to say is empty."""
        return {
            "Verdict": self.verdict(),
            "Designs": self.diagrams(),
            "Plots": self.plots(),
            "Figures": _html(self.figures()),
            "Uncertainty": self.uncertainty(),
            "Weak points": self.weak_points(),
            "Inputs": _html(inputs(self.designs)),
            "Assumptions": bullets(assumptions(list(self.designs.values()))),
            "Appendix: proofs": self.proofs(),
            "Appendix: spec": "".join(map(_origin, self.specs)),
        }

    def verdict(self) -> str:
        if not self.compared:
            ((name, design),) = self.designs.items()
            # A design that does not change has no section of figures, so its notes stand here.
            notes = self.summaries[name].notes if design.evaluable and design.axis == "fixed" else ()
            lines: Page = [[*headline(name, design, self.summaries[name], self.times), *notes]]
        elif len(pairs := self.compared.pairs) == 1:
            hardware = wording.hardware(pairs[0].same_units, pairs[0].different_laws, self.designs)
            lines = [[*pages.conclusion(pairs[0], self.main, self.unit), *ranges.lines(pairs), *hardware]]
        else:
            lines = pages.conclusions_of_many(pairs, self.main, self.unit)
        if self.compared:
            lines = [production.lines(self.compared.pairs, self.designs, self.summaries), *lines]
        if uncertain := list(dict.fromkeys(name for design in self.designs.values() for name in design.uncertain)):
            lines.append(point_values(uncertain, "The section on uncertainty"))
        table = _html([tables.ranked(self.main)]) if self.main and self.compared else ""
        return f'<div id="verdict">{as_html(lines)}</div>{table}'

    def diagrams(self) -> str:
        from netrel.pictures.block_diagrams import figure
        from netrel.pictures.canvas import inline_svg

        return row_of_figures(
            [(f"Diagram of {name}", inline_svg(figure({name: x}))) for name, x in self.designs.items()]
        )

    def plots(self) -> str:
        from netrel.pictures import life_curves, panels
        from netrel.pictures.canvas import inline_svg

        axes = {design.axis for design in self.usable.values()}
        is_one_number = axes == {"fixed"} and len(self.usable) == 1 and not any(x.supply for x in self.usable.values())
        if not self.usable or {"time", "q"} <= axes or is_one_number:
            return ""
        with budget.share(0.5):
            if self.compared and self.usable == self.designs:
                plots = self.compared._panels()
            else:
                plots = life_curves.panels(self.usable, at=self.times)
            svgs, size = [], (4.6, 4.0) if len(plots) > 1 else (7.0, 4.0)
            for panel in plots:
                with suppress(LimitError):
                    svgs.append(("Plot", inline_svg(panels.figure([panel], size=size))))
        return row_of_figures(svgs, "plots" if len(svgs) > 1 else "") if svgs else ""

    def figures(self) -> Page:
        """Those that the verdict has not given; and why any is missing."""
        page: Page = []
        if self.compared:
            is_timed = any(design.axis != "fixed" for design in self.usable.values())
            page += tables.all_figures(self.designs, self.summaries, self.unit) if is_timed else []
        for name, design in self.usable.items() if not self.compared else ():
            page += [tables.over_time(design, self.summaries[name], self.unit)] if design.axis != "fixed" else []
        return [*page, pages.notes(self.designs, self.summaries)] if page else []

    def uncertainty(self) -> str:
        parts = []
        for spec in (spec for spec in self.specs if spec.stored):
            if own := {x.name: x for x in self.usable.values() if x.spec and x.spec.identity == spec.identity}:
                with budget.share(0.4):
                    parts.append(spread_section(spec, own, leading_time(self.times) if self.is_asked else None))
        return "".join(parts)

    def weak_points(self) -> str:
        parts = []
        for i, (name, design) in enumerate(self.designs.items()):
            with budget.turn(i, len(self.designs)):
                if body := _html(weak_points(name, design, self.times)):
                    parts.append((subheading(name) if self.compared else "") + body)
        return "".join(parts)

    def proofs(self) -> str:
        parts = []
        for pair in self.compared.pairs if self.compared else ():
            table = Table(["conclusion", "how it is known"], [list(claim) for claim in claims(pair, self.unit)], 2)
            parts.append(
                subheading(" against ".join(pair._designs)) + as_html([table, pages.stretches(pair, self.unit)])
            )
        return as_html([_PROVED]) + "".join(parts) if parts else ""


def _html(page: Page) -> str:
    return as_html(page) if any(page) else ""


def _origin(spec: Provenance) -> str:
    values = ", ".join(f"{name} = {show(value)}" for name, value in spec.parameters.items())
    text = "\n".join(map(escaped, spec.text.split("\n")))
    words = spec.file + (", written as a spec" if spec.is_fault_tree else "") + (f", with {values}:" if values else ":")
    return f"{as_html([words])}<pre>{text}</pre>"
