"""A stored cell is reused only if all that it read is unchanged."""

import sys
from pathlib import Path

import pytest

import splitbench
from benchmarks.study.fingerprints import version_of
from splitbench import InputError

SOLVER = """
import glob, os, subprocess, sys
import numpy as np
{top}
def method(problem):
    yield 0 * problem.start + float({value})
"""
OPTIONAL = """
def optional():
    try:
        return open("later").read()
    except FileNotFoundError:
        return 2
"""
CONFIG = {
    "problems": [{"name": "norm_power", "n": 1}],
    "solvers": ["mine.py:method", "tseng"],
    "seeds": [0, 1],
    "stop": {"max_iterations": 1},
    "keep_solutions": True,
}


@pytest.mark.parametrize(
    ("top", "value"),
    [
        ("", "np.loadtxt('value.txt')"),
        ("VALUE = open(os.path.dirname(__file__) + '/value.txt').read()", "VALUE"),
        ("", "optional()"),
        ("", "len(glob.glob('many/*'))"),
        ("", "os.environ['VALUE']"),
        ("VALUE = os.getenv('VALUE')", "VALUE"),
        ("", "subprocess.check_output(['./program'])"),
        ("", "subprocess.check_output('cat value.txt', shell=True)"),
        ("import installed", "installed.VALUE"),
    ],
)
def test_a_solver_runs_again_when_what_it_read_has_changed(run, write, monkeypatch, tmp_path, top, value):
    write("mine.py", SOLVER.format(top=top, value=value) + OPTIONAL)
    if "installed" in top:
        monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site-packages"))
        monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path / "site-packages")
    for number in (2, 3):
        write("value.txt", f"{number}")
        write("site-packages/installed.py", f"VALUE = {number}")
        write("program", f"#!/bin/sh\necho {number}").chmod(0o755)
        monkeypatch.setenv("VALUE", f"{number}")
        for k in range(number):
            write(f"many/{k}", "")
        if number == 3:
            write("later", "3")
        runs = run(CONFIG)
        points = splitbench.load_solutions("out").set_index("run")["value"]
        assert list(points[runs["run"][runs["solver_is_plugin"]]]) == [number, number]
        assert runs.attrs["reused"] == 2 * (number - 2)
        assert run(CONFIG).attrs["reused"] == 4
    sys.modules.pop("installed", None)
    assert not any(
        "value.txt" in path.read_text() or "VALUE" in path.read_text() for path in Path("out/cells").iterdir()
    )


PROBLEM = """
import os
from splitbench import L1, LeastSquares, Minimise
def build():
    return Minimise(LeastSquares(None, [1.0, 2.0, os.path.getsize("data")]), L1(0.1))
"""


def test_a_problem_is_known_by_its_answers_where_no_read_shows(run, write):
    write("mine.py", PROBLEM)
    config = {"problems": ["mine.py:build"], "solvers": ["fista"], "stop": {"residual": 1e-8}}
    for out, size, reused in (("old", 3, 0), ("out", 3, 0), ("out", 3, 1), ("out", 30, 0)):
        write("data", size * "x")
        runs = run(config, out)
        assert (runs["objective"][0], runs.attrs["reused"]) == (pytest.approx(0.1 * size + 0.285), reused)
    with pytest.raises(InputError, match="share no instance"):
        splitbench.report("out", against="old")


def test_a_cell_that_was_killed_runs_again_when_its_file_has_changed(run, write):
    write("mine.py", SOLVER.format(top="", value="len(bytearray(b'x') * int(open('size').read()))"))
    config = CONFIG | {"solvers": ["mine.py:method"], "seeds": [0], "stop": {"max_iterations": 1, "max_memory": 600}}
    for size, status in ((700 * 2**20, "out_of_memory"), (1, "max_iterations")):
        write("size", str(size))
        assert list(run(config)["status"]) == [status]


def test_another_version_of_a_library_runs_its_cells_again(run, monkeypatch):
    config = {"problems": [{"name": "random_program", "n": 4}], "solvers": ["scs", "auto"], "stop": {"kkt": 1e-4}}
    run(config)
    monkeypatch.setattr("benchmarks.study.cell.version_of", lambda name: "99" if name == "scs" else version_of(name))
    assert list(splitbench.cells(config, "out")["action"]) == ["run", "reuse"]
