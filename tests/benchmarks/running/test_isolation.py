"""Other people's unfinished solvers, in real processes."""

import math
import os
import subprocess
import textwrap

import psutil
import pytest

import splitbench
from benchmarks.results.folder import Folder
from benchmarks.results.names import ENVIRONMENT
from benchmarks.running import process


@pytest.fixture(scope="module", autouse=True)
def unforked_workers():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(process, "subprocess", subprocess)
        yield


FAULTS = """
import ctypes, functools, os, subprocess, sys, time
import numpy as np
from splitbench import Iterate, constant

def note(name, value):
    with open(os.path.join(os.path.dirname(__file__), name), "a") as file:
        print(value, file=file)

class Shifted:
    def __init__(self):
        self.start, self.target, self.buffer = np.zeros(3), np.ones(3), np.zeros(3)
    def forward(self, x):
        return np.subtract(x, self.target, out=self.buffer)
    def resolvent(self, x, step):
        return x
    @constant
    def slow(self):
        time.sleep(0.3)
        return 1.0
    @functools.cached_property
    def cached(self):
        time.sleep(0.3)
        return self.slow

def build():
    note("builds", os.getpid())
    return Shifted()

def good(problem):
    x = problem.start
    while True:
        x = x - 0.5 * problem.forward(x)
        yield x

def vandal(problem):
    problem.start[:] = 7
    problem.target[:] = 7
    x = np.ones(3)
    problem.forward(x)[:] = 7
    yield x - 0.5
    x[:] = np.nan

def reuses_its_array(problem):
    x = np.full(3, 0.5)
    yield x
    x[:] = 1

def reads_constants(problem):
    problem.cached
    yield from good(problem)

def reads_them_too(problem):
    yield from reads_constants(problem)

def notes_its_runs(problem):
    for k, x in enumerate(good(problem), 1):
        note("iterations", k)
        yield x

def raises(problem):
    yield problem.start
    yield 1 / 0

def exits(problem):
    sys.exit(3)
    yield

def returns(problem):
    return problem.start

def wrong_shape(problem):
    yield np.zeros(2)

def nan(problem):
    yield problem.start
    yield problem.start * np.nan

def liar(problem):
    while True:
        yield Iterate(problem.start, 1e-12)

def slow(problem):
    while True:
        time.sleep(0.2)
        yield problem.start

def dies(problem):
    os._exit(0)
    yield

def segfault(problem):
    yield ctypes.string_at(0)

def hog(problem):
    kept = []
    while True:
        kept.append(np.ones(10**7))

def hangs(problem):
    note("children", subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"]).pid)
    note("children", os.getpid())
    ctypes.PyDLL(None).sleep(600)
    yield

def hangs_later(problem):
    for k, x in enumerate(good(problem), 1):
        while k > 8:
            pass
        yield x

def crashes_later(problem):
    for k, x in enumerate(good(problem), 1):
        yield x if k <= 8 else ctypes.string_at(0)

def last(problem):
    yield from good(problem)
"""
EXPECTED = {
    "vandal": ("stopped", "ended"),
    "reuses_its_array": ("stopped", "ended"),
    "good": ("converged", ""),
    "reads_constants": ("converged", ""),
    "reads_them_too": ("converged", ""),
    "notes_its_runs": ("converged", ""),
    "raises": ("error", f"faults.py, line {FAULTS.split(chr(10)).index('    yield 1 / 0') + 1}: ZeroDivisionError"),
    "exits": ("error", "SystemExit"),
    "returns": ("error", "must `yield`"),
    "wrong_shape": ("error", "shape (3,)"),
    "nan": ("diverged", "iteration 2"),
    "liar": ("unverified", "1e-12"),
    "slow": ("timeout", "used up"),
    "dies": ("crashed", "status 0"),
    "segfault": ("crashed", "SIGSEGV"),
    "hog": ("out_of_memory", "max_memory"),
    "hangs": ("timeout", "did not yield"),
    "hangs_later": ("timeout", "faults.py, line"),
    "crashes_later": ("crashed", "faults.py, line"),
    "last": ("converged", ""),
}


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    (folder / "faults.py").write_text(textwrap.dedent(FAULTS))
    limits = {"slow": 1, "hangs": 1, "hangs_later": 1}
    config = {
        "problems": [f"{folder}/faults.py:build"],
        "solvers": [
            {"name": f"{folder}/faults.py:{name}", "stop": {"max_seconds": limits.get(name, 60)}} for name in EXPECTED
        ],
        "stop": {"residual": 1e-6, "max_memory": "1 GB"},
    }
    return folder, splitbench.run(config, folder / "out", quiet=True).set_index("label")


