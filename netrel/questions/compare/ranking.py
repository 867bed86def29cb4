"""Any number of designs: their figures, the comparison of every pair, and their ranking."""

import itertools
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from netrel.api.network import Networks, designs_of
from netrel.budget import share, turn
from netrel.errors import LimitError, NetrelError
from netrel.laws.numbers import Number
from netrel.limits import within_budget
from netrel.model.design import Design
from netrel.output.exports import Record
from netrel.output.pages import Page
from netrel.questions.compare import pages
from netrel.questions.compare.comparison import Comparison, chosen_times, compare_designs
from netrel.questions.compare.lead import order_by_ranges
from netrel.questions.compare.ranges import add_range_verdicts, share_beside_ranges
from netrel.questions.result import OfSeveralDesigns
from netrel.questions.summary.figures import Summary, marked_times, summaries_of
from netrel.questions.summary.main_figure import MainFigure, main_figure
from netrel.solve.dispatch import solve, solved
from netrel.solve.measures import Measure, common_measure, leading_measure
from netrel.solve.solutions import Bounded

if TYPE_CHECKING:
    from netrel.pictures.panels import Panel

MAX_COMPARED = 100


@dataclass(repr=False, eq=False)
class Ranking(OfSeveralDesigns):
    """`ranking` has the best first, and is empty if the designs have no one figure in common.

    It goes by mean life. `ranking_at` goes by reliability at the first time chosen, and is empty if none was.
    """

    designs: dict[str, Summary]
    pairs: list[Comparison]
    ranking: list[str]
    ranking_at: list[str]
    _times: list[float]  # those that the reader chose
    _designs: dict[str, Design]
    _verbose: bool

    @property
    def _main(self) -> MainFigure | None:
        return main_figure(self._designs, self.designs, self._times)

    @property
    def measure(self) -> str:
        """The figure that leads the answer: "reliability" or "availability"."""
        return "availability" if (main := self._main) and main.is_an_availability else "reliability"

    @property
    def ranking_by_measure(self) -> list[str]:
        """The order of the answer's table. It is empty if the designs have no one figure in common."""
        return main.ranking() if (main := self._main) else []

    def _page(self) -> Page:
        if len(self.pairs) == 1:
            return pages.of_a_pair(self.pairs[0], self.designs, self._times, self._verbose)
        return pages.of_many(self.pairs, self._designs, self.designs, self._times, self._verbose)

    def _record(self) -> Record:
        main = self._main
        pairs = [pair._record_with(order_by_ranges(main, list(pair._designs))) for pair in self.pairs]
        record = {"designs": self.designs, "pairs": pairs}
        return record | {key: getattr(self, key) for key in ("ranking", "ranking_at", "measure", "ranking_by_measure")}

    def _rows(self) -> Iterator[Record]:
        return (row for pair in self.pairs for row in pair._rows(self.designs))

    def _panels(self) -> list["Panel"]:
        from netrel.pictures import life_curves

        return (
            self.pairs[0]._panels()
            if len(self.pairs) == 1
            else life_curves.panels(self._designs, at=self.pairs[0]._times)
        )


def log_odds(design: Design, t: float | None) -> float:
    """The log odds of failure, which rank designs alike at twelve nines and at none."""
    at = design.times([t or 0.0])
    if isinstance(leading := solve(design, leading_measure(design)), Bounded):
        fails = max(float(np.mean(leading.failure_bounds(at))), 1e-300)
        return -math.log(1 / fails - 1 + 1e-300)
    log_s, log_f = solved(design, Measure.RELIABILITY).logs(at)
    return float(log_f[0] - log_s[0])


def _ranked(designs: dict[str, Design], summaries: dict[str, Summary]) -> list[str]:
    """The names, best first: by mean life; or failing that, by the long run, or by the reliability at q = 0.1."""
    axes = {design.axis if design.evaluable else None for design in designs.values()}
    if axes == {"time"} and all(summary.mean is not None for summary in summaries.values()):
        return sorted(designs, key=lambda name: -(summaries[name].mean or 0))
    if axes == {"time"} and all(summary.long_run for summary in summaries.values()):
        downs = {name: summary.long_run.unavailability for name, summary in summaries.items() if summary.long_run}
        return sorted(designs, key=downs.__getitem__)
    if axes <= {"fixed", "q"}:
        with suppress(LimitError):
            return sorted(designs, key=lambda name: log_odds(designs[name], 0.1))
    return []


def compare_all(
    networks: Networks,
    at: ArrayLike | None = None,
    *,
    budget: Number | None = None,
    measure: str | None = None,
    verbose: bool = False,
) -> Ranking:
    """Compare every pair of some designs and rank them, as `netrel compare` does.

    Parameters
    ----------
    networks : Network, list of them, or mapping such as a Spec
        The designs.
    at : number, text or list of them, optional
        The times, or values of q where a distribution is unknown. By default, round ones that span the life.
    budget : number, optional
        Seconds for the whole call; what is not proved by then is numerical, and says so. By default, 20 for each pair.
    measure : str, optional
        The figure that leads: "reliability" or "availability". By default, the spec's; or availability under repair.
    verbose : bool, default False
        Also print every pair, every figure, the verdict for other lifetime distributions, and the methods.

    Returns
    -------
    Ranking
        With `ranking_by_measure`, the names as the answer ranks them; `ranking`, by mean life; `ranking_at`, by
        reliability at the first time; `pairs`, each a `Comparison`; and `designs`, as from `summarize`.

    Examples
    --------
    >>> import netrel
    >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
    >>> netrel.compare_all({"one": x, "both": netrel.series(x, x), "either": netrel.parallel(x, x)}).ranking
    ['either', 'one', 'both']
    """
    designs = designs_of(networks, measure)
    if len(designs) < 2:
        raise NetrelError("a comparison needs two designs. Name two, or give a second file.")
    if len(designs) > MAX_COMPARED:
        raise LimitError(f"{len(designs)} designs is past the limit of {MAX_COMPARED} for one comparison. Name some.")
    with within_budget(budget):
        with share(0.5):
            summaries = summaries_of(designs, at, lenient=True)
        pairs, main = [], common_measure(designs.values())
        for i, pair in enumerate(itertools.combinations(designs.items(), 2)):
            with turn(i, math.comb(len(designs), 2)), share_beside_ranges(designs.values()):
                pairs.append(compare_designs(dict(pair), at, measure=main))
        add_range_verdicts(pairs, designs.values())
        ranking, times = _ranked(designs, summaries), chosen_times(list(designs.values()), at)
        ranking_at = sorted(designs, key=lambda name: log_odds(designs[name], times[0])) if times else []
    chosen = marked_times(designs, summaries, at is not None)
    return Ranking(summaries, pairs, ranking, ranking_at, chosen, designs, bool(verbose))
