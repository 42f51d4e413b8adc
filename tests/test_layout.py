"""Imports run one way, and a paper is one folder."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

import benchmarks.papers
import splitbench
from benchmarks import PACKAGES


def lint_imports(folder):
    code = "import sys; from importlinter.cli import lint_imports; sys.exit(lint_imports(no_cache=True))"
    return subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)


def test_imports_run_one_way():
    done = lint_imports(ROOT)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    ("path", "module", "contract"),
    [
        ("problems/linalg.py", "solvers.afbf", "The packages import one way"),
        ("benchmarks/analysis/costs.py", "benchmarks.reports.notes", "The harness follows the way that data take"),
        ("solvers/parts/correction.py", "solvers.vu_condat", "The shared parts know no method"),
        ("benchmarks/study/nodes.py", "benchmarks.study.config", "There is no cycle"),
    ],
)
def test_a_late_import_against_the_direction_is_found(tmp_path, path, module, contract):
    for package in PACKAGES:
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    with open(path, "a") as file:
        file.write(f"\n\ndef late():\n    import {module}\n")
    assert f"{contract} BROKEN" in lint_imports(tmp_path).stdout


def test_reading_a_config_does_not_import_matplotlib():
    code = "import sys, splitbench; splitbench.cells('afbf_table1'); print('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"


def test_a_worker_does_not_import_pandas():
    code = "import sys, benchmarks.running.execute; print('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"


TOY = """
    from pathlib import Path

    from benchmarks.papers.declaration import Claim, Experiment, Layout, Paper
    from benchmarks.analysis.findings import cheaper
    from benchmarks.analysis.rows import where
    from benchmarks.reports.cells import entry
    from benchmarks.reports.content import Table


    def table(data):
        rows = [[label, entry(own, "iterations")] for label, own in data.runs.groupby("label")]
        yield Table("table1", "Toy paper, Table 1", ["Method", "Iterations"], rows)


    def fewer(data):
        yield cheaper(where(data.runs, {"label": "adapgm"}), where(data.runs, {"label": "tseng"}), "iterations")


    PAPER = Paper(
        "Toy",
        (Experiment("toy_table1", "Toy: Table 1", folder=Path(__file__).parent),),
        {"toy_table1": Layout(table, ("lasso",))},
        (Claim("adaPGM takes fewer steps", ("toy_table1",), fewer, "fewer", "ratio", source="Table 1"),),
    )
"""


def test_a_fourth_paper_is_one_folder(write, monkeypatch, without_figures):
    folder = write("papers/toy/__init__.py", TOY).parent
    config = "report: toy_table1\nproblems: [{name: lasso, m: 20, n: 10}]\nsolvers: [adapgm, tseng]\n"
    write("papers/toy/toy_table1.yaml", config + "stop: {residual: 1e-6}")
    monkeypatch.setattr(benchmarks.papers, "__path__", [*benchmarks.papers.__path__, str(folder.parent)])
    judged = splitbench.reproduce("smoke", "out", papers=["toy"], quiet=True)
    assert judged[["paper", "verdict"]].to_numpy().tolist() == [["Toy", "reproduced"]]
    steps = splitbench.load_runs("out/toy_table1").set_index("label")["iterations"]
    assert f"| tseng | {steps['tseng']} |" in Path("out/toy_table1/tables/table1.md").read_text()
    assert "Toy paper, Table 1" in Path("out/report.html").read_text()
    with pytest.raises(splitbench.InputError, match="Did you mean `toy`"):
        splitbench.reproduce("smoke", "out", papers=["toi"])
