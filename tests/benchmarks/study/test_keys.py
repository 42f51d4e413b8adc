import sys
from dataclasses import replace
from pathlib import Path

import pytest
from support import ROOT

from benchmarks import PACKAGES
from benchmarks.running.execute import Executor
from benchmarks.study import fingerprints
from benchmarks.study.config import read_study

PLUGIN = """
    from splitbench import L1, LeastSquares, Minimise

    def denoise():
        return Minimise(LeastSquares(None, [1.0, 2.0, 1.0]), h=L1(0.1), L=[[1.0, -1.0, 0.0], [0.0, 1.0, -1.0]])
"""
PROBLEMS = {
    "random": {"name": "lasso", "m": 8, "n": 5},
    "table": {"name": "logistic", "data": "data.csv"},
    "program": {"name": "program", "file": str(ROOT / "examples/blend.mps")},
    "plug-in": "own.py:denoise",
}


def forget_fingerprints():
    for function in (fingerprints.own_fingerprint, fingerprints.harness_fingerprint, fingerprints.library_fingerprint):
        function.cache_clear()


@pytest.fixture
def cell_of(write):
    write("own.py", PLUGIN)
    write("data.csv", "x,y\n1,0\n2,1\n3,0\n")
    yield lambda name: read_study({"problems": [PROBLEMS[name]], "solvers": ["tseng"], "stop": {"max_work": 9}}).cells[
        0
    ]
    forget_fingerprints()


@pytest.fixture
def rerun_by(cell_of, monkeypatch):
    """Return the cells whose key changes when a comment is added to a source file."""

    def rerun_by(path):
        assert (ROOT / path).is_file()
        before = {name: cell_of(name) for name in PROBLEMS}
        keys = {name: cell.key for name, cell in before.items()}
        read = Path.read_bytes
        monkeypatch.setattr(
            Path, "read_bytes", lambda self: read(self) + (b"\n# new\n" if self == ROOT / path else b"")
        )
        forget_fingerprints()
        after = {name: cell_of(name) for name in PROBLEMS}
        assert [cell.run for cell in after.values()] == [cell.run for cell in before.values()]
        return {name for name in PROBLEMS if after[name].key != keys[name]}

    return rerun_by


@pytest.mark.parametrize(
    ("path", "rerun"),
    [
        ("problems/data/download.py", set()),
        ("problems/data/fetching.py", set()),
        ("benchmarks/study/nodes.py", set()),
        ("benchmarks/study/config.py", set()),
        ("benchmarks/analysis/ranking.py", set()),
        ("problems/data/table.py", {"table", "plug-in"}),
        ("problems/data/mps.py", {"program", "plug-in"}),
        ("problems/families/lasso.py", {"random", "plug-in"}),
        ("problems/forms/minimise.py", {"plug-in"}),
        ("solvers/afbf.py", {"plug-in"}),
        ("solvers/tseng.py", set(PROBLEMS)),
        ("solvers/auto.py", set(PROBLEMS)),  # it finds f*
        ("benchmarks/measuring/metering/tally.py", set(PROBLEMS)),
    ],
)
def test_an_edit_reruns_the_cells_that_it_could_change(rerun_by, path, rerun):
    assert rerun_by(path) == rerun


@pytest.mark.parametrize("name", PROBLEMS)
def test_every_file_whose_code_runs_in_a_cell_is_in_its_key(cell_of, monkeypatch, name):
    cell = cell_of(name)
    called = set()
    sys.setprofile(lambda frame, *_: frame.f_code.co_name.isidentifier() and called.add(Path(frame.f_code.co_filename)))
    try:
        outcome = Executor().execute(cell, lambda *_: None)
    finally:
        sys.setprofile(None)
    assert outcome.row["iterations"] > 0
    ours = {path for path in called if any(path.is_relative_to(ROOT / package) for package in PACKAGES)}
    assert ROOT / "solvers/tseng.py" in ours

    hashed = set()
    fingerprint = fingerprints.fingerprint
    monkeypatch.setattr(fingerprints, "fingerprint", lambda files: hashed.update(files.values()) or fingerprint(files))
    forget_fingerprints()
    assert cell_of(name).key == cell.key
    assert ours <= {Path(file.path) for file in hashed}


def test_a_corrected_published_optimum_reruns_the_cell(cell_of):
    cell = cell_of("program")
    file = replace(cell.problem.arguments["file"], published=1.5)
    corrected = replace(cell, problem=replace(cell.problem, arguments={"file": file}))
    assert corrected.run == cell.run
    assert corrected.key != cell.key
