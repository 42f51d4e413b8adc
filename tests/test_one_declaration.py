"""A measure, an oracle and a column of the ranking each take one declaration, in a copy of the source."""

import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from support import ROOT

from benchmarks import PACKAGES

DECLARATIONS = {
    "benchmarks/measuring/checking/measures.py": (
        "MEASURES = {",
        '"largest": Measure(Column("measure", "Largest", "lowest"), lambda _, z: abs(z).max(), lambda *_: 0.0),',
    ),
    "benchmarks/measuring/metering/oracles.py": (
        "MEMBERS: dict[str, Member] = {",
        '"half": Oracle(like_z, result_times, ("hessian_evals",), "half", 0.25),',
    ),
    "benchmarks/analysis/ranking.py": (
        "STATISTICS = {",
        '"longest": Statistic("Most iterations", lambda runs: runs.groupby("label")["iterations"].max()),',
    ),
}
PLUGINS = """
    import numpy as np

    class Line:
        start = np.array([1024.0])
        def forward(self, x): return x
        def resolvent(self, x, step): return x
        def half(self, x): return x / 2

    def line():
        return Line()

    def halve(problem):
        x = problem.start
        while True:
            x = x - problem.half(x) / 4
            yield x
"""
CONFIG = """
    problems: [mine.py:line]
    solvers: [mine.py:halve]
    stop: {largest: 1.5, max_iterations: 99}
    perturb: {units: 4}
    tables: [{name: mine, columns: [largest]}]
    figures: [{name: mine, y: largest}]
"""


@pytest.mark.slow
def test_each_takes_one_declaration(write, tmp_path):
    for package in PACKAGES:
        shutil.copytree(ROOT / package, Path("source", package))
    shutil.copy(ROOT / "splitbench.py", "source")
    for name, (table, entry) in DECLARATIONS.items():
        text = Path("source", name).read_text()
        assert text.count(f"\n{table}") == 1
        Path("source", name).write_text(text.replace(f"\n{table}", f"\n{table}\n    {entry}"))
    write("mine.py", PLUGINS)
    write("study.yaml", CONFIG)
    shutil.copytree(ROOT / "tests/released/format1", "earlier")
    for arguments in (["report", "earlier"], ["run", "study.yaml", "--out", "out"]):
        done = subprocess.run([sys.executable, "source/splitbench.py", *arguments], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr

    # In these units each step halves x, so ten lead from 1024 to 1.
    row = pd.read_csv("out/runs.csv").iloc[0]
    assert row[["status", "iterations", "largest", "stop.largest"]].tolist() == ["converged", 10, 1, 1.5]
    assert list(pd.read_csv("out/traces.csv")["largest"][:3]) == [1024, 512, 256]
    assert Path("out/figures/mine.pdf").is_file() and "Largest" in Path("out/tables/mine.md").read_text()
    assert row[["hessian_evals", "work"]].tolist() == [10, 2.5]
    header, _, cells = (line.split("|") for line in Path("out/tables/ranking.md").read_text().splitlines()[2:5])
    assert dict(zip(map(str.strip, header), map(str.strip, cells), strict=True))["Most iterations"] == "10"
    assert "Most iterations" in done.stdout
