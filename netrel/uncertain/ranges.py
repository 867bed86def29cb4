"""Which of two designs is the better for every value in some ranges, by branch and bound.

In a box of values, one design wins if its worst case beats the other's best (`uncertain.extremes`). Floating point
says which boxes to try, and the provers then decide each in exact or interval arithmetic. A box that is not decided is
halved. One proved win for each design shows that the verdict depends on the values.
"""

import heapq
import itertools
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial

import networkx as nx
import numpy as np

from netrel import budget
from netrel.errors import NetrelError
from netrel.laws.quantities import Time
from netrel.model.blocks import Block, Group, Unit, is_shared, parts_of, under_names
from netrel.model.design import Design
from netrel.proofs.findings import NoProof
from netrel.running import OutOfTime, check_time, time_budget
from netrel.uncertain.any_values import never_worse
from netrel.uncertain.break_even import lead
from netrel.uncertain.extremes import extremes
from netrel.uncertain.figures import Figure, Kind, Method, value_of
from netrel.uncertain.sides import Box, Side, Values, read_sides
from netrel.uncertain.study import Shown
from netrel.verdicts.findings import SIDES, Finding
from netrel.verdicts.judgement import judge_one_figure
from netrel.verdicts.kinds import Kinds

_CLEAR = 1e-9  # a lead in floating point that is worth trying to prove
_LOOKS, _MOST_BOXES, _MOST_COLOURS = 16, 1000, 6
_NARROWEST = 1e-7  # of a box, as a share of each range


@dataclass(frozen=True)
class RangeVerdict:
    """For a `crossing`, `witnesses` has values at which the first design wins, and values at which the second does."""

    verdict: str
    proved: bool
    inputs: list[str]
    t: float | None
    _figure: Figure
    witnesses: list[dict[str, float]] | None = None
    reason: str | None = None  # why it is not proved
    strict: bool = True  # False if the winner is only shown to be never the worse
    _shown: list[list[Shown]] = field(default_factory=list)  # the witnesses, in their readers' units


def _is_independent(block: Block) -> bool:
    return not any(is_shared(part) or (isinstance(part, Unit) and part.common_cause) for part in parts_of(block))


def _in_series(design: Design) -> list[Block]:
    block = under_names(design.block)
    return list(block.members) if isinstance(block, Group) and block.k is None else [design.block]


def _common_positions(first: Design, second: Design) -> tuple[list[int], list[int]]:
    """Of the independent members that both have in series. They multiply both figures alike, and so decide nothing."""
    ours, theirs, found = _in_series(first), _in_series(second), (list[int](), list[int]())
    for i, block in enumerate(ours):
        twins = [j for j, other in enumerate(theirs) if other is block and j not in found[1]]
        if twins and _is_independent(block) and len(found[0]) + 1 < min(len(ours), len(theirs)):
            found[0].append(i)
            found[1].append(twins[0])
    return found


def _without(design: Design, positions: list[int]) -> Design:
    kept = tuple(block for i, block in enumerate(_in_series(design)) if i not in positions)
    return replace(design, block=Group(None, kept)) if positions else design


def _middle(low: Fraction, high: Fraction) -> Fraction:
    """With few digits, and by ratio where the ends are far apart."""
    middle = math.sqrt(low * high) if 0 < 4 * low < high else float(low + high) / 2
    digits = (Fraction(f"{middle:.{count}g}") for count in range(2, 17))
    return next(
        (x for x in digits if abs(x - Fraction(middle)) < min(middle - low, high - middle) / 8), (low + high) / 2
    )


def _centre(box: Box) -> Values:
    return {name: _middle(*ends) for name, ends in box.items()}


