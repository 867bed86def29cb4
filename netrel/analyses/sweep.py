"""The same designs over every combination of some parameters."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from netrel.analyses.compare import compare, deciding
from netrel.analyses.jobs import in_order
from netrel.analyses.quantiles import round_times
from netrel.analyses.study import evaluable, evaluate
from netrel.analyses.summary import Summary
from netrel.errors import BadValue, LimitError
from netrel.evaluate.design import Design
from netrel.laws.numbers import Number, exact, positive
from netrel.limits import memory_limit
from netrel.running import gigabytes

MAX_COMBINATIONS = 100_000
Designs = Mapping[str, Design]


@dataclass(frozen=True, kw_only=True)
class SweepRow(Summary):
    """One design at one combination. The verdict is that of the first design against the second, if there are two."""

    parameters: Mapping[str, float]
    design: str
    verdict: str | None = None
    proved: bool | None = None
    crossings: Sequence[float] | None = None


@dataclass(repr=False)
class Rows:
    rows: list[SweepRow]


def _too_many() -> LimitError:
    return LimitError(f"the sweep is past the limit of {MAX_COMBINATIONS:,} combinations. Use fewer values.")


def _spelt_out(text: str, name: str) -> Iterator[Number]:
    """The values of a list such as `1..3,5,10..30:10`.

    >>> [int(x) for x in _spelt_out("1..3,5,10..30:10", "n")]
    [1, 2, 3, 5, 10, 20, 30]
    """
    for part in text.split(","):
        if ".." not in part:
            yield part
            continue
        span, colon, stride = part.partition(":")
        low, high = (exact(end, name) for end in span.split("..", 1))
        step = positive(stride, "the step") if colon else Fraction(1)
        if high < low or "..." in part or (not colon and (high - low).denominator > 1):
            raise BadValue(f"{name}={part} is not a range. Write it like 1..20, or with a step, like 0.1..0.9:0.2.")
        if (high - low) / step > MAX_COMBINATIONS:
            raise _too_many()
        yield from (low + i * step for i in range((high - low) // step + 1))


def _values(given: Any, name: str) -> list[Fraction]:
    values = _spelt_out(given, name) if isinstance(given, str) else given if isinstance(given, Iterable) else [given]
    if not (found := [exact(value, name) for value in itertools.islice(values, MAX_COMBINATIONS + 1)]):
        raise BadValue(f"there is no value of {name} to sweep over. Give at least one.")
    return found


def _job(setting: dict[str, Fraction], designs: Designs, at: Any, budget: Number, memory: float) -> list[SweepRow]:
    parameters = {name: int(value) if value.denominator == 1 else float(value) for name, value in setting.items()}
    with memory_limit(memory):
        summaries = evaluate(designs, at, lenient=len(designs) == 2).summaries
        verdict: dict[str, Any] = {}
        if len(designs) == 2:
            first, second = designs.values()
            part = deciding(compare(first, second, budget))
            verdict = {"verdict": part.verdict, "proved": part.proved, "crossings": part.crossings}
    return [SweepRow(**vars(s), parameters=parameters, design=name, **verdict) for name, s in summaries.items()]


def sweep(
    build: Callable[[dict[str, Fraction]], Designs],
    over: Mapping[str, Any],
    at: Sequence[float] | None,
    budget: Number,
    executor: Executor | None,
) -> Rows:
    """`build` gives the designs for one combination. It runs here, so workers need no files."""
    if not isinstance(over, Mapping) or not over:
        raise BadValue("a sweep needs parameters and their values, like {'n': range(1, 21)}.")
    values = {name: _values(given, name) for name, given in over.items()}
    if (total := math.prod(map(len, values.values()))) > MAX_COMBINATIONS:
        raise _too_many()
    if at is None:
        first = build({name: options[0] for name, options in values.items()})
        marks = round_times([design for design in first.values() if evaluable(design)])
        at = marks[-5::2] or None
    settings = (dict(zip(values, combination)) for combination in itertools.product(*values.values()))
    jobs = ((setting, build(setting), at, budget, gigabytes.get()) for setting in settings)
    return Rows([row for rows in in_order(_job, jobs, executor, "Sweeping", total) for row in rows])
