"""Building the layers of a graph's decision diagram: all of their states, or only those worth following."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from netrel.errors import USE_SIMULATION, LimitError
from netrel.numerics.logs import Array
from netrel.reduce.bdd import BDD, FAILED, START, WORKING, layer
from netrel.reduce.ordering import GROWTH
from netrel.running import check_time, gigabytes, progress

_MIX = np.uint64(0x9E3779B97F4A7C15)
_TRIAL = 100_000  # the size of layer from which the rest of the sweep is predicted


class Step(NamedTuple):
    """Decide the link from u to v; or, if u is v, the node."""

    u: int
    v: int


def widths_of(steps: Sequence[Step]) -> list[int]:
    """After each step, the size of the frontier: the nodes that have both decided and undecided links."""
    last = {v: i for i, step in enumerate(steps) for v in step}
    widths, live = [], set[int]()
    for i, step in enumerate(steps):
        live.update(step)
        live.difference_update(v for v in step if last[v] == i)
        widths.append(len(live))
    return widths


class TooWide(LimitError):
    """A graph has too many states to follow them all: about `states`, or infinitely many if they would not fit."""

    def __init__(self, width: int, needed: float, states: float = math.inf) -> None:
        need = f"about {needed:.2g} GB" if needed < 1e4 else "far more memory than any machine has"
        super().__init__(
            f"a graph is too wide to solve exactly: its frontier has width {width}, which needs {need}, and the limit "
            f"is {gigabytes.get():g} GB. Raise it with --memory",
            USE_SIMULATION,
        )
        self.states = states

    def __reduce__(self) -> tuple[object, ...]:
        return LimitError, self.args


class Layers(ABC):
    """The BDD being built. Equal states are merged, and a subclass says which of them are followed."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self.layers: list[Array] = []
        self.last = {v: i for i, step in enumerate(steps) for v in step}  # each node's last step
        self.total = len(steps)

    def add(self, outcome: Array, digits: Iterable[tuple[Array, int]], twin: Array | None = None) -> Array:
        """Add a layer, and return which successors stand for the new states.

        The successors are those of failure, and then those of success. `outcome` has FAILED, WORKING or 2
        (still open) for each; `digits` identify the open ones; `twin` marks states whose successors are alike.
        """
        check_time()
        half = len(outcome) // 2
        still_open = outcome == START
        if twin is not None:
            still_open[half:] &= ~twin
        chosen = np.flatnonzero(still_open)
        first, number = distinct_columns(digits, chosen)
        successors = outcome.astype(np.int32)
        successors[chosen] = number + START
        if twin is not None:
            successors[half:] += twin * (successors[:half] - successors[half:])
        return self.follow(successors.reshape(2, half), chosen[first])

    @abstractmethod
    def follow(self, successors: Array, states: Array) -> Array:
        """Store a layer, and return those of the new states that are followed."""


class Complete(Layers):
    """Every state. It refuses as soon as it is predicted to outgrow the memory, or to have more than `most` states."""

    def __init__(self, steps: Sequence[Step], most: float) -> None:
        super().__init__(steps)
        self.widths, self.most, self.states = widths_of(steps), most, 0
        self.trial = (_TRIAL if most == math.inf else _TRIAL / 10) * min(1, gigabytes.get())
        self.peaks: dict[int, int] = {}  # the most states seen at each width

    def follow(self, successors: Array, states: Array) -> Array:
        self.layers.append(layer(successors))
        done, size = len(self.layers), len(states)
        self.states += size
        total, widest = float(self.states), float(size)
        width = self.widths[done - 1]
        self.peaks[width] = max(self.peaks.get(width, 0), size)
        if self.trial < size and width - 3 in self.peaks and width - 1 in self.peaks:
            # Assume that the states go on multiplying with the width as they have so far; and allow for being wrong.
            growth = min(max(self.peaks[width - 1] / max(self.peaks[width - 3], 1), 1) ** 0.5, 2 * GROWTH)
            ahead = self.peaks[width - 1] * growth ** (np.array(self.widths[done:], float) - width + 1) / 1.5
            total, widest = total + ahead.sum(), max(widest, ahead.max(initial=0))
        # The layers, a value for each state in a backward pass, and the arrays that build the widest layer.
        needed = (16 * total + 200 * widest) / 1e9
        if needed > gigabytes.get() or total > self.most or widest > self.most / 50:
            raise TooWide(max(self.widths), needed, max(total, self.most) if needed <= gigabytes.get() else math.inf)
        progress("Solving a graph", done, self.total)
        return states


