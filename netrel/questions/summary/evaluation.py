"""The answer of `netrel eval`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from netrel import budget
from netrel.api.network import Networks, designs_of
from netrel.model.design import Design
from netrel.output.exports import Record, by_time, plain
from netrel.output.pages import Page
from netrel.questions.result import OfSeveralDesigns
from netrel.questions.summary.figures import Summary, marked_times, summaries_of
from netrel.questions.summary.wording import figures_page, formula_page
from netrel.solve.formula import polynomial_of, signature_if_small

if TYPE_CHECKING:
    from netrel.pictures.panels import Panel


def _formula_record(design: Design) -> Record:
    polynomial, signature = polynomial_of(design), signature_if_small(design)
    return {
        "kinds": polynomial.kinds,
        "polynomial": str(polynomial),
        "terms": [{"powers": powers, "coefficient": c} for powers, c in polynomial.terms.items()],
        "signature": signature and [{"working": working, "probability": p} for working, p in signature.items()],
    }


@dataclass(repr=False, eq=False)
class Evaluation(OfSeveralDesigns):
    """The figures of some designs, by name."""

    designs: dict[str, Summary]
    _designs: dict[str, Design]
    _formula: bool
    _asked: bool  # whether the times were given

    def _page(self) -> Page:
        page: Page = []
        for name, design in self._designs.items():
            times = marked_times({name: design}, self.designs, self._asked)
            page += figures_page(name, design, self.designs[name], times)
            page += formula_page(design) if self._formula else []
        return page

    def _record(self) -> Record:
        record = plain(self.designs)
        for name, design in self._designs.items() if self._formula else ():
            record[name]["formula"] = _formula_record(design)
        return {"designs": record}

    def _rows(self) -> Iterator[Record]:
        return (row for name, summary in self.designs.items() for row in by_time(summary, design=name))

    def _panels(self) -> list["Panel"]:
        from netrel.pictures import life_curves

        return life_curves.panels(self._designs, at=marked_times(self._designs, self.designs, self._asked))


def summarize(
    networks: Networks, at: ArrayLike | None = None, *, formula: bool = False, measure: str | None = None
) -> Evaluation:
    """Give the figures of `netrel eval`: the life, and the reliability and hazard at some times.

    Parameters
    ----------
    networks : Network, list of them, or mapping such as a Spec
        The designs.
    at : number, text or list of them, optional
        The times, or values of q where a distribution is unknown. By default, round ones that span the life.
    formula : bool, default False
        Also show the exact polynomial and the survival signature.
    measure : str, optional
        The figure that leads: "reliability" or "availability". By default, the spec's; or availability under repair.

    Returns
    -------
    Evaluation
        Its `designs` has, for each name, the keys of the JSON as attributes.

    Examples
    --------
    >>> import netrel
    >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
    >>> round(netrel.summarize(x, at=100).designs["x"].at[0].reliability, 6)
    0.904837
    """
    designs = designs_of(networks, measure)
    with budget.if_chosen():
        return Evaluation(summaries_of(designs, at), designs, formula, at is not None)