class _Search:
    def __init__(self, sides: Sequence[Side], box: Box, figure: Figure) -> None:
        self.sides, self.box, self.figure = sides, box, figure
        self.seen: dict[int, tuple[float, Values]] = {}  # for each sign, the largest lead and where it was
        self.slopes: dict[str, list[float]] = {}  # how each design's figure changes across each range
        self.dropped: tuple[list[int], list[int]] = [], []

    def _read(self, values: Values) -> tuple[list[Design], list[bool]]:
        """A time that is given is that of both designs, whatever their own missions."""
        check_time()
        found, divisors = read_sides(self.sides, values)
        if self.figure.t is not None and self.figure.kind is Kind.MEAN_DOWN:
            found = [replace(design, mission=Time(self.figure.t)) for design in found]
        return list(map(_without, found, self.dropped)), divisors

    def designs(self, values: Values) -> list[Design]:
        return self._read(values)[0]

    def figures(self, designs: Sequence[Design]) -> list[float]:
        return [value_of(design, self.figure, Method.EXACT) for design in designs]

    def look(self, values: Values) -> list[float]:
        """Both figures at some values, or NaN. The end of a range, such as a time of 0, may not be valid."""
        try:
            found = self.figures(self.designs(values))
        except NetrelError:
            return [math.nan] * 2
        gap = float(lead(*np.array(found)))
        if abs(gap) > max(_CLEAR, self.seen.get(sign := int(np.sign(gap)), (0, {}))[0]):
            self.seen[sign] = abs(gap), values
        return found

    def survey(self) -> None:
        """The centre, each range's ends, the corner that those point to for each design, and some other values."""
        centre, random = _centre(self.box), np.random.default_rng(0)
        self.figures(self.designs(centre))  # which says why, if they have no exact figure
        self.look(centre)
        for name, ends in self.box.items():
            low, high = (self.look(centre | {name: end}) for end in ends)
            self.slopes[name] = np.nan_to_num(lead(np.array(low), np.array(high)), nan=1, posinf=9, neginf=-9).tolist()
        for sign in (1, -1):
            self.look(self.corner(self.box, sign))
        for shares in random.integers(0, 101, (_LOOKS, len(self.box))).tolist():
            self.look({name: low + (high - low) * n / 100 for (name, (low, high)), n in zip(self.box.items(), shares)})

    def corner(self, box: Box, sign: int) -> Values:
        """The one at which the design with this sign seems to do best."""
        return {name: ends[sign * (self.slopes[name][1] - self.slopes[name][0]) > 0] for name, ends in box.items()}

    def is_proved(self, designs: Sequence[Design], sign: int) -> bool:
        time = self.figure.time_of(designs[0]) or self.figure.time_of(designs[1])
        found = judge_one_figure(Kinds(*designs), time, self.figure.measure)
        if found and not found.proved:
            raise NoProof(found.reason or "")
        return found is not None and found.verdict == SIDES[sign]

    def colours(self) -> dict[str, int]:
        """Inputs that are never mentioned together may move together, which leaves few corners to read."""
        graph = nx.Graph()
        graph.add_nodes_from(self.box)
        for group in (group for side in self.sides for group in side.mentions):
            if twice := [name for name in group if group.count(name) > 1]:
                raise NoProof(
                    f"{twice[0]!r} is mentioned twice in one unit or number, so it may be worst inside its range"
                )
            graph.add_edges_from(itertools.combinations(group, 2))
        if max((found := nx.greedy_color(graph)).values()) >= _MOST_COLOURS:
            raise NoProof(f"more than {_MOST_COLOURS} ranges meet in one unit")
        return found

    def corners(self, box: Box, colours: dict[str, int]) -> list[list[Design]]:
        every = itertools.product((0, 1), repeat=max(colours.values()) + 1)
        try:
            found = [self._read({name: box[name][ends[colour]] for name, colour in colours.items()}) for ends in every]
        except NetrelError:
            raise NoProof("the spec is not valid at an end of a range") from None
        if any(divisors != found[0][1] for _, divisors in found):
            raise NoProof("the spec divides by zero inside a range")
        return [designs for designs, _ in found]

    def halves(self, box: Box) -> list[Box]:
        """An input that moves both designs is split first, since the bounds take it at both its ends at once."""

        def share(name: str) -> float:
            (low, high), (least, most) = box[name], self.box[name]
            if least == most:
                return 0
            return math.log(high / low) / math.log(most / least) if least > 0 else float((high - low) / (most - least))

        def worth(name: str) -> float:
            small, large = sorted(map(abs, self.slopes[name]))
            return share(name) * (small + large / 8 + 1e-3)

        if share(name := max(box, key=worth)) < _NARROWEST:
            raise NoProof("the designs come too close to each other at some values")
        low, middle, high = box[name][0], _middle(*box[name]), box[name][1]
        return [box | {name: (low, middle)}, box | {name: (middle, high)}]

    def prove(self, sign: int) -> None:
        """That this design wins everywhere; or else it stops at a value where the other does, or raises `NoProof`."""
        colours, waiting, order = self.colours(), [(0.0, 0, self.box)], itertools.count(1)
        for _ in range(_MOST_BOXES):
            box = heapq.heappop(waiting)[-1]  # where the lead seems least, so that any loss is soon found
            ours, theirs = (extremes(own, self.figure) for own in zip(*self.corners(box, colours)))
            hardest = (ours[1], theirs[0]) if sign > 0 else (ours[0], theirs[1])
            if not (sign * lead(*np.array(self.figures(hardest))) > _CLEAR and self.is_proved(hardest, sign)):
                self.look(self.corner(box, -sign))
                for half in () if -sign in self.seen else self.halves(box):
                    ahead = sign * float(np.nan_to_num(lead(*np.array(self.look(_centre(half))))))
                    heapq.heappush(waiting, (ahead, next(order), half))
            if -sign in self.seen or not waiting:
                return
        raise NoProof(f"the designs are too close for {_MOST_BOXES:,} parts of the ranges to tell them apart")

    def run(self) -> None:
        """It returns only if what has been `seen` is proved."""
        if self.figure.kind is Kind.FAILED_BY or not any(side.design.tests for side in self.sides):
            is_one_instant = self.figure.kind is not Kind.MEAN_DOWN
            self.dropped = _common_positions(*self.designs({})) if is_one_instant else self.dropped
        self.survey()
        if not self.seen:
            raise NoProof("they are too close to tell apart at every value that was tried")
        if len(self.seen) == 1:
            self.prove(next(iter(self.seen)))
        if len(self.seen) == 2 and not all(self.is_proved(self.designs(x), sign) for sign, (_, x) in self.seen.items()):
            raise NoProof("interval arithmetic does not reach these designs")