@pytest.mark.parametrize("name", EXPECTED)
def test_every_cell_ends_as_a_row_with_its_cause(grid, name):
    row = grid[1].loc[name]
    assert row["status"] == EXPECTED[name][0], row["message"]
    assert EXPECTED[name][1] in row["message"]


def test_writing_into_arrays_affects_no_other_run_and_no_record(grid):
    runs = grid[1]
    assert runs.loc[["vandal", "reuses_its_array"], "residual"].tolist() == pytest.approx(2 * [0.5 * 3**0.5])
    assert runs.loc[["good", "last"], "iterations"].tolist() == [21, 21]  # the first k with √3/2^k ≤ 1e-6
    assert runs.loc["good", "operator_evals"] == 21


def test_a_warm_up_comes_first_and_is_not_counted(grid):
    assert list(map(int, (grid[0] / "iterations").read_text().split())) == [1, 2, 3, *range(1, 22)]
    assert grid[1].loc["notes_its_runs", "operator_evals"] == 21


def test_constants_are_charged_to_each_reader(grid):
    assert (grid[1].loc[["reads_constants", "reads_them_too"], "setup_seconds"] >= 0.6).all()  # the two sleeps


@pytest.mark.parametrize("name", ["hangs_later", "crashes_later"])
def test_a_killed_cell_keeps_its_trace_and_where_it_was(grid, name):
    row = grid[1].loc[name]
    trace = splitbench.load_traces(grid[0] / "out").query("run == @row.run")
    assert list(trace["iteration"]) == list(range(9))
    assert list(trace["residual"]) == pytest.approx([3**0.5 / 2**k for k in range(9)])
    assert (row["iterations"], row["operator_evals"]) == (8, 8)
    assert math.isnan(row["residual"])  # its last point was never checked
    assert f", in {name}" in row["traceback"]
    assert "driver.py" not in row["traceback"]


def test_a_cell_that_is_stuck_in_compiled_code_names_its_line(grid):
    assert "PyDLL(None).sleep(600)" in grid[1].loc["hangs", "traceback"]
    assert grid[1].loc["hangs", "run"] not in set(splitbench.load_traces(grid[0] / "out")["run"])


def test_no_process_is_left(grid):
    for pid in map(int, (grid[0] / "children").read_text().split()):
        assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


def test_a_liar_is_a_failure_in_the_ranking(grid):
    assert "| liar | 0/1" in (grid[0] / "out/tables/ranking.md").read_text()


def test_a_problem_that_never_gets_built_times_out(write, run):
    write("stuck.py", "def build():\n    while True: pass")
    (row,) = run(
        {"problems": ["stuck.py:build"], "solvers": ["tseng"], "stop": {"residual": 1, "max_build_seconds": 0.1}}
    ).itertuples()
    assert row.status == "timeout"
    assert "building" in row.message


def test_threads_are_pinned_and_repeats_give_a_median(run, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    (row,) = run({"problems": ["minimax"], "solvers": ["fbhf"], "stop": {"certificate": 1e-3}}, repeats=3).itertuples()
    assert row.seconds_min <= row.seconds <= row.seconds_max > row.seconds_min
    assert (row.threads, row.jobs, row.repeats) == (1, 1, 3)
    assert "held to the residual" in row.message
    assert Folder("out").read_json(ENVIRONMENT)["blas_threads"] == 1


@pytest.mark.slow
def test_compiling_does_not_run_down_the_watchdog(run, write):
    solver = """
    import time
    from numba.core.compiler_lock import global_compiler_lock

    def compiles(problem, then_hangs: bool = False, done=[]):
        if not done:
            with global_compiler_lock:
                done.append(time.sleep(0 if then_hangs else 4.5))
        while then_hangs:
            pass
        yield problem.start
    """
    name = f"{write('slow.py', textwrap.dedent(solver))}:compiles"
    solvers = [{"name": name, "then_hangs": [True, False]}]
    runs = run({"problems": ["norm_power"], "solvers": solvers, "stop": {"max_seconds": 1, "max_iterations": 1}})
    assert list(runs["status"]) == ["timeout", "max_iterations"]


@pytest.mark.slow
def test_a_worker_has_the_threads_of_its_cell(run, write):
    write("m.py", "import os\ndef m(problem):\n    raise ValueError('threads ' + os.environ['NUMBA_NUM_THREADS'])")
    config = {"problems": ["minimax"], "solvers": ["m.py:m"], "stop": {"max_iterations": 1}}
    for threads in (1, 2):
        (message,) = run(config | {"threads": threads}, force=True)["message"]
        assert f"threads {threads}" in message


def test_an_instance_is_built_only_in_workers(grid):
    builders = set((grid[0] / "builds").read_text().split())
    assert len(builders) == 7  # the first worker, and one after each of the six that died
    assert str(os.getpid()) not in builders
