"""Exit statuses and messages of the command."""

import subprocess
import sys
import tomllib
from pathlib import Path

from support import ROOT

import splitbench


def test_a_bad_config_is_refused_without_a_traceback(write, command):
    write("bad.yaml", "problems: [qcqp]\nsolvers: [{name: tseng, thetta: 0.5}]\nstop: {residual: 1e-2}")
    done = command("run", "bad.yaml", "--out", "out")
    assert done.returncode == 2
    assert done.stderr.startswith("splitbench: bad.yaml, line 2: thetta: unknown key. Did you mean `theta`?")
    assert not Path("out").exists()


def test_an_error_row_gives_status_1_and_progress_does_not_animate(write, command):
    write("mine.py", "def f(problem):\n    yield 1 / 0")
    write("study.yaml", "problems: [minimax]\nsolvers: [mine.py:f]\nstop: {residual: 1e-2}")
    done = command("run", "study.yaml")
    assert done.returncode == 1
    assert "mine.py, line 2" in done.stdout
    assert "0 reused" in done.stderr
    assert "\x1b" not in done.stderr


def test_a_dry_run_lists_the_cells_and_writes_nothing(command):
    done = command("run", "quick", "--dry-run", "--solver", "{name: extragradient, step: [1e-2, 1e-1]}")
    assert "extragradient step=0.01" in done.stdout
    assert "36 cells: 36 to run" in done.stdout
    assert not Path("results").exists()


def test_list_says_which_solver_fits_which_problem(command):
    assert "adapdm_plus" in command("list").stdout
    fits = splitbench.list_solvers().set_index("name")["problems"].str.split(", ")
    assert {"qcqp", "mkl_svm", "logistic", "lad"} <= set(fits["fbhf"])
    assert {"entropy", "linear_inequalities"} <= set(fits["afbf"])
    assert "linear_inequalities" in fits["adapdm"]
    assert "qcqp" not in fits["adapgm"]


def test_help_imports_no_numerical_library():
    code = "import sys, benchmarks.cli; print({'numpy', 'pandas'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_the_version(command):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert command("--version").stdout == f"splitbench {version}\n"


def test_every_public_name_loads():
    assert all(getattr(splitbench, name) is not None for name in splitbench.__all__)
