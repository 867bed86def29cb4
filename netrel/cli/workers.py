"""The executor that `--workers` or `--scheduler` asks for."""

import logging
import multiprocessing
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from netrel.errors import BadValue, NetrelError
from netrel.laws.numbers import whole
from netrel.running import listener

_PATIENCE = 20  # seconds to wait for a cluster's first worker


def executor(workers: str | None, scheduler: str | None) -> AbstractContextManager[Executor | None]:
    if scheduler is not None:
        return _cluster(scheduler)
    return nullcontext() if workers is None else _processes(whole(workers, "--workers"))


class _Pool(ProcessPoolExecutor):
    def submit(self, *job: Any, **named: Any) -> Future[Any]:
        future = super().submit(*job, **named)
        # Python 3.11 prints a traceback if workers are stopped while it holds a cancelled future.
        future.cancel = lambda: False  # type: ignore[method-assign]
        return future


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the main process, which stops the rest
    listener.set(None)


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    if count > 1024:
        raise BadValue(f"--workers is {count}, past the limit of 1,024. Use about one for each core.")
    if sys.platform == "win32":
        count = min(count, 61)  # all that Windows can wait on; the answer is the same
    with _Pool(count, initializer=_start_worker) as pool:
        try:
            yield pool
        except BaseException:
            for process in multiprocessing.active_children():  # their work is of no use now, and may take long
                process.terminate()
            raise


class _Watched(Executor):
    """Dask's executor leaves its futures waiting for ever if the scheduler goes away. This one cancels them."""

    def __init__(self, client: Any) -> None:
        self.client, self.inner = client, client.get_executor(pure=False)
        self.waiting: set[Future[Any]] = set()
        self.finished = threading.Event()
        threading.Thread(target=self.watch, daemon=True).start()

    def submit(self, *job: Any, **named: Any) -> Future[Any]:
        if self.client.status != "running":
            raise BrokenExecutor
        self.waiting.add(future := self.inner.submit(*job, **named))
        future.add_done_callback(self.waiting.discard)
        return future

    def watch(self) -> None:
        while not self.finished.wait(0.5):
            for future in self.waiting.copy() if self.client.status != "running" else ():
                future.cancel()

    def shutdown(self, *_: Any, **__: Any) -> None:
        self.finished.set()


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        import distributed
    except ImportError:
        raise NetrelError("--scheduler needs Dask. From netrel's folder, run: pip install '.[dask]'") from None
    logging.disable()  # Dask logs a traceback for each fault that is put in one sentence here
    try:
        client = distributed.Client(address, timeout=5, set_as_default=False)
    except (OSError, ValueError):
        cure = "Start one with `dask scheduler`, and use the address it prints."
        raise NetrelError(f"no Dask scheduler answers at {address}. {cure}") from None
    with client, _Watched(client) as watched:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE)
        except OSError:
            cure = f"Start one with `dask worker {address}`."
            raise NetrelError(f"the scheduler has no worker after {_PATIENCE} s. {cure}") from None
        try:
            yield watched
        except (distributed.KilledWorker, distributed.client.ClosedClientError, OSError, ImportError) as error:
            cure = "Check that it is running, and that every worker has this netrel installed."
            raise NetrelError(f"the cluster could not finish: {error}. {cure}") from None
