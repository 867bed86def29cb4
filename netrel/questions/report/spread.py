"""A report's section on uncertainty: the spread of each design, and the tornado of its inputs."""

from netrel import budget
from netrel.api.specs import Spec
from netrel.errors import NetrelError
from netrel.model.design import Design, Provenance
from netrel.output.pages import as_html
from netrel.questions.report.document import row_of_figures

_SEED = 1  # so that a report is the same every time


def spread_section(origin: Provenance, designs: dict[str, Design], t: float | None) -> str:
    """Empty if none of these designs has an uncertain input. The draws end with the budget, even the usual one."""
    if not (origin.stored and any(design.uncertain for design in designs.values())):
        return ""
    from netrel.pictures import panels
    from netrel.pictures.canvas import inline_svg
    from netrel.questions.uncertainty.spread import DRAWS, uncertainty_of

    try:
        with budget.under(budget.current()._replace(is_chosen=True)):
            found = uncertainty_of(Spec._read_again(origin.stored), designs, t, DRAWS, _SEED)
    except NetrelError as error:
        return as_html([f"The spread was not found: {error}".split("\n")])
    svgs = [("Plot", inline_svg(panels.figure([panel]))) for panel in found._panels()]
    return as_html(found._page()) + row_of_figures(svgs, "plots")
