"""A simulation's estimates in tables, beside the exact values."""

from typing import TYPE_CHECKING

from netrel.output.digits import apart, number, reliability
from netrel.output.labels import in_units, life_label, time_column
from netrel.output.pages import Page, Table
from netrel.output.terms import terms_of
from netrel.output.time_units import TimeUnit
from netrel.questions.summary import supply_words

if TYPE_CHECKING:
    from netrel.questions.simulate.estimates import Estimate, Simulation, SupplyEstimate


def page(found: "Simulation") -> Page:
    design, level = found._design, f"{number(100 * found.confidence, 12)}% interval"
    parts: Page = [[f"{found._name}: {found.runs:,} runs, seed {found.seed}.", *found.notes]]
    if found.supply:
        when = supply_words.when_words(design, found.supply.t).strip()
        titles = {"production_availability": "production availability", "lolp": "LOLP"}
        rows = [[title, *_cells(found.supply, key)] for key, title in titles.items()]
        parts.append(Table([when, "simulated", level, "exact"], rows))
    if found.mean is not None:
        rows = [[in_units(life_label(key, [design]), design), *_cells(found, key)] for key in ("mean", "std")]
        parts.append(Table(["", "simulated", level, "exact"], rows))
    times = time_column([row.t for row in found.at], design)
    if found.at:
        header = [times.title, "failures", terms_of(design).works, level, "exact"]
        parts.append(Table(header, [[t, *_reliability_cells(row)] for t, row in zip(times.cells, found.at)], 0))
    keys, timed = ("unavailability", "mean_unavailability", "expected_failures"), list(zip(times.cells, found.at))
    if rows := [[t, key.replace("_", " "), *_cells(x, key)] for t, x in timed for key in keys if hasattr(x, key)]:
        parts.append(Table([times.title, "", "simulated", level, "exact"], rows, 2))
    if found.cost_rate is not None:
        words = f"upkeep {TimeUnit(design.time_unit).per}, in the long run"
        parts.append(Table(["", "simulated", level, "exact"], [[words, *_cells(found, "cost_rate")]]))
    return parts


def _cells(record: "Simulation | Estimate | SupplyEstimate", key: str) -> list[str]:
    """An estimate, its interval, and the exact value."""
    ends = getattr(record, f"{key}_interval")
    interval = " to ".join(number(x, apart(list(ends), 5)) for x in ends) if ends else "-"
    return [number(getattr(record, key)), interval, number(getattr(record, f"exact_{key}"))]


def _reliability_cells(row: "Estimate") -> list[str]:
    if row.failures:
        low, high = (reliability(s, f, 5) for s, f in zip(row.reliability_interval, row.unreliability_interval[::-1]))
        seen, interval = reliability(row.reliability, row.unreliability), f"{low} to {high}"
    else:
        seen, interval = "no failure seen", f"failure probability below {row.unreliability_interval[1]:.3g}"
    exact = reliability(row.exact_reliability, row.exact_unreliability)
    return [f"{row.failures:,}", seen, interval, exact]
