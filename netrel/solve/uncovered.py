"""A design whose only unsolved parts are repaired blocks with imperfect coverage; see `dynamics.uncovered_failures`."""

from contextlib import suppress

import numpy as np

from netrel.dynamics.uncovered_failures import with_uncovered_failures
from netrel.errors import LimitError
from netrel.laws.lifetimes import Law
from netrel.laws.means import mean_of
from netrel.model.design import Design
from netrel.model.inventory import inventory
from netrel.solve.measures import Measure
from netrel.solve.solutions import Exact
from netrel.solve.workspace import workspace_of

_MOST_OVERLAP = 0.05


def _most_failures_within(life: Law, time: float) -> float:
    """In any stretch of this length. Early failures, or a narrow life, make that far more than the average."""
    with np.errstate(over="ignore"):
        starts = np.r_[0, life.time_at(-np.geomspace(1e-6, 5, 60)).clip(0, 1e300)]
    by_start, by_end = np.exp(life.logs_at(np.r_[starts, starts + time])[1]).reshape(2, -1)
    return max(float((by_end - by_start).max()), time / mean_of(life))


def _overlap(design: Design) -> float:
    """At most about what share of the failures strike a block while it still recovers from one that was not covered."""
    shares = []
    for pool in (pool for pool in design.pools if pool.rule.recovery):
        repaired = ((unit, amount) for unit, amount in inventory(pool).items() if unit.maintenance)
        recovery = float(pool.rule.recovery or 0)
        shares.append(sum(float(n) * _most_failures_within(unit.life, recovery) for unit, n in repaired))
    return max(shares)


def worst_case(design: Design) -> Exact | None:
    """An availability that is no higher than the design's, and little lower; if there is one."""
    workspace = workspace_of(design)
    with suppress(LimitError):
        if any(pool.rule.recovery for pool in design.pools) and _overlap(design) <= _MOST_OVERLAP:
            if "uncovered" not in workspace.views:
                survival = with_uncovered_failures(workspace.reduction.survival)
                survival.logs(np.zeros(1))  # some other part may have no solution either
                workspace.views["uncovered"] = survival, {}
            survival, kept = workspace.views["uncovered"]
            return Exact(design, Measure.AVAILABILITY, survival, kept=kept)
    return None


def overstatement(design: Design) -> str:
    """What must be said beside the expected failures of such a design."""
    return (
        f"For {design.title}, a failure that strikes during a recovery is counted as a new one. "
        f"That overstates the expected failures by about {float(f'{100 * _overlap(design):.1g}'):g}% or less."
    )
