"""Several studies on one set of workers, the order of their cells, and the time that is left."""

from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import pandas as pd
import psutil
import pytest

import splitbench
from benchmarks import memory
from benchmarks.commands.run import RunJob
from benchmarks.measuring.outcome import Outcome
from benchmarks.results.cells import reusable
from benchmarks.results.folder import Folder
from benchmarks.running import grid
from benchmarks.running.forecast import OVERHEAD_SECONDS, Forecast
from benchmarks.running.grid import Execution, run_studies
from benchmarks.running.supervisor import Supervisor, usable_cores
from benchmarks.study.inputs import Inputs

CONFIG = {
    "problems": [{"name": "harker_pang", "n": 5}],
    "solvers": ["tseng", "agraal", "anderson"],
    "stop": {"residual": 1e-3, "max_seconds": 900},
}


def study(**changes):
    return RunJob(CONFIG | changes).study(Inputs(), True)


def forecast(cells, seconds, jobs=1):
    planned = [cell.columns() for cell in cells]
    return Forecast(pd.DataFrame(planned).assign(seconds=seconds, cpu_seconds=seconds), planned, jobs)


def test_the_longest_cells_start_first_where_several_jobs_run(monkeypatch):
    started = []
    run_cells = grid.LocalPool.run

    def watched(pool, cells, *arguments):
        started.append([cell.solver.label for cell in cells])
        return run_cells(pool, cells, *arguments)

    monkeypatch.setattr(grid.LocalPool, "run", watched)
    planned = study()
    for jobs in (1, 2):
        with closing(Execution(jobs, quiet=True, forecast=forecast(planned.cells, [2, 1, 3]))) as execution:
            run_studies("both", {Folder(str(jobs)): planned}, execution)
        assert list(splitbench.load_runs(str(jobs))["label"]) == CONFIG["solvers"]
    assert started == [CONFIG["solvers"], ["anderson", "tseng", "agraal"]]


def test_a_cell_that_two_studies_have_runs_once_and_is_stored_in_both():
    studies = {Folder("a"): study(name="a"), Folder("b"): study(name="b", solvers=["agraal"])}
    with closing(Execution(quiet=True)) as execution:
        run_studies("both", studies, execution)
    first, second = (splitbench.load_runs(folder).set_index("label").loc["agraal"] for folder in studies)
    assert first["seconds"] == second["seconds"]
    assert (first["study"], second["study"]) == ("a", "b")
    assert all(reusable(folder, cell) for folder, one in studies.items() for cell in one.cells)


def test_a_grid_with_one_solver_under_two_labels_is_completed():
    twice = study(solvers=["tseng", "agraal"])
    twice.cells.append(replace(twice.cells[0], solver=replace(twice.cells[0].solver, label="again")))
    with closing(Execution(quiet=True)) as execution:
        run_studies("twice", {Folder("out"): twice}, execution)
    assert list(splitbench.load_runs("out")["label"]) == ["tseng", "agraal", "again"]


def test_the_time_left_is_shared_among_the_jobs_and_held_to_each_cells_limit():
    cells = study().cells
    assert forecast(cells, [100, 200, 5000]).seconds_left([]) == pytest.approx(1200 + 3 * OVERHEAD_SECONDS)
    assert "11 min" in forecast(cells, [100, 200, 5000], jobs=2).words([])


def test_a_slower_machine_gets_a_longer_forecast():
    cells = study().cells
    slow = forecast(cells, [800, 100, 100])
    slow.finish(cells[0], Outcome({"seconds": 2400}))
    assert slow.seconds_left([]) == pytest.approx(600, rel=0.05)


def test_the_memory_limits_the_jobs(monkeypatch):
    monkeypatch.setattr("joblib.cpu_count", lambda: 16)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=10 * 2**30))
    assert [usable_cores(megabytes) for megabytes in (2048, 4096, 50000)] == [4, 2, 1]


@pytest.mark.parametrize(
    ("own", "file"),
    [
        ("0::/", "memory.max"),
        ("0::/slurm/job_7/step_0", "slurm/job_7/memory.max"),
        ("5:cpu:/x\n4:memory:/docker/abc", "memory/memory.limit_in_bytes"),
    ],
)
def test_a_containers_memory_takes_the_place_of_the_hosts(write, monkeypatch, tmp_path, own, file):
    write("groups/slurm/job_7/step_0/memory.max", "max\n")
    write(f"groups/{file}", f"{2**30}\n")
    monkeypatch.setattr(memory, "OWN_GROUPS", write("cgroup", own))
    monkeypatch.setattr(memory, "GROUPS", tmp_path / "groups")
    assert (memory.usable_bytes(), usable_cores(), Supervisor(2)._share) == (2**30, 1, 0.8 * 512)
