"""A plug-in is never taken for the bundled solver or problem of the same name."""

from pathlib import Path

import numpy as np
import pytest

import splitbench
from benchmarks.reports.tables.citations import bibliography
from benchmarks.results.loading import load_results


def test_a_plugin_gets_neither_the_sources_nor_the_stored_runs_of_its_namesake(run):
    def lasso(m, n):
        return splitbench.Minimise(splitbench.LeastSquares(np.eye(m, n), np.ones(m)), splitbench.L1(0.5))

    def forward_backward(problem):
        x = problem.start
        while True:
            x = problem.resolvent(x - 0.5 * problem.forward(x), 0.5)
            yield x

    stop = {"residual": 1e-3}
    run({"problems": [{"name": "lasso", "m": 8, "n": 4}], "solvers": ["forward_backward"], "stop": stop}, "bundled")
    mine = {"problems": [{"name": lasso, "m": 8, "n": 4}], "solvers": [forward_backward], "stop": stop}
    runs = run(mine, "mine")
    assert runs[["problem", "solver", "label"]].to_numpy().tolist() == [["lasso", *2 * ["forward_backward"]]]
    assert "{beck," in bibliography(load_results(Path("bundled")).runs)
    assert bibliography(load_results(Path("mine")).runs).count("@") == 1  # splitbench itself
    for folder, against in (("mine", "bundled"), ("bundled", "mine")):
        with pytest.raises(splitbench.InputError, match="share no instance"):
            splitbench.table(folder, against)
    assert len(splitbench.table("mine", instances=["lasso"], solvers=["forward_backward"])) == 1
    both = splitbench.cells(mine, solvers=["forward_backward"])
    assert list(both["label"]) == ["forward_backward (plug-in)", "forward_backward"]
