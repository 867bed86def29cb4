"""The one place that chooses a method.

| The measure                     | The method                                                                      |
| ------------------------------- | ------------------------------------------------------------------------------- |
| reliability, without repair     | the reduced form, fed each unit's lifetime distribution                         |
| reliability, with repair        | a Markov chain for each redundant part (`dynamics.first_failure`)               |
| availability, and the long run  | the reduced form, fed each unit's availability (`laws.availability`)            |
| any, with a graph that is wide  | bounds from a best and a worst case (`solve.enclosure`); but no Markov chain    |
"""

from contextlib import nullcontext
from typing import assert_never

from netrel.errors import LimitError
from netrel.evaluate.survival import Survival
from netrel.model.design import Design, Regime
from netrel.settings import Settings
from netrel.solve.measures import Measure, leading_measure
from netrel.solve.reduction import Reduced
from netrel.solve.solutions import Bounded, Exact, Solution, Unsolved
from netrel.solve.workspace import Workspace, workspace_of


def solve(design: Design, measure: Measure, settings: Settings | None = None) -> Exact | Bounded | Unsolved:
    """Solve a design for a measure, under these settings or else those in force. The work is kept for later calls.

    >>> from netrel.laws.lifetimes import exponential, weibull
    >>> from netrel.laws.maintenance import Maintenance
    >>> from netrel.model.blocks import Group, Unit
    >>> belt = Unit("belt", weibull(2, 1000), maintenance=Maintenance(repair=exponential(mean=8)))
    >>> pair = Design(Group(1, (belt, belt)))
    >>> [type(solve(pair, measure)).__name__ for measure in Measure]
    ['Unsolved', 'Exact', 'Exact']
    """
    return solve_in(workspace_of(design), design, measure, settings)


def solve_in(
    workspace: Workspace, design: Design, measure: Measure, settings: Settings | None = None
) -> Exact | Bounded | Unsolved:
    """`solve`, for a caller that has another workspace for the design: one in which it is written out."""
    try:
        with settings.applied() if settings else nullcontext():
            return _dispatch(workspace, design, measure, settings)
    except LimitError as error:  # the design does not fit the memory, or some other stated limit
        return Unsolved(error.reason, error.remedy)


def _dispatch(
    workspace: Workspace, design: Design, measure: Measure, settings: Settings | None
) -> Exact | Bounded | Unsolved:
    match measure:
        case Measure.RELIABILITY if design.regime is Regime.REPAIRABLE:
            return _exact(workspace, design, measure, workspace.first_failure)
        case Measure.RELIABILITY:
            return _by_structure(workspace, design, measure, settings)
        case Measure.AVAILABILITY | Measure.LONG_RUN:
            return _by_structure(workspace, design, measure, settings)
        case _:
            assert_never(measure)


def _by_structure(
    workspace: Workspace, design: Design, measure: Measure, settings: Settings | None
) -> Exact | Bounded | Unsolved:
    """The reduced form fed each unit's own curve: exactly, or between bounds if a graph is too wide."""
    if enclosure := workspace.enclosure():
        settings = settings or Settings.in_force()
        if settings.whole_life and design.regime is Regime.UNREPAIRED and design.axis != "fixed":
            enclosure.solve_if_affordable()
        if not enclosure.is_exact:
            return Bounded(design, measure, enclosure, settings, kept=workspace.figures[measure])
    return _exact(workspace, design, measure, workspace.exact)


def _exact(workspace: Workspace, design: Design, measure: Measure, found: Survival | Unsolved) -> Exact | Unsolved:
    return found if isinstance(found, Unsolved) else Exact(design, measure, found, kept=workspace.figures[measure])


def required(found: Exact | Bounded | Unsolved) -> Solution:
    if isinstance(found, Unsolved):
        raise found.refusal()
    return found


def solved(design: Design, measure: Measure, settings: Settings | None = None) -> Solution:
    """`solve`, for a caller that cannot go on without a solution. It raises `LimitError` with the reason."""
    return required(solve(design, measure, settings))


def is_left_out(design: Design, measure: Measure) -> bool:
    """Whether a measure has no solution, so that an answer can have only bounds on it, or a simulation."""
    return isinstance(solve(design, measure), Unsolved)


def needs_bounds(design: Design) -> bool:
    """Whether the design has a graph that is not solved exactly, whatever else it lacks."""
    workspace = workspace_of(design)
    if workspace.enclosure() is None:
        return False
    return isinstance(_by_structure(workspace, design, leading_measure(design), None), Bounded)


def reduced_life(design: Design) -> Reduced:
    """The reduced form of the design's reliability, for proofs. Unlike a solution, it may hold a pool with no curve."""
    if design.regime is not Regime.REPAIRABLE:
        return workspace_of(design).reduction.reduced
    survival = workspace_of(design).first_failure
    if isinstance(survival, Unsolved):
        raise survival.refusal()
    return Reduced(survival.form, survival.root, survival.root)
