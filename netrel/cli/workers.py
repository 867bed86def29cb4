"""The executor that `--workers` or `--scheduler` asks for."""

import logging
import multiprocessing
import signal
from collections.abc import Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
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
    with _Pool(count, initializer=_start_worker) as pool:
        try:
            yield pool
        except BaseException:
            for process in multiprocessing.active_children():  # their work is of no use now, and may take long
                process.terminate()
            raise


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        import distributed
    except ImportError:
        raise NetrelError("--scheduler needs Dask. From netrel's folder, run: pip install '.[dask]'") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=5, set_as_default=False)
    except (OSError, ValueError, TimeoutError):
        raise NetrelError(
            f"no Dask scheduler answers at {address}. Start one with `dask scheduler`, and use the address it prints."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError:
            raise NetrelError(
                f"the scheduler has no worker after {_PATIENCE} s. Start one with `dask worker {address}`."
            ) from None
        try:
            yield client.get_executor(pure=False)
        except (distributed.KilledWorker, OSError, ImportError) as error:
            raise NetrelError(
                f"the cluster could not finish: {error}. Check that every worker has this netrel installed."
            ) from None
