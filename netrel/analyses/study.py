"""Several designs at once: their figures, the comparison of every pair, and their ranking."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from netrel.analyses.compare import Finding, Findings, compare, deciding
from netrel.analyses.quantiles import round_times
from netrel.analyses.summary import Summary, summarise, unit_counts
from netrel.errors import BadValue, LimitError, NetrelError
from netrel.evaluate.design import Design
from netrel.laws.numbers import Number

MAX_COMPARED = 100


@dataclass
class Study:
    designs: dict[str, Design]
    summaries: dict[str, Summary]
    pairs: dict[tuple[str, str], Findings] = field(default_factory=dict)
    ranking: list[str] = field(default_factory=list)
    ranked_by: str = ""

    @property
    def finding(self) -> Finding | None:
        """The part that decides, if exactly two designs were compared."""
        return deciding(*self.pairs.values()) if len(self.pairs) == 1 else None


def evaluable(design: Design) -> bool:
    return not (design.unknown and design.timed)


def evaluate(designs: Mapping[str, Design], at: Sequence[float] | None, lenient: bool = False) -> Study:
    """If `lenient`, a design that mixes lifetimes with unknown laws gets only its count of units."""
    usable = {name: design for name, design in designs.items() if not lenient or evaluable(design)}
    axes: dict[str, list[Design]] = {}
    for design in usable.values():
        axes.setdefault(design.axis, []).append(design)
    if at is not None and {"time", "q"} <= axes.keys():
        raise BadValue(
            "some designs are evaluated at times and others at q, so one list cannot serve. Name fewer designs."
        )
    times = {axis: round_times(alike) if at is None else at for axis, alike in axes.items()}
    summaries = {
        name: summarise(design, times[design.axis]) if name in usable else Summary(unit_counts(design))
        for name, design in designs.items()
    }
    return Study(dict(designs), summaries)


def compare_all(designs: Mapping[str, Design], at: Sequence[float] | None, budget: Number) -> Study:
    if len(designs) < 2:
        raise NetrelError("a comparison needs two designs. Name two, or give a second file.")
    if len(designs) > MAX_COMPARED:
        raise LimitError(f"{len(designs)} designs is past the limit of {MAX_COMPARED} for one comparison. Name some.")
    study = evaluate(designs, at, lenient=True)
    study.pairs = {(a, b): compare(designs[a], designs[b], budget) for a, b in itertools.combinations(designs, 2)}
    axes = {design.axis if evaluable(design) else None for design in designs.values()}
    if axes == {"time"} and all(summary.mean is not None for summary in study.summaries.values()):
        study.ranked_by = "mean life"
        study.ranking = sorted(designs, key=lambda name: -(study.summaries[name].mean or 0))
    elif axes <= {"fixed", "q"}:
        study.ranked_by = "reliability at q = 0.1" if "q" in axes else "reliability"
        odds = {name: np.diff(d.survival.logs(np.array([0.1])), axis=0).item() for name, d in designs.items()}
        study.ranking = sorted(designs, key=odds.__getitem__)
    return study
