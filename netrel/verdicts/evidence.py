"""What `verdicts.judgement` needs to know of a pair of designs, whether they are solved exactly or only bounded."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from netrel.model.design import Design
from netrel.proofs import coupling
from netrel.reduce.form import Leaf
from netrel.solve.long_run import LongRun
from netrel.solve.workspace import reduction_of
from netrel.verdicts.findings import Finding, Margin, Order
from netrel.verdicts.kinds import Kinds

Times = list[float | None]  # None stands for any time, in designs that do not change


def contained(designs: tuple[Design, Design], recast: Callable[[Leaf], Leaf]) -> int | None:
    """The sign that containment gives two designs, whose units are paired off as `recast` says."""
    first, second = designs
    return coupling.containment(reduction_of(first).logic, reduction_of(second).logic, recast)


def coupled(designs: tuple[Design, Design]) -> Order:
    """The order of two designs as they were given: by containment, or else by pairing units with worse ones."""
    first, second = (reduction_of(design).logic for design in designs)
    sign = coupling.by_position(*(design.core for design in designs))
    # One structure with other units needs no search, whose cost grows with the square of the size.
    has_other_units = bool(sign) and coupling.curves_of(first) != coupling.curves_of(second)
    if not has_other_units and (by_containment := coupling.containment(first, second, coupling.by_curve)) is not None:
        return Order(by_containment)
    return Order(coupling.by_pairing(first, second) if sign is None else sign, method=coupling.COUPLED)


class Steps(ABC):
    """The steps for one finding: about any lifetime distributions, or about those given."""

    @abstractmethod
    def order(self) -> Order:
        """What containment or a coupling shows. It may show nothing just because `directly` would show more."""

    @abstractmethod
    def is_ever_ahead(self, order: Order) -> bool:
        """Whether the design that is never the worse is proved to be somewhere the better."""

    @abstractmethod
    def directly(self, order: Order) -> Finding:
        """The finding where containment does not settle it: by another proof, or else from the values."""

    def measured(self, finding: Finding) -> Finding:
        """A finding by containment, with the size of the lead if that can be had."""
        return finding


class Evidence(ABC):
    for_any_lives: Steps
    for_given_lives: Steps
    is_given_first = False  # whether the finding for the given lives can come first, as it needs nothing of the other

    def __init__(self, kinds: Kinds, times: Times) -> None:
        self.kinds, self.given, self.times = kinds, kinds.given, times

    @abstractmethod
    def margins(self, finding: Finding) -> list[Margin]:
        """By how much one design leads at each of the times, given what was found of all times."""

    @abstractmethod
    def long_run_sign(self, figures: tuple[LongRun, LongRun] | None) -> int | str:
        """The proved sign of two long runs, or why there is none. Their figures are None if some are out of reach."""

    @abstractmethod
    def mission_sign(self, mission: float, means: tuple[float, float]) -> int | str:
        """The same for the mean unavailabilities over a mission, which in floating point are these."""


def apart(first: LongRun, second: LongRun) -> int:
    """1 or −1 if the first or the second is surely down the less, and 0 if their bounds overlap."""
    return (first._bounds[1] < second._bounds[0]) - (second._bounds[1] < first._bounds[0])
