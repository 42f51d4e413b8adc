"""How a run gets into the reference run."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import splitbench
from benchmarks.papers.storing import PARTS, store_run, thinned
from benchmarks.results.folder import Folder

CONFIG = {"problems": [{"name": "harker_pang", "n": 5}], "solvers": ["tseng", "agraal"], "stop": {"residual": 1e-8}}


def test_thinning_keeps_both_ends_and_serves_a_linear_and_a_logarithmic_axis():
    traces = pd.DataFrame(
        {"run": np.repeat(["long", "short"], [100_000, 7]), "iteration": [*range(100_000), *range(7)]}
    )
    kept = thinned(traces)
    steps = kept.query("run == 'long'")["iteration"].to_numpy()
    assert (steps[0], steps[-1]) == (0, 99_999)
    assert len(steps) < 1.3 * PARTS
    assert np.diff(steps).max() <= 1000
    assert (steps[3:] / steps[2:-1]).max() <= 2
    assert (kept["run"] == "short").sum() == 7
    pd.testing.assert_frame_equal(thinned(kept), kept)


def test_new_cells_replace_their_twins_and_the_others_stay(run):
    first = run(CONFIG, "first")
    second = run(CONFIG | {"solvers": ["anderson", "tseng"]}, "second")
    store_run(Folder("first"), Folder("stored"))
    store_run(Folder("second"), Folder("stored"))
    stored = splitbench.load_runs("stored")
    assert list(stored["label"]) == ["tseng", "agraal", "anderson"]
    assert list(stored["seconds"]) == [second["seconds"][1], first["seconds"][1], second["seconds"][0]]
    last = splitbench.load_traces("stored").groupby("run").last().loc[stored["run"]]
    assert list(last["iteration"]) == list(stored["iterations"])
    assert list(last["residual"]) == pytest.approx(list(stored["residual"]), rel=1e-5)
    assert sorted(path.name for path in Path("stored").glob("[!.]*")) == [
        "environment.json",
        "runs.csv",
        "traces.csv.gz",
    ]


def test_a_run_with_a_fault_is_refused(run):
    def broken(problem):
        raise ValueError
        yield

    run(CONFIG | {"solvers": [broken]})
    with pytest.raises(splitbench.InputError, match=r"broken .* is error"):
        store_run(Folder("out"), Folder("stored"))
    assert not Path("stored").exists()
