"""Showing the progress of long work on stderr: a bar on a terminal, and a line now and then elsewhere."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from netrel.running import listener


class _Display:
    def __init__(self) -> None:
        self.terminal = sys.stderr is not None and sys.stderr.isatty()
        self.due = time.monotonic() + (0.7 if self.terminal else 2)
        self.bar: Any = None

    def __call__(self, task: str, done: int, total: int) -> None:
        if (now := time.monotonic()) < self.due:
            return
        self.due = now + (0.1 if self.terminal else 5)
        if not self.terminal:
            with suppress(OSError):
                print(f"{task}: {100 * done // total}%", file=sys.stderr, flush=True)
            return
        if self.bar is None:
            from rich.console import Console
            from rich.progress import Progress

            self.bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            self.bar.add_task(task)
            self.bar.start()
        self.bar.update(self.bar.task_ids[0], description=task, completed=done, total=total)


@contextmanager
def showing_progress() -> Iterator[None]:
    token = listener.set(display := _Display())
    try:
        yield
    finally:
        listener.reset(token)
        if display.bar is not None:
            display.bar.stop()
