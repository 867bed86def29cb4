"""Passes over a decision diagram, in any arithmetic that has sums and products.

The inputs are independent, so a state's expected outcome is f × that of its failed successor + s × that of its
working one (Shannon's expansion). A backward pass finds those. A forward pass finds the probability of reaching each
state, and the two together give every input's derivative (Dutuit and Rauzy 2001).

`works` and `fails` have a row for each input and a column for each case. They may hold floats, or objects such as
balls and polynomials.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from netrel.errors import LimitError
from netrel.numerics.logs import Array, Pair, complement, tidy
from netrel.reduce.bdd import BDD
from netrel.running import check_time, gigabytes, progress

UNDERFLOW = 1e-250  # below this, a sum of plain products may have lost terms
CANCELLED = 1e-4  # a difference this small beside its terms may be wrong in the eleventh digit
_EXTRA = float(np.finfo(np.longdouble).eps / np.finfo(float).eps)


def column(values: Sequence[Any]) -> Array:
    """Objects as one column, without NumPy looking inside them."""
    result = np.empty((len(values), 1), object)
    for i, value in enumerate(values):
        result[i, 0] = value
    return result


def _weighing(bdd: BDD, works: Array, fails: Array) -> Callable[[int, Array], Array]:
    """The step that gives each state the expected value of its two successors."""

    def step(i: int, below: Array) -> Array:
        down, up = bdd.layers[i]
        lower, values = below.take(down, axis=0), below.take(up, axis=0)
        lower *= fails[i]
        values *= works[i]
        values += lower
        return values

    return step


def expectation(bdd: BDD, works: Array, fails: Array, outcomes: Array) -> Array:
    """The expected outcome. `outcomes` has two rows: the values of FAILED and of WORKING."""
    return bdd.fold(outcomes, _weighing(bdd, works, fails))


def exact_expectation(bdd: BDD, pairs: Sequence[tuple[Any, Any]], if_failed: Any, if_working: Any) -> Any:
    """`expectation`, for one case whose inputs are `(works, fails)` objects."""
    return expectation(bdd, *map(column, zip(*pairs)), column([if_failed, if_working]))[0]  # type: ignore[call-arg]


def slopes(bdd: BDD, works: Array, fails: Array, by_failure: Array) -> Pair:
    """∂S/∂Sᵢ for every input, and the size of the terms that were subtracted to find each.

    `by_failure` says, for each case, to work from the probability of failure: the smaller tail loses less.
    """
    if works.dtype == object and bdd.states * 150 > gigabytes.get() * 1e9:
        raise LimitError(
            f"the least important links of a graph need more than {gigabytes.get():g} GB to be weighed exactly. "
            "Ask at a time when failures are less rare, or raise the limit (--memory)."
        )
    outcomes = np.array([by_failure, ~by_failure], int).astype(works.dtype)
    # 1. The backward pass: the expected outcome of every state.
    below = [outcomes, *bdd.backward(outcomes, _weighing(bdd, works, fails))][:-1]
    result, sizes = np.zeros_like(works), np.zeros_like(works)
    cases = works.shape[1]
    # The probability of reaching each open state of a layer. A partial BDD starts with a second one, "not followed".
    mass = np.zeros((bdd.layers[0].shape[1] - 2, cases), works.dtype)
    mass[0] = 1
    starts = bdd.starts
    onward = np.zeros(starts[-1] * cases if starts else 0, works.dtype)
    # 2. The forward pass. An input's slope is what its two branches differ by, weighted by the mass that reaches them.
    for i, layer in enumerate(bdd.layers):
        check_time()
        values, (down, up) = below.pop(), layer[:, 2:]
        split = np.flatnonzero(down != up)
        weight, lower, upper = (
            mass.take(split, axis=0),
            values.take(down[split], axis=0),
            values.take(up[split], axis=0),
        )
        result[i] = ((upper - lower) * weight).sum(axis=0)
        if works.dtype != object:
            sizes[i] = np.einsum("ij,ij->j", upper + lower, weight)
        if not starts:
            onward = np.zeros(len(values) * cases, works.dtype)
        # Push the mass on to the successors.
        for targets, chance in ((down, fails[i]), (up, works[i])):
            np.add.at(onward, (targets[:, None] * np.intp(cases) + np.arange(cases)).ravel(), (mass * chance).ravel())
        mass = onward.reshape(-1, cases)[slice(*starts[i + 1 : i + 3]) if starts else slice(2, None)]
    return result * np.where(by_failure, -1, 1), sizes


def _pieces(bdd: BDD, cases: int, most: int) -> Iterator[slice]:
    for start in range(0, cases, step := max(1, most)):
        if bdd.states > 100_000:
            progress("Evaluating a graph", start, cases)
        yield slice(start, start + step)


def _wide_expectation(bdd: BDD, works: Array, fails: Array, outcomes: Array) -> Array:
    """`expectation` for large layers and many cases: in place, and a cache-sized strip of states at a time."""
    cases = works.shape[1]
    strip = 2**14 // cases
    values, fresh = np.empty((2, bdd.widest, cases))
    lower, s, f = np.empty((3, strip, cases))
    values[:2] = outcomes
    for i in reversed(range(len(bdd.layers))):
        check_time()
        down, up = bdd.layers[i].astype(np.intp)
        s[: len(up)], f[: len(up)] = works[i], fails[i]  # spread out, since NumPy is slow along short rows
        for start in range(0, len(up), strip):
            n = min(strip, len(up) - start)
            upper = values.take(up[start : start + n], 0, fresh[start : start + n], "clip")
            upper *= s[:n]
            upper += np.multiply(values.take(down[start : start + n], 0, lower[:n], "clip"), f[:n], out=lower[:n])
        values, fresh = fresh, values
        values[:2] = outcomes
    return values[2]


def _chance(bdd: BDD, works: Array, fails: Array, outcome: int) -> Array:
    result = np.empty(works.shape[1])
    wide = bdd.widest > 1000 and len(result) > 1 and not bdd.starts
    room = 2**22 if bdd.starts else 2**16
    for piece in _pieces(bdd, len(result), min(16, 2**24 // bdd.widest) if wide else room // bdd.widest):
        outcomes = np.zeros((2, len(result[piece])))
        outcomes[outcome] = 1
        result[piece] = (_wide_expectation if wide else expectation)(bdd, works[:, piece], fails[:, piece], outcomes)
    return result


def _log_chance(bdd: BDD, log_s: Array, log_f: Array, outcome: int) -> Array:
    result = np.empty(log_s.shape[1])
    for piece in _pieces(bdd, len(result), 2**20 // bdd.widest):
        outcomes = np.where(np.arange(2)[:, None] == outcome, np.zeros_like(result[piece]), -np.inf)

        def step(i: int, below: Array, piece: slice = piece) -> Array:
            down, up = bdd.layers[i]
            return np.logaddexp(below[down] + log_f[i, piece], below[up] + log_s[i, piece])

        result[piece] = bdd.fold(outcomes, step)
    return result


def bdd_logs(bdd: BDD, log_s: Array, log_f: Array, deep: bool) -> Pair:
    """log S and log F. The smaller of the two is summed over its own states; if `deep`, even below 1e-300."""
    works, fails = np.exp(log_s), np.exp(log_f)
    # Guess the smaller tail, and sweep again only where the guess was far off.
    late = fails.mean(axis=0) > 0.5
    tails = np.zeros((2, len(late)))
    for again in (False, True):
        redo = tails.sum(axis=0) > 0.9 if again else np.ones_like(late)
        late ^= redo & again
        for outcome, chosen in enumerate((redo & ~late, redo & late)):
            tails[:, chosen] = 0
            tails[outcome, chosen] = _chance(bdd, works[:, chosen], fails[:, chosen], outcome)
    small = np.log(tails.sum(axis=0))
    if deep:
        for outcome, chosen in enumerate((~late, late)):
            chosen = chosen & (tails[outcome] < UNDERFLOW)
            small[chosen] = _log_chance(bdd, log_s[:, chosen], log_f[:, chosen], outcome)
    large = complement(small)
    return tidy(np.where(late, small, large), np.where(late, large, small))


def bdd_slopes(bdd: BDD, log_s: Array, log_f: Array, by_failure: Array, sharpen: bool = False) -> Pair:
    """`slopes` in floating point, in pieces that bound the memory. `sharpen` works harder on the small ones."""
    result, sizes = np.empty_like(log_s), np.empty_like(log_s)
    for piece in _pieces(bdd, len(by_failure), 2**24 // bdd.states):
        works, fails = np.exp(log_s[:, piece]), np.exp(log_f[:, piece])
        result[:, piece], sizes[:, piece] = slopes(bdd, works, fails, by_failure[piece])
    if sharpen and bdd.monotone and bdd.states > 10_000 and _EXTRA < 1:
        # Extended precision, where the processor has it, is thirty times cheaper than falling back on balls.
        for at in np.flatnonzero((result < CANCELLED * sizes).any(axis=0)):
            late, small = (
                log_s[:, [at]] < log_f[:, [at]],
                np.exp(np.minimum(log_s, log_f)[:, [at]], dtype=np.longdouble),
            )
            works, fails = np.where(late, small, 1 - small), np.where(late, 1 - small, small)
            result[:, [at]] = slopes(bdd, works, fails, by_failure[[at]])[0]
            sizes[:, at] *= _EXTRA
    return result, sizes
