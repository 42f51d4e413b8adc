"""Two jobs, and a real Dask scheduler with real workers on loopback."""

import json
import os
import socket
import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest
from test_resuming import wait_for

import splitbench
from benchmarks.commands import run as running
from benchmarks.running import display

distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
VARYING = ["seconds", "cpu_seconds", "setup_seconds", "seconds_min", "seconds_max", "peak_memory_mb", "jobs"]
PLUGIN = """
    import os, psutil, time
    from helper import STEP
    def method(problem):
        x = problem.start
        while True:
            x = problem.resolvent(x - STEP * problem.forward(x), STEP)
            yield x
    def hangs(problem):
        while True: pass
    def kills_its_dask_worker(problem, marker: str):
        if not os.path.exists(marker):
            open(marker, "w").close()
            psutil.Process().parent().kill()
            time.sleep(60)
        yield from method(problem)
"""


@pytest.fixture
def cluster(tmp_path):
    elsewhere = tmp_path / "elsewhere"
    dask = Path(sys.executable).with_name("dask")
    elsewhere.mkdir()
    record = elsewhere / "scheduler.json"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

    def start(*arguments):
        environment = {key: value for key, value in os.environ.items() if key != "SPLITBENCH_DATA"}
        return subprocess.Popen([dask, *arguments, *local], cwd=elsewhere, env=environment, stderr=subprocess.DEVNULL)

    processes = [start("scheduler", "--port", "0", "--scheduler-file", record)]
    try:
        wait_for(lambda: record.exists() and record.read_text().rstrip().endswith("}"))
        address = json.loads(record.read_text())["address"]
        processes += [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_one_job_two_jobs_and_dask_agree_and_survive_faults(cluster, write, run, tmp_path, monkeypatch):
    address, processes = cluster
    write("mine/helper.py", "STEP = 0.05")
    write("mine/plugin.py", PLUGIN)
    write("mine/data.csv", "x,y\n1,0\n2,1\n-1,1\n")
    config = {
        "problems": ["minimax", {"name": "logistic", "data": "mine/data.csv"}],
        "solvers": ["afbf", "agraal", "adapgm", "mine/plugin.py:method"],
        "seeds": [0, 1],
        "stop": {"residual": 1e-3},
    }
    expected = run(config, "one")
    both = run(config, "two", jobs=2)
    with monkeypatch.context() as patch:  # the user's folder is gone by the time the workers start
        real = running.run_study
        patch.setattr(running, "run_study", lambda *arguments: Path("mine").rename("hidden") and real(*arguments))
        remote = run(config, "dask", scheduler=address)
    Path("hidden").rename("mine")
    assert set(expected["status"]) == {"converged", "unsupported"}
    for other, folder in ((both, "two"), (remote, "dask")):
        pd.testing.assert_frame_equal(other.drop(columns=VARYING), expected.drop(columns=VARYING), check_exact=True)
        assert other["jobs"].max() == 2
        assert (
            splitbench.load_traces(folder)
            .drop(columns="seconds")
            .equals(splitbench.load_traces("one").drop(columns="seconds"))
        )
    assert run(config, "dask", scheduler=address).attrs["reused"] == 14
    assert not [child for worker in processes[1:] for child in psutil.Process(worker.pid).children()]

    swept = {"solvers": [{"name": "tseng", "theta": [0.1, 0.9]}], "tune": {"seeds": [9], "by": "work"}}
    here = run(config | swept, "tuned")
    there = run(config | swept, "tuned on dask", scheduler=address)
    assert set(there["tuned"]) == {2}
    assert there[["run", "work"]].equals(here[["run", "work"]])

    killer = {"name": "mine/plugin.py:kills_its_dask_worker", "marker": str(tmp_path / "killed")}
    solvers = [killer, {"name": "mine/plugin.py:hangs", "stop": {"max_seconds": 0.1}}, "afbf"]
    runs = run(config | {"problems": ["minimax"], "seeds": [0], "solvers": solvers}, "lost", scheduler=address)
    assert list(runs["status"]) == ["converged", "timeout", "converged"]
    assert sum(worker.poll() is not None for worker in processes[1:]) == 1

    for worker in processes[1:]:
        worker.kill()
    monkeypatch.setenv("SPLITBENCH_CLUSTER_SECONDS", "1")
    (row,) = run(
        config | {"problems": ["minimax"], "seeds": [0], "solvers": ["afbf"]}, "none", scheduler=address
    ).itertuples()
    assert (row.status, "no worker" in row.message) == ("crashed", True)


@pytest.mark.slow
def test_a_comparison_on_dask_ties_with_the_stored_counts(cluster, without_figures):
    address, _ = cluster
    frame = splitbench.compare("fista", "composite_1", "out", scheduler=address, growth=[None, 1.1, 1.5, 2], quiet=True)
    assert frame.set_index("rival").loc["fista", "ties"] == 24
    assert set(splitbench.load_runs("out/composite_1")["jobs"]) == {2}


@pytest.mark.slow
def test_a_scheduler_that_does_not_answer_is_refused(run):
    with socket.socket() as closed, pytest.raises(splitbench.InputError, match="no Dask scheduler"):
        closed.bind(("127.0.0.1", 0))
        run("quick", scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")


LOCAL = {"n_workers": 0, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
SMALL = {"problems": ["minimax"], "solvers": ["afbf", "agraal", "tseng"], "seeds": "0-7", "stop": {"residual": 1e-3}}


@pytest.mark.slow
def test_a_cluster_that_grows_from_no_worker_and_retires_them_finishes_a_grid(run, write):
    write("slow.py", "import time\ndef method(problem):\n    time.sleep(4)\n    yield problem.start")
    config = SMALL | {"solvers": [*SMALL["solvers"], "slow.py:method"]}
    with distributed.LocalCluster(**LOCAL, lifetime="15s", lifetime_restart=True) as cluster:
        cluster.adapt(minimum=0, maximum=2, interval="200ms", wait_count=2)
        remote = run(config, "dask", scheduler=cluster.scheduler_address)
        wait_for(lambda: not cluster.scheduler.workers)
        events = [event for topic in cluster.scheduler.get_events().values() for _, event in topic]
    assert len({event["worker"] for event in events if "worker" in event and event["action"] == "add-worker"}) > 2
    pd.testing.assert_frame_equal(remote.drop(columns=VARYING), run(config).drop(columns=VARYING), check_exact=True)


@pytest.mark.slow
def test_a_wait_in_the_queue_is_shown_and_the_workers_allocation_limits_the_memory(run, write, monkeypatch):
    write("big.py", "import numpy\ndef method(problem):\n    held = numpy.ones(10**8)\n    yield problem.start")
    with distributed.LocalCluster(**LOCAL, memory_limit="800MiB") as cluster:
        waits = []

        def say(line):
            if "waiting for a worker" in line:
                waits.append(line)
                cluster.scale(len(waits) > 1)

        monkeypatch.setattr(display, "say", say)
        config = SMALL | {"solvers": ["afbf", "big.py:method"], "seeds": [0]}
        runs = run(config, scheduler=cluster.scheduler_address, quiet=False)
    assert waits[1].endswith("cells left: 2")
    assert list(runs["status"]) == ["converged", "out_of_memory"]
    assert "limit of 640 MB" in runs["message"][1]


@pytest.mark.slow
def test_a_scheduler_that_goes_away_ends_the_wait(cluster, run, monkeypatch):
    address, processes = cluster
    for worker in processes[1:]:
        worker.kill()
    monkeypatch.setattr(display, "say", lambda _: processes[0].kill())
    assert set(run(SMALL, scheduler=address, quiet=False)["status"]) == {"crashed"}
