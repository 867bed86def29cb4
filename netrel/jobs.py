"""Running jobs here or on any `concurrent.futures.Executor`, with the results always in order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from typing import Any, TypeVar

from netrel.errors import BadValue, NetrelError
from netrel.running import progress

T = TypeVar("T")
_AHEAD = 256  # jobs in flight; it bounds the memory


def in_order(
    function: Callable[..., T], jobs: Iterable[tuple[Any, ...]], executor: Executor | None, task: str, total: int
) -> Iterator[T]:
    if executor is not None and not hasattr(executor, "submit"):
        raise BadValue(f"executor must be a concurrent.futures.Executor, not {executor!r:.60}.")
    results = (function(*job) for job in jobs) if executor is None else _submitted(function, jobs, executor)
    report = progress if task else lambda *_: None  # jobs with no name are part of a larger task
    report(task, 0, total)
    for done, result in enumerate(results, 1):
        report(task, done, total)
        yield result


def _submitted(function: Callable[..., T], jobs: Iterable[tuple[Any, ...]], executor: Executor) -> Iterator[T]:
    waiting: deque[Future[T]] = deque()
    try:
        for job in jobs:
            waiting.append(executor.submit(function, *job))
            while waiting and (len(waiting) > _AHEAD or waiting[0].done()):
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    except (BrokenExecutor, CancelledError):
        raise NetrelError(
            "the workers were lost before the work was done. Check that they run, and have enough memory."
        ) from None
    finally:
        for future in waiting:
            future.cancel()
