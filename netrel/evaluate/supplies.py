"""Probabilities through the steps of a supply: forward to its levels, and backward to the slope in each input.

Convolutions are direct sums of positive terms, since an FFT would lose the small tail that is the answer. Arrays have a
row for each case, such as a time, and a column for each level.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, assert_never

import numpy as np

from netrel.errors import USE_SIMULATION, LimitError
from netrel.laws.capacities import Demand
from netrel.numerics.logs import Array, Pair, tidy
from netrel.reduce.form import SupplyGate
from netrel.reduce.supplies.deliveries import Delivery
from netrel.reduce.supplies.steps import EvenSum, Inlet, Least, PoolInlet, Step, Steps, Tabled, size_of
from netrel.running import check_time, gigabytes

_NEGLIGIBLE = 1e-303  # a level at either end of a sum that is less likely is dropped
_FEW_LEVELS = 48  # an operand with no more is added level by level
_NOISE = 1e-13  # relative to the two terms of which a slope is the difference
_CELLS_AT_ONCE, _MOST_WORK, _MOST_EXACT_PAIRS = 2**21, 6e9, 1_500_000


class Window(NamedTuple):
    """The probabilities of some consecutive levels, from the one with the number `start`. The others have none."""

    start: int
    chances: Array

    @property
    def end(self) -> int:
        return self.start + self.chances.shape[1]

    def whole(self, size: int) -> Array:
        if self.chances.shape[1] == size:
            return self.chances
        found = np.zeros((len(self.chances), size))
        found[:, self.start : self.end] = self.chances
        return found


def _summed_into(places: Array, chances: Array, size: int) -> Array:
    targets = places.ravel() + size * np.arange(len(chances))[:, None] if len(chances) > 1 else places
    return np.bincount(targets.ravel(), chances.ravel(), size * len(chances)).reshape(-1, size)


def at_least(chances: Array) -> Array:
    """The probability of each level or more. The levels are along the last axis."""
    return np.cumsum(chances[..., ::-1], axis=-1)[..., ::-1]


def _trimmed(start: int, chances: Array, reach: int) -> Window:
    """Only the ends are looked at, as far as the last step can have moved them."""
    (first,) = np.nonzero((chances[:, :reach] > _NEGLIGIBLE).any(axis=0))
    low = int(first[0]) if len(first) else min(reach, chances.shape[1] - 1)
    high = chances.shape[1]
    if not chances[:, -1].any() or chances[:, -1].max() <= _NEGLIGIBLE:
        (last,) = np.nonzero((chances[:, : -reach - 1 : -1] > _NEGLIGIBLE).any(axis=0))
        high -= int(last[0]) if len(last) else reach
    return Window(start + low, chances[:, low : max(high, low + 1)])


class _Passes:
    """One evaluation. `works` and `fails` have a row for each slot, and a column for each case."""

    def __init__(self, steps: Steps, works: Array, fails: Array) -> None:
        self.steps, self.works, self.fails = steps, works, fails
        self.found: dict[int, Window] = {}

    def whole(self, number: int) -> Array:
        return self.found[number].whole(size_of(self.steps[number]))

    def placed(self, number: int, step: Least | EvenSum) -> tuple[Array | None, Window]:
        """The number of each of an operand's levels among a step's, unless they are the same; and its chances."""
        operand = self.steps[number]
        if isinstance(step, EvenSum) and isinstance(operand, EvenSum) and operand.stride == step.stride:
            return None, self.found[number]
        places = step.places(operand.values)
        size = len(step.values) if isinstance(step, Least) else int(places[-1]) + 1
        return places, Window(0, _summed_into(places, self.whole(number), size))

    def forward(self, keeps_all: bool) -> Array:
        for number, step in enumerate(self.steps):
            check_time()
            self.found[number] = self._forward(step)
            for operand in () if keeps_all else set(step.operands):
                if self.steps.last_uses[operand] == number:
                    del self.found[operand]
        return self.whole(len(self.steps) - 1)

    def _forward(self, step: Step) -> Window:
        match step:
            case Inlet():
                if step.slot is None:
                    return Window(0, np.tile(step.floats, (self.works.shape[1], 1)))
                chances = self.works[step.slot, :, None] * step.floats
                chances[:, 0] += self.fails[step.slot]
                return Window(0, chances)
            case PoolInlet():  # each level's chance is a difference, which is taken in the smaller tail
                ones, slots = np.ones((1, self.works.shape[1])), list(step.slots)
                above, below = np.r_[ones, self.works[slots], 0 * ones], np.r_[0 * ones, self.fails[slots], ones]
                return Window(0, np.where(above[:-1] < below[1:], -np.diff(above, axis=0), np.diff(below, axis=0)).T)
            case Tabled():
                first, second = map(self.whole, step.operands)
                return Window(0, _summed_into(step.table, first[:, :, None] * second[:, None], len(step.values)))
            case Least():
                first, second = (self.placed(operand, step)[1].chances for operand in step.operands)
                chances = first * at_least(second)
                chances[:, :-1] += second[:, :-1] * at_least(first)[:, 1:]
                return Window(0, chances)
            case EvenSum():
                return self._convolved(step)
            case _:
                assert_never(step)

    def _convolved(self, step: EvenSum) -> Window:
        a, b = step.operands
        first = self.placed(a, step)[1]
        if size_of(self.steps[b]) <= _FEW_LEVELS:
            places, second, width = step.places(self.steps[b].values).tolist(), self.whole(b), first.chances.shape[1]
            start, chances = first.start + places[0], np.empty((len(second), width + places[-1] - places[0]))
            np.multiply(first.chances, second[:, :1], out=chances[:, :width])
            chances[:, width:] = 0
            for i, place in enumerate(places[1:], 1):
                chances[:, place - places[0] : place - places[0] + width] += first.chances * second[:, i, None]
        else:
            other = self.placed(b, step)[1]
            start = first.start + other.start
            chances = np.array([np.convolve(*rows) for rows in zip(first.chances, other.chances)])
        reach = 2 * (chances.shape[1] - first.chances.shape[1]) + 1
        if (room := max(step.size - start, 1)) < chances.shape[1]:  # all that is past the top counts as the top
            chances[:, room - 1] = chances[:, room - 1 :].sum(axis=1)
        return _trimmed(min(start, step.size - 1), chances[:, :room], reach)

    def backward(self, outcomes: Array) -> Pair:
        """The slope of the expected outcome in each slot's probability of working; and the size of what it subtracts.

        For each step, it finds the expected outcome given each of that step's levels, summed over the step's uses.
        """
        slopes, sizes = np.zeros((2, *self.works.shape))
        given = {len(self.steps) - 1: outcomes}
        for number, step in reversed(list(enumerate(self.steps))):
            check_time()
            if (own := given.pop(number, None)) is None:
                continue
            if isinstance(step, PoolInlet):
                slopes[list(step.slots)], sizes[list(step.slots)] = np.diff(own).T, (own[:, 1:] + own[:, :-1]).T
            elif not isinstance(step, Inlet):
                for operand, found in zip(step.operands, self._backward(step, own)):
                    given[operand] = given[operand] + found if operand in given else found
            elif step.slot is not None:
                slopes[step.slot], sizes[step.slot] = (own - own[:, :1]) @ step.floats, own @ step.floats + own[:, 0]
            del self.found[number]
        return slopes, sizes

    def _backward(self, step: Tabled | Least | EvenSum, own: Array) -> Iterator[Array]:
        a, b = step.operands
        if isinstance(step, Tabled):
            outcomes = own[:, step.table]
            yield np.einsum("tab,tb->ta", outcomes, self.whole(b))
            yield np.einsum("tab,ta->tb", outcomes, self.whole(a))
        elif isinstance(step, Least):
            for ours, theirs in ((a, b), (b, a)):
                other = self.placed(theirs, step)[1].chances
                found = own * at_least(other)
                found[:, 1:] += np.cumsum(own * other, axis=1)[:, :-1]
                yield found[:, step.places(self.steps[ours].values)]
        else:
            yield from self._correlated(step, own)

    def _correlated(self, step: EvenSum, own: Array) -> Iterator[Array]:
        a, b = step.operands
        (of_first, first), of_second = self.placed(a, step), step.places(self.steps[b].values)
        width = size_of(self.steps[a]) if of_first is None else int(of_first[-1]) + 1
        own = np.pad(own, ((0, 0), (0, max(width + int(of_second[-1]) - step.size, 0))), "edge")
        if len(of_second) <= _FEW_LEVELS:
            second, places = self.whole(b), of_second.tolist()
            ours = sum(own[:, place : place + width] * second[:, i, None] for i, place in enumerate(places))
            shifted = (own[:, first.start + place : first.end + place] for place in places)
            theirs = np.array([np.einsum("ta,ta->t", outcomes, first.chances) for outcomes in shifted]).T
        else:
            other = self.placed(b, step)[1]
            ours = _slid(own[:, other.start :], other.chances, width)
            theirs = _slid(own[:, first.start :], first.chances, int(of_second[-1]) + 1)[:, of_second]
        yield np.asarray(ours) if of_first is None else np.asarray(ours)[:, of_first]
        yield theirs


def _slid(outcomes: Array, chances: Array, shifts: int) -> Array:
    return np.array([np.correlate(row[: shifts + len(own) - 1], own) for row, own in zip(outcomes, chances)])


def _pieces(steps: Steps, cases: int, keeps_all: bool) -> Iterator[slice]:
    if steps.work * cases * (4 if keeps_all else 1) > _MOST_WORK * gigabytes.get():
        raise LimitError("a supply has too many levels and units to be followed over time", USE_SIMULATION)
    held = sum(map(size_of, steps)) if keeps_all else 0
    if 4 * held > gigabytes.get() * 1e9:
        raise LimitError("a supply has too many levels and units for the effect of each to be found. Raise --memory.")
    step = max(1, _CELLS_AT_ONCE // max(steps.widest, held // 8))
    return (slice(start, start + step) for start in range(0, cases, step))


def distribution(delivery: Delivery, works: Array, fails: Array) -> Array:
    """The probability of each level, in each of a few cases. The last one is kept, since several figures need it."""
    key = works.tobytes() + fails.tobytes()
    if (last := delivery.kept.get("last")) is None or last[0] != key:
        last = delivery.kept["last"] = key, _Passes(delivery.steps, works, fails).forward(keeps_all=False)
    return last[1]


@lru_cache(maxsize=8)
def _met_and_short(delivery: Delivery, demand: Demand) -> Array:
    """For each level, the probabilities that it meets the demand and that it falls short."""
    short, total = demand.exceeds(delivery.steps[-1].values, delivery.grid)
    return np.array([(total - short) / total, short / total], float)


def supply_logs(gate: SupplyGate, log_s: Array, log_f: Array) -> Pair:
    """log S and log F, each summed over its own levels."""
    tails, outcomes = np.empty((2, log_s.shape[1])), _met_and_short(gate.delivery, gate.demand)
    for piece in _pieces(gate.delivery.steps, log_s.shape[1], keeps_all=False):
        tails[:, piece] = outcomes @ distribution(gate.delivery, np.exp(log_s[:, piece]), np.exp(log_f[:, piece])).T
    return tidy(*np.log(tails.clip(0, 1)))


def supply_slopes(gate: SupplyGate, log_s: Array, log_f: Array, by_failure: Array) -> Array:
    """∂S/∂Sᵢ for each slot, with all its instances changing together. `by_failure` says which tail is the smaller."""
    found, outcomes = np.empty_like(log_s), _met_and_short(gate.delivery, gate.demand)
    for piece in _pieces(gate.delivery.steps, log_s.shape[1], keeps_all=True):
        passes = _Passes(gate.delivery.steps, np.exp(log_s[:, piece]), np.exp(log_f[:, piece]))
        passes.forward(keeps_all=True)
        slopes, sizes = passes.backward(outcomes[by_failure[piece].astype(int)])
        found[:, piece] = np.where(np.abs(slopes) > _NOISE * sizes, np.abs(slopes), 0)
    return found


def exact_tails(gate: SupplyGate, inputs: Sequence[tuple[Any, Any]], number: Callable[[Fraction], Any]) -> Any:
    """S and F in any arithmetic, such as balls or polynomials. `number` turns a fraction into that kind."""
    steps, zero = gate.delivery.steps, number(Fraction(0))
    if steps.pairs > _MOST_EXACT_PAIRS or not steps.has_exact_chances:
        raise LimitError("a supply has too many levels, or a size with no largest value, for exact arithmetic")
    if steps.has_pools and not hasattr(zero, "__sub__"):
        raise LimitError("a supply with a standby, crews, a load or coverage is compared only at single times")
    found: list[list[Any]] = []
    for step in steps:
        if isinstance(step, Inlet):
            works, fails = (number(Fraction(1)), zero) if step.slot is None else inputs[step.slot]
            chances = [works if p == 1 else works * number(Fraction(p)) if p else zero for p in step.chances]
            found.append([chances[0] + fails, *chances[1:]])
        elif isinstance(step, PoolInlet):
            below = [inputs[slot][1] for slot in step.slots]
            between = [higher - lower for lower, higher in zip(below, below[1:])]  # noqa: RUF007
            found.append([below[0], *between, inputs[step.slots[-1]][0]] if below else [number(Fraction(1))])
        else:
            first, second = (found[operand] for operand in step.operands)
            found.append(chances := [zero] * size_of(step))
            for ours, row in zip(first, steps.table(step).tolist()):
                check_time()
                for theirs, place in zip(second, row) if ours is not zero else ():
                    chances[place] = chances[place] + ours * theirs
    short, total = gate.demand.exceeds(steps[-1].values, gate.delivery.grid)
    risks = [Fraction(int(risk), total) for risk in short]
    works = sum((chance * number(1 - risk) for chance, risk in zip(found[-1], risks) if risk < 1), zero)
    return works, sum((chance * number(risk) for chance, risk in zip(found[-1], risks) if risk), zero)