class Partial(Layers):
    """Some states. The last column of each layer is the outcome "not followed", which leads to itself."""

    def store(self, successors: Array, followed: Array) -> None:
        numbers = np.empty(len(followed) + START, np.int32)
        numbers[:START] = FAILED, WORKING
        dropped = START + np.count_nonzero(followed)
        numbers[START:] = np.where(followed, np.cumsum(followed) + 1, dropped)
        table = np.empty((2, successors.shape[1] + 3), np.int32)
        table[:, :START], table[:, START:-1], table[:, -1] = (FAILED, WORKING), numbers.take(successors), dropped
        self.layers.append(table)
        progress("Bounding a graph", len(self.layers), self.total)

    def cases(self) -> tuple[BDD, BDD]:
        """The best and the worst case: the states that were not followed are taken as working, and as failed."""
        *most, last = self.layers
        best, worst = (
            [*most, np.where(last >= START, outcome, last).astype(np.int32)] for outcome in (WORKING, FAILED)
        )
        return BDD(best, monotone=False, partial=True), BDD(worst, monotone=False, partial=True)


class Likeliest(Partial):
    """At most `keep` states of each layer; and fewer, while all that is dropped weighs no more than the `allowance`.

    `chances` has a row for each step: that its link works, and that it has failed.
    """

    def __init__(self, steps: Sequence[Step], chances: Array, keep: int, allowance: float) -> None:
        super().__init__(steps)
        self.chances, self.keep, self.mass = chances, keep, np.ones(1)
        # Most of the allowance is for the wide layers, which have the most to gain by it.
        self.shares = np.array(widths_of(steps), float) ** 3 + 1
        self.shares /= np.cumsum(self.shares[::-1])[::-1]
        self.allowance, self.dropped = allowance, 0.0

    def follow(self, successors: Array, states: Array) -> Array:
        step = len(self.layers)
        weights = self.chances[step, ::-1, None] * self.mass
        mass = np.bincount(successors.ravel(), weights.ravel(), len(states) + START)[START:]
        # Masses are sorted into quarters of an octave, by the leading bits of their floats.
        grades = mass.view(np.int64) >> 50
        grades -= (lightest := max(grades.max(initial=0) - 400, 0))
        totals = np.cumsum(np.bincount(np.maximum(grades, 0), mass))
        followed = (grades >= np.searchsorted(totals, self.allowance * self.shares[step], "right")) & (
            grades > -lightest
        )
        if np.count_nonzero(followed) > self.keep:
            followed[np.argpartition(mass, -self.keep)[: -self.keep]] = False
        else:
            self.allowance = max(0.0, self.allowance - mass.sum(where=~followed))
        self.dropped += mass.sum(where=~followed)
        self.store(successors, followed)
        self.mass = mass[followed]
        return states[followed]


class Nearest(Partial):
    """The states that failures of a total cost up to `order` can reach. It has every cut set of that cost."""

    def __init__(self, steps: Sequence[Step], costs: Sequence[int], order: int) -> None:
        super().__init__(steps)
        self.costs, self.order, self.spent, self.states = costs, order, np.zeros(1, int), 0

    def follow(self, successors: Array, states: Array) -> Array:
        spent = np.full(len(states) + START, self.order + 1)
        np.minimum.at(spent, successors[0], self.spent + self.costs[len(self.layers)])
        np.minimum.at(spent, successors[1], self.spent)
        self.store(successors, followed := spent[START:] <= self.order)
        self.spent = spent[START:][followed]
        self.states += len(self.spent)
        if 16 * self.states + 1000 * len(self.spent) > gigabytes.get() * 1e9:
            raise LimitError(
                "a wide graph has too many states for cut sets of this order. Lower it, or raise --memory."
            )
        return states[followed]


def distinct_columns(digits: Iterable[tuple[Array, int]], chosen: Array) -> tuple[Array, Array]:
    """Among the chosen columns: one position for each distinct one, and the number of each."""
    size = len(chosen)
    if size == 0:
        return chosen, chosen
    words: list[tuple[Array, int]] = []  # narrow words are several times cheaper to fill
    for digit, base in digits:
        if words and words[-1][1] * base < 1 << 32:
            word, span = words[-1]
            word *= base
            word += digit
            words[-1] = word, span * base
        else:
            words.append((digit.astype(np.uint32), base))
    key, columns = np.zeros(size, np.uint64), [word.take(chosen) for word, _ in words]
    whole = math.prod(base for _, base in words) <= 1 << 64  # if not, the key is a hash, and is checked below
    for column, (_, base) in zip(columns, words):
        key *= np.uint64(base) if whole else _MIX
        key += column
    # A hash table, filled a whole round at a time: three times faster than sorting.
    bits = size.bit_length() + 1
    table, own = np.empty(1 << bits, np.intp), np.arange(size)
    stands_for, waiting, keys = np.empty_like(own), own, key
    while waiting.size:
        slots = ((keys * _MIX) >> np.uint64(64 - bits)).view(np.intp)
        table[slots] = waiting
        stands_for[waiting if waiting is not own else slice(None)] = holders = table.take(slots)
        clashed = np.flatnonzero(key.take(holders) != keys)
        waiting, keys = waiting.take(clashed), keys.take(clashed)
    for column in () if whole else columns:
        np.copyto(stands_for, own, where=column != column.take(stands_for))
    first = np.flatnonzero(stands_for == own)
    table[first] = own[: len(first)]
    return first, table.take(stands_for)
