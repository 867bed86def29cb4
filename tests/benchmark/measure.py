"""Timing one piece of work in a process of its own, and printing rows of results."""

import gc
import multiprocessing
import resource
import sys
import time
import warnings
from dataclasses import dataclass

PATIENCE = 60  # seconds, for a peer


@dataclass
class Result:
    seconds: float = float("inf")
    megabytes: float = 0
    value: object = None
    failure: str = ""

    def __str__(self):
        if self.failure:
            return self.failure
        time_taken = f"{self.seconds * 1000:.3g} ms" if self.seconds < 0.9995 else f"{self.seconds:.3g} s"
        return f"{time_taken}, {self.megabytes:.0f} MB"


def _child(pipe, prepare, arguments, repeats):
    warnings.simplefilter("ignore")
    result, spent = Result(), 0
    try:
        for done in range(1, repeats + 1):
            work = prepare(*arguments)
            gc.collect()
            start = time.perf_counter()
            result.value = work()
            seconds = time.perf_counter() - start
            result.seconds, spent = min(result.seconds, seconds), spent + seconds
            del work
            peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
            result.megabytes = result.megabytes or peak / (2**20 if sys.platform == "darwin" else 2**10)
            pipe.send(result)
            if spent > (4 if done >= 3 else 15):
                break
    except (NotImplementedError, MemoryError):
        pipe.send(Result(failure="refuses"))


def measure(prepare, *arguments, patience=PATIENCE, repeats=7):
    """The best of up to `repeats` runs. `prepare` is not timed: it returns the work, afresh each time."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_child, args=(theirs, prepare, arguments, repeats))
    process.start()
    theirs.close()
    result = Result(failure=f"none in {patience:.0f} s")
    try:
        while ours.poll(patience):
            result = ours.recv()
    except EOFError:
        process.join()
        if process.exitcode:
            result = Result(failure="fails")
    process.kill()
    return result


def best(*results):
    return min(results, key=lambda result: result.seconds)


def agree(ours, *others, rtol=1e-9):
    import numpy as np

    if ours.failure:
        sys.exit(f"netrel {ours.failure}")
    for other in others:
        if not other.failure:
            np.testing.assert_allclose(ours.value, other.value, rtol=rtol, atol=1e-14)


def header(title, *columns):
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def ratio_of(ratio):
    """A ratio, to three digits."""
    return f"{ratio:,.{0 if ratio > 99 else 1 if ratio > 9.9 else 2}f}"
