"""The answer of `netrel report`."""

from numpy.typing import ArrayLike

from netrel.api.network import Networks, designs_of
from netrel.laws.numbers import Number
from netrel.limits import within_budget
from netrel.output import files
from netrel.questions.report.document import document
from netrel.questions.report.sections import Sections


def report(
    networks: Networks,
    file: files.File | None = None,
    *,
    at: ArrayLike | None = None,
    budget: Number | None = None,
    measure: str | None = None,
) -> str:
    """Make one self-contained HTML page to hand to a reviewer.

    Parameters
    ----------
    networks : Network, list of them, or mapping such as a Spec
        The designs.
    file : str or path, optional
        An HTML file to write.
    at : number, text or list of them, optional
        The times, or values of q where a distribution is unknown. By default, round ones that span the life.
    budget : number, optional
        Seconds for the whole call; what is not proved by then is numerical, and says so. By default, 20 for each pair.
    measure : str, optional
        The figure that leads: "reliability" or "availability". By default, the spec's; or availability under repair.

    Returns
    -------
    str
        The page.

    Examples
    --------
    >>> import netrel
    >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
    >>> "Assumptions" in netrel.report(x)
    True
    """
    target = None if file is None else files.checked(file, ("html", "htm"))
    with within_budget(budget):
        sections = Sections(designs_of(networks, measure), at)
        text = document(sections.title, sections.by_heading())
    if target:
        files.write(target[0], text.encode())
    return text
