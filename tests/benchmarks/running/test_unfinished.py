"""A report on a run that is still going, or was interrupted."""

import json
from pathlib import Path

import pytest

import splitbench
from benchmarks.reports import notes
from splitbench import InputError

pytestmark = pytest.mark.usefixtures("without_figures")
STUDY = {
    "problems": [{"name": "minimax", "n": [3, 4]}],
    "solvers": ["afbf", "tseng"],
    "stop": {"residual": 1e-3},
    "tables": [{"name": "costs"}],
}


def progress(ranking):
    note = ranking.attrs["notes"][0]
    return note.kind, note.values["finished"], note.values["total"]


def test_the_finished_cells_are_reported_during_the_run_and_after_it(run, interrupted):
    rankings = []
    interrupted(STUDY, 2, lambda: rankings.append(splitbench.report("out", by="work")))
    rankings.append(splitbench.report("out", by="work"))
    for name in ("report.html", "tables/ranking.tex", "tables/costs.md"):
        assert "partial" in Path("out", name).read_text()
    assert not Path("out/runs.csv").exists()
    with pytest.warns(UserWarning, match="2 of the 4"):
        assert len(splitbench.table("out")) == 2
    whole = run(STUDY, with_report=True)
    assert whole.attrs["reused"] == 2
    for ranking in rankings:
        assert progress(ranking) == (notes.PARTIAL_CELLS, 2, 4)
        assert ranking.set_index("label")["work"].to_dict() == pytest.approx(
            whole[:2].set_index("label")["work"].to_dict()
        )
    assert "report is partial" not in Path("out/report.html").read_text() + Path("out/tables/costs.md").read_text()


def test_cells_of_an_earlier_run_are_not_taken_for_this_ones(run, interrupted):
    earlier = run(STUDY)
    interrupted(STUDY, 1, force=True)
    assert list(splitbench.report("out")["label"]) == ["afbf"]
    assert splitbench.load_runs("out").equals(earlier)


def test_before_the_first_cell_there_is_only_the_last_complete_run(run, interrupted):
    interrupted(STUDY, 0)
    with pytest.raises(InputError, match="none of its 4 cells"):
        splitbench.report("out")
    with pytest.raises(InputError, match="not complete"):
        splitbench.load_runs("out")
    run(STUDY)
    interrupted(STUDY | {"seeds": [1]}, 0)
    assert splitbench.report("out").attrs["notes"][0].kind == notes.LAST_COMPLETE


def test_a_solver_that_has_yet_to_run_is_not_said_to_fit_nothing(interrupted):
    interrupted(STUDY | {"problems": ["minimax", {"name": "lasso", "m": 9, "n": 5}], "solvers": ["afbf", "adapgm"]}, 1)
    ranking = splitbench.report("out")
    assert list(ranking["label"]) == ["afbf"]
    assert progress(ranking) == (notes.PARTIAL_CELLS, 1, 3)


def test_tuning_trials_are_called_so(run, interrupted):
    tuned = STUDY | {"solvers": [{"name": "tseng", "growth": [1.1, 1.5]}], "tune": {"seeds": [9]}}
    interrupted(tuned, 3)
    assert progress(splitbench.report("out")) == (notes.PARTIAL_TRIALS, 3, 4)
    run(STUDY)
    assert not any("partial" in note for note in splitbench.report("out").attrs["notes"])


def test_an_interrupted_reproduction_says_so(interrupted):
    interrupted("default", 2, runner=splitbench.reproduce, out="out", papers=["adaptive"], quiet=True)
    judged = splitbench.report("out")
    assert "a partial run" in judged.query("paper == 'Adaptive'")["assumed"].iloc[0]
    assert "report is partial" in Path("out/README.md").read_text()


def test_a_key_cannot_name_a_file_elsewhere(interrupted):
    interrupted(STUDY, 1)
    content = json.loads(Path("out/unfinished.json").read_text())
    content["cells"][0]["key"] = "../../other"
    Path("out/unfinished.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match="damaged"):
        splitbench.report("out")