def _shown(sides: Sequence[Side], values: Values) -> list[Shown]:
    declared = {name: x for side in sides if side.source for name, x in side.source.contents.uncertain.items()}
    return [Shown(name, float(value), declared[name].unit, declared[name].size) for name, value in values.items()]


def over_ranges(sides: Sequence[Side], figure: Figure, for_any_lives: Finding) -> RangeVerdict | None:
    """None if neither design has a range. In two specs, a range of one name is one input."""
    ours, theirs = (side.box for side in sides)
    if not (box := ours | theirs):
        return None
    t = figure.time_of(sides[0].design) or figure.time_of(sides[1].design)
    found = partial(RangeVerdict, inputs=list(box), t=t, _figure=figure)
    if clashes := [name for name in ours if box[name] != ours[name]]:
        return found("undecided", False, reason=f"the specs give {clashes[0]!r} different ranges")
    if loose := [name for side in sides if not side.source for name in side.design.uncertain if name in box]:
        reason = f"a design that was built in Python keeps {loose[0]!r} at its point; declare it in the spec"
        return found("undecided", False, reason=reason)
    search, reason = _Search(sides, box, figure), "the budget ran out"
    with budget.under(budget.for_proofs()), suppress(OutOfTime), time_budget(budget.seconds_left()):
        with suppress(NetrelError, OutOfTime), time_budget(budget.seconds_left() / 3):
            if (sign := never_worse(sides, box, figure, for_any_lives)) is not None:
                return found(SIDES.get(sign, "equal"), True, strict=False)
        try:
            search.run()
            reason = ""
        except NoProof as error:
            reason = str(error)
        except NetrelError as error:
            reason = getattr(error, "reason", str(error)).removesuffix(".")
    if len(search.seen) < 2:
        return found(SIDES.get(sum(search.seen), "undecided"), not reason, reason=reason or None)
    witnesses = [search.seen[sign][1] for sign in SIDES]
    floats = [{name: float(value) for name, value in values.items()} for values in witnesses]
    return found(
        "crossing", not reason, witnesses=floats, reason=reason or None, _shown=[_shown(sides, x) for x in witnesses]
    )
