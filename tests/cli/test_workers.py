import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import Executor
from contextlib import contextmanager

import pytest
from distributed import Client, LocalCluster
from scipy import stats
from support.oracle import SPECS

import netrel

SIMULATE = ["simulate", SPECS / "cooling.yaml", "--runs", 400_000, "--seed", 7, "--json"]


SWEEP = ["sweep", SPECS / "pumping-station.yaml", "--over", "n=1..4", "--json"]
UNCERTAINTY = ["uncertainty", "steps.yaml", "--draws", 200, "--seed", 7, "--json"]
STEPS = """
mission: 2
parameters: {every: {between: [0.5, 1.5]}}
units: {x: {rate: 0.01, tested: every}}
designs: {d: x}
"""  # every draw of this is solved by itself, and so goes to a worker


@pytest.fixture
def cluster():
    options = {
        "host": "127.0.0.1",
        "scheduler_port": 0,
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **options) as cluster:
        yield cluster


@pytest.mark.parametrize("command", [SIMULATE, SWEEP, UNCERTAINTY], ids=lambda command: command[0])
def test_processes_and_a_cluster_give_the_numbers_of_one_process(run, cluster, command):
    alone = run(*command, files={"steps.yaml": STEPS})
    assert alone[0] == 0
    for flags in (["--workers", 3], ["--scheduler", cluster.scheduler_address]):
        assert run(*command, *flags)[:2] == alone[:2]


def test_a_custom_law_reaches_workers_that_have_never_seen_its_class(cluster):
    class Wear(stats.rv_continuous):
        def _cdf(self, x):
            return x**2

        def _ppf(self, q):
            return q**0.5

    net = netrel.unit("x", Wear(a=0, b=1)())
    with Client(cluster.scheduler_address) as client:
        found = netrel.simulate(net, 5000, seed=1, executor=client.get_executor())
    assert found.mean == netrel.simulate(net, 5000, seed=1).mean == pytest.approx(2 / 3, abs=0.02)


def test_losing_a_worker_midway_changes_nothing(cluster):
    net = netrel.load(SPECS / "cooling.yaml")["cross-tied"]

    class Unlucky(Executor):
        """Kills a worker's process once the first job is done and twenty more are on their way."""

        def submit(self, *job):
            jobs.append(inner.submit(*job))
            if len(jobs) == 1:
                jobs[0].result()
            if len(jobs) == 21:
                unfinished.append(sum(not job.done() for job in jobs))
                os.kill(victim, signal.SIGKILL)
            return jobs[-1]

    with Client(cluster) as client:
        inner, jobs, unfinished = client.get_executor(pure=False), [], []
        victim = next(iter(client.run(os.getpid).values()))
        found = netrel.simulate(net, 5_000_000, seed=1, executor=Unlucky())
    assert unfinished[0] > 0
    assert found.to_dict() == netrel.simulate(net, 5_000_000, seed=1).to_dict()


def test_a_scheduler_that_does_not_answer(run):
    with socket.socket() as ours:  # bound, so the port is ours, but not listening
        ours.bind(("127.0.0.1", 0))
        status, _, error = run(*SIMULATE, "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert status == 2 and "no Dask scheduler answers" in error


def test_a_missing_extra(run, cluster, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "distributed", None)
        status, _, error = run(*SIMULATE, "--scheduler", cluster.scheduler_address)
    assert status == 2 and ".[dask]" in error


@pytest.mark.skipif(sys.platform == "win32", reason="it signals a process group")
@pytest.mark.parametrize("flags", [[], ["--workers", "2"]])
def test_progress_shows_and_ctrl_c_stops_cleanly(flags):
    command = [sys.executable, "-m", "netrel", "simulate", SPECS / "unattended.yaml", "--runs", "1e9", *flags]

    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes, start_new_session=True, preexec_fn=as_in_a_terminal) as process:
        assert process.stderr.readline().startswith("Simulating: ")
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate(timeout=60) == ("", "Stopped.\n")  # the pipes close only once the workers are gone
    assert process.returncode == 130


@contextmanager
def started(module, *arguments):
    command = [sys.executable, "-m", module, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def test_losing_the_scheduler_midway_is_one_message():
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with started("dask", "scheduler", "--port", 0, *local) as scheduler:
        address = next(line for line in scheduler.stderr if "Scheduler at:" in line).split()[-1]
        with (
            started("dask", "worker", address, "--no-nanny", "--nthreads", 1, *local),
            started(
                "netrel", "simulate", SPECS / "unattended.yaml", "--runs", "1e9", "--scheduler", address
            ) as process,
        ):
            assert process.stderr.readline().startswith("Simulating: ")
            scheduler.kill()
            output, error = process.communicate(timeout=90)
    assert (process.returncode, output) == (2, "")
    assert len([line for line in error.splitlines() if not line.startswith("Simulating")]) == 1
