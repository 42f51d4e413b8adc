"""Finished work is kept, and only what is missing or outdated runs again."""

import errno
import json
import signal
import subprocess
import time
from pathlib import Path

import psutil
import pytest
from conftest import COMMAND
from support import ROOT

import splitbench
from benchmarks.results.folder import Folder
from benchmarks.results.names import RUNS, Purpose
from benchmarks.results.record import RECORD
from benchmarks.running import supervisor
from benchmarks.study.plugins.imports import SourceFile, local_imports
from splitbench import InputError

STUDY = {"problems": [{"name": "minimax", "n": [3, 4]}], "solvers": ["afbf", "tseng"], "stop": {"residual": 1e-3}}


def pending(config):
    cells = splitbench.cells(config, "out")
    return cells[cells["action"] == "run"]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_only_new_or_changed_cells_run(run):
    first = run(STUDY)
    again = run(STUDY)
    assert (first.attrs["reused"], again.attrs["reused"]) == (0, 4)
    assert again.equals(first)
    assert pending(
        STUDY | {"problems": [{"name": "minimax", "n": [4, 3]}], "solvers": ["tseng", {"name": "afbf", "label": "A"}]}
    ).empty
    assert list(pending(STUDY | {"seeds": [1, 0]})["seed"]) == 4 * [1]
    assert len(pending(STUDY | {"stop": {"residual": 1e-4}})) == 4
    damaged = sorted(Path("out/cells").iterdir())[0]
    damaged.write_bytes(damaged.read_bytes()[:50])
    assert len(pending(STUDY)) == 1
    assert run(STUDY, force=True).attrs["reused"] == 0


def test_edits_to_a_plugin_its_helper_or_the_data_outdate_their_cells(write, run):
    write("lib/steps.py", "STEP = 0.5")
    method = write(
        "method.py",
        """
        def method(problem):
            from lib.steps import STEP
            yield problem.start + STEP
    """,
    )
    write("data.csv", "x,y\n1,0\n2,1\n")
    config = {
        "problems": [{"name": "logistic", "data": "data.csv"}],
        "solvers": ["method.py:method", "adapgm"],
        "stop": {"max_iterations": 1},
    }
    before = run(config)["objective"][0]
    write("lib/steps.py", "STEP = 0.7")
    assert list(pending(config)["label"]) == ["method"]
    assert run(config)["objective"][0] != before
    method.write_text(method.read_text() + "\nX = 1\n")
    assert list(pending(config)["label"]) == ["method"]
    write("data.csv", "x,y\n1,0\n3,1\n")
    assert len(pending(config)) == 2


def test_a_bundled_solver_depends_on_its_helpers_and_not_on_its_rivals():
    files = local_imports(
        "solvers.afbf", SourceFile("afbf.py", (ROOT / "solvers/afbf.py").read_bytes()), lambda _: ROOT
    )
    assert {"solvers.parts.step_sizes", "solvers.parts.correction", "problems.types"} <= set(files)
    assert "solvers.tseng" not in files


def test_errors_and_crashes_are_tried_again(write, run):
    write(
        "flaky.py",
        """
        import os
        def raises(problem):
            assert os.path.exists("mended")
            yield problem.start
        def dies(problem):
            os.path.exists("mended") or os._exit(1)
            yield problem.start
    """,
    )
    config = {"problems": ["minimax"], "solvers": ["flaky.py:raises", "flaky.py:dies"], "stop": {"max_iterations": 1}}
    assert list(run(config)["status"]) == ["error", "crashed"]
    write("mended", "")
    assert list(run(config)["status"]) == 2 * ["max_iterations"]


@pytest.mark.slow
@pytest.mark.parametrize(("sent", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_an_interrupted_grid_goes_on_where_it_was(write, run, sent, status):
    write(
        "gate.py",
        """
        import os
        def gate(problem):
            open("waiting", "w").close()
            while not os.path.exists("open"): pass
            yield problem.start
    """,
    )
    write("study.yaml", "problems: [minimax]\nsolvers: [afbf, tseng, gate.py:gate]\nstop: {max_iterations: 1}")
    process = subprocess.Popen(
        [COMMAND, "run", "study.yaml", "--out", "out"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    wait_for(lambda: Path("waiting").exists() and len(list(Path("out").glob("cells/*.json"))) == 2)
    with pytest.raises(InputError, match="another command"):
        run("study.yaml")
    family = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(sent)
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == status

    def is_gone(member):
        try:
            return member.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_for(lambda: all(map(is_gone, family)))
    write("open", "")
    runs = run("study.yaml")
    assert (runs.attrs["reused"], len(runs)) == (2, 3)


def test_a_full_disk_leaves_the_earlier_file_whole(tmp_path, monkeypatch):
    folder = Folder(tmp_path)
    real = Path.write_bytes
    folder.write(RUNS, "before", Purpose.TABLES)

    def fill_up(self, content):
        real(self, content[:2])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    with pytest.raises(InputError, match="No space left"):
        folder.write(RUNS, "after", Purpose.TABLES)
    assert [file.read_text() for file in tmp_path.iterdir() if file.name != RECORD] == ["before"]
    assert not Folder(tmp_path).is_users(RUNS)


def test_a_later_format_is_refused(run, write):
    write("out/environment.json", json.dumps({"format": 99}))
    with pytest.raises(InputError, match="format version 99"):
        run(STUDY)


def test_a_cell_that_lacked_memory_runs_again_unless_the_config_sets_the_limit(run, monkeypatch):
    config = STUDY | {"problems": ["minimax"], "solvers": ["afbf"]}
    with monkeypatch.context() as patch:
        patch.setattr(supervisor, "MEMORY_SHARE", 1e-6)
        assert list(run(config, jobs=2)["status"]) == ["out_of_memory"]
    assert list(run(config)["status"]) == ["converged"]
    assert list(run(config, stop={"max_memory": 1})["status"]) == ["out_of_memory"]
    assert run(config, stop={"max_memory": 1}).attrs["reused"] == 1
