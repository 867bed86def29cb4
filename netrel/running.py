"""Support for long and deep computations: progress, budgets of time and memory, and recursion off the call stack."""

import gc
import threading
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import Any, TypeVar

T = TypeVar("T")
Recursion = Generator[Any, Any, T]

listener: ContextVar[Callable[[str, int, int], None] | None] = ContextVar("listener", default=None)
gigabytes: ContextVar[float] = ContextVar("gigabytes", default=4.0)
relative_tolerance: ContextVar[float] = ContextVar("relative_tolerance", default=1e-6)
status: ContextVar[str] = ContextVar("status", default="")  # what long work has found so far
_deadline: ContextVar[float] = ContextVar("deadline", default=float("inf"))
_stack_lock = threading.Lock()


class OutOfTime(Exception):
    """The enclosing `time_budget` is spent."""


def progress(task: str, done: int, total: int) -> None:
    if (report := listener.get()) is not None:
        report(f"{task}; so far {status.get()}" if status.get() else task, done, total)


@contextmanager
def time_budget(seconds: float) -> Iterator[None]:
    """Make `check_time` raise after this long, or when an enclosing budget ends."""
    token = _deadline.set(min(_deadline.get(), time.monotonic() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


def check_time() -> None:
    if time.monotonic() >= _deadline.get():
        raise OutOfTime


@contextmanager
def no_collection() -> Iterator[None]:
    """Pause the cycle collector, whose repeated scans make building a large model slower than linear."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def unwind(call: Recursion[T]) -> T:
    """Run a recursive generator to any depth. It writes `yield f(x)` where it would call `f(x)`.

    >>> def depth(n):
    ...     return 0 if n == 0 else 1 + (yield depth(n - 1))
    >>> unwind(depth(50_000))
    50000
    """
    stack = [call]
    value: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(value))
            value = None
        except StopIteration as stop:
            stack.pop()
            value = stop.value
    return value


def with_stack(size: int, work: Callable[[], T]) -> T:
    """Run compiled code that recurses, on a thread with a stack of so many bytes if the usual one may be too small."""
    if size < 2**18:
        return work()
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as pool:
        with _stack_lock:
            before = threading.stack_size((size // 2**20 + 4) * 2**20)
            try:
                future = pool.submit(copy_context().run, work)
            finally:
                threading.stack_size(before)
        return future.result()
