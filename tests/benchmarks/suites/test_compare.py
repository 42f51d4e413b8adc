"""`compare` on a tiny suite, whose baselines are built here as the bundled ones are."""

import inspect
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import splitbench
from benchmarks.commands import compare as newcomer
from benchmarks.running import supervisor
from problems.errors import BrokenSolver
from solvers.proximal_gradient import fista
from splitbench import Composite, InputError, Regression

pytestmark = pytest.mark.usefixtures("without_figures", "tiny")


def compare(solver, **options):
    return splitbench.compare(solver, **{"out": "out", "jobs": 1, "quiet": True} | options)


def table(name):
    lines = Path(f"out/tables/{name}.md").read_text().replace("\\", "").splitlines()
    header, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines if line.startswith("|"))
    return pd.DataFrame(rows, columns=header).set_index(header[0])


def descent(problem: Composite, step: float = 0.02, repeats: int = 1):
    x = problem.start
    while True:
        for _ in range(repeats):
            x = problem.prox(x - step * problem.gradient(x), step)
        yield x


def test_a_copy_that_is_tuned_in_the_same_way_ties_and_is_not_run_again():
    def copy(problem: Composite, growth: float | None = None):
        return fista(problem, growth=growth)

    frame = compare(copy, growth=[None, 1.1])
    assert list(frame) == ["suite", "rival", "instances", "wins", "ties", "losses", "ratio", "ratio_low", "ratio_high"]
    assert frame.set_index("rival").loc["fista"].tolist() == ["tiny", 4, 0, 4, 0, 1.0, 1.0, 1.0]
    assert frame.set_index("rival")["instances"].to_dict() == {"fista": 4, "adapgm": 4, "forward_backward": 3}
    ranking = table("tiny_1_ranking_work")
    assert ranking["Settings tried"].to_dict() == {"copy": "2", "fista": "2", "adapgm": "1", "forward_backward": "2"}
    assert ranking.loc["copy"].tolist() == ranking.loc["fista"].tolist()
    assert ranking.loc["forward_backward", "To 1e-6 Place"] == "–"
    probes = table("tiny_1_all_probes")
    assert probes.loc["copy"][:4].tolist() == probes.loc["fista"][:4].tolist()
    assert set(splitbench.load_runs("out/tiny_1/tuning")["seed"]) == {100}

    ages = {path: path.stat().st_mtime_ns for path in Path("out").glob("**/cells/*")}
    pd.testing.assert_frame_equal(compare(copy, growth=[None, 1.1]), frame)
    assert {path: path.stat().st_mtime_ns for path in Path("out").glob("**/cells/*")} == ages
    pd.testing.assert_frame_equal(splitbench.report(shutil.move("out", "moved")), frame)


def test_the_ratios_are_those_of_separate_runs_to_each_accuracy(tiny):
    compare(descent)
    scores = pd.read_csv("out/comparison.csv").set_index("rival").loc["adapgm"]
    for suffix, accuracy in (("_coarse", 1e-2), ("_medium", 1e-4), ("", 1e-6)):
        options = {"solvers": [descent], "only": ["adapgm"], "stop": {"relative_residual": accuracy}}
        runs = splitbench.run(tiny.config, "plain", with_report=False, quiet=True, **options)
        work = runs.query("status == 'converged'").pivot(index="instance", columns="label", values="work").dropna()
        assert scores["pairs" + suffix] == len(work) > 0
        assert scores["ratio" + suffix] == pytest.approx(np.exp(np.log(work["descent"] / work["adapgm"]).mean()))


def test_the_probes_show_a_fixed_step_for_what_it_is():
    frame = compare({"name": descent, "step": 0.04}, repeats=1)
    assert "not placed: forward_backward" in frame.attrs["summary"]
    own = table("tiny_1_probes")["descent"]
    assert own["units × 1024"] == own["units / 1024"] == "0/3" != own["as stated"]
    assert float(own["step halved"].split()[-1]) == pytest.approx(2, rel=0.2)
    assert "repeats halved" not in own and "repeats doubled" in own
    assert table("tiny_1_all_probes").loc["forward_backward", "Units × 1024"].endswith("work × 1")


def test_a_bundled_solver_is_told_from_its_stored_self():
    frame = compare("adapgm").set_index("rival")
    assert frame.loc["adapgm", "ties"] == 4
    assert {"adapgm", "adapgm (yours)"} <= set(table("tiny_1_ranking_work").index)


def test_unknown_work_is_no_win_and_no_tie():
    def reader(problem: Regression):
        problem.linear_model()
        yield from fista(problem)

    frame = compare(reader)
    assert frame[["instances", "wins", "ties", "losses"]].sum().tolist() == [3, 0, 0, 0]
    assert frame["ratio"].isna().all() and np.isnan(frame.attrs["places"]["tiny"])
    assert "work is unknown" in frame.attrs["summary"] and "3 of the 4 instances" in frame.attrs["summary"]


def test_with_time_the_rivals_and_the_libraries_run_here():
    counted = compare("adapgm")
    timed = compare("adapgm", time=True)
    pd.testing.assert_frame_equal(timed[timed["rival"] != "liblinear"].reset_index(drop=True), counted)
    scores = pd.read_csv("out/comparison.csv").set_index(["by", "rival"])
    assert scores.loc[("work", "liblinear"), "undecided"] == 1
    assert scores.loc["time", "ratio"].gt(0).all()
    assert "your time over" in timed.attrs["summary"]
    assert "your work over" in splitbench.report("out", by="work").attrs["summary"]
    compare("adapgm")
    assert not Path("out/tables/places_time.md").exists()


def test_an_instance_that_is_built_otherwise_here_is_left_out(monkeypatch, tiny):
    monkeypatch.setitem(tiny.instances["squares-easy"], "signature", 1.0)
    frame = compare("adapgm")
    assert frame["instances"].max() == 3
    assert "squares-easy" in frame.attrs["summary"]


def test_a_solver_that_raises_on_one_family_is_compared_and_loses_there():
    def fragile(problem: Composite):
        if problem.smoothness == np.inf:
            raise ValueError("no <b>constant</b>")
        yield from fista(problem)

    frame = compare(fragile)
    assert frame.attrs["faults"] == 1
    assert table("tiny_1_families").loc["holder"].tolist() == ["0/1", "0", "0", "2", "0%"]
    assert (
        "splitbench.run('suite_tiny_1', solvers=[{'name': fragile}], only=['fragile', 'holder-small'])"
        in (frame.attrs["summary"])
    )
    assert "no &lt;b&gt;constant" in Path("out/report.html").read_text()


def raises(problem: Composite):
    yield problem.start + problem.gradient(problem.start, 1)


def idles(problem: Composite):
    while True:
        yield problem.start


def hangs(problem: Composite):
    while True:
        pass
    yield


@pytest.mark.parametrize(
    ("solver", "cause"),
    [(raises, r"line \d+: TypeError"), (idles, "without calling any oracle"), (hangs, "endless loop")],
)
def test_a_broken_solver_is_stopped_after_two_runs_and_leaves_no_old_answer(solver, cause, monkeypatch):
    compare("adapgm")
    monkeypatch.setitem(newcomer.TRIAL_LIMITS, "max_iterations", 100)
    if solver is hangs:
        monkeypatch.setitem(newcomer.TRIAL_LIMITS, "max_seconds", 0.5)
        monkeypatch.setattr(supervisor, "GRACE_SECONDS", 0.1)
    before = len(list(Path("out").glob("**/cells/*")))
    with pytest.raises(BrokenSolver, match=cause):
        compare(solver, jobs=2)
    assert len(list(Path("out").glob("**/cells/*"))) == before + 2
    assert not list(Path("out").glob("[rc]*.*"))


def test_bad_requests_are_refused_before_anything_runs(run):
    run({"problems": ["minimax"], "solvers": ["afbf"], "stop": {"max_iterations": 1}}, "taken")
    for options, cause in [
        ({"out": "taken"}, "holds another run"),
        ({"repeat": 1}, "Did you mean `repeats`"),
        ({"stop": {"max_work": 9}}, "one stopping rule"),
        ({"max_seconds": -1}, "greater than 0"),
        ({"jobs": 0}, "at least 1"),
    ]:
        with pytest.raises(InputError, match=cause):
            compare(descent, **options)
    assert not Path("out").exists()


@pytest.mark.parametrize(("change", "cause"), [({"suites": ["../x"]}, "no suite"), ({"commands": 3}, "damaged")])
def test_a_damaged_record_is_named(change, cause):
    Path("out").mkdir()
    record = {
        "format": 1,
        "label": "mine",
        "suites": ["tiny_1"],
        "is_timed": False,
        "commands": {},
        "unlike_stored": {},
    }
    Path("out/comparison.json").write_text(json.dumps(record | change))
    with pytest.raises(InputError, match=cause):
        splitbench.report("out")


@pytest.mark.parametrize(("stopped_in", "column"), [("probes", "label"), ("timed", "rival")])
def test_an_interrupted_comparison_is_reported_as_partial(monkeypatch, stopped_in, column):
    run_study = newcomer.run_study

    def interrupting(study, folder, execution):
        if folder.path.name == stopped_in:
            raise KeyboardInterrupt
        return run_study(study, folder, execution)

    monkeypatch.setattr(newcomer, "run_study", interrupting)
    with pytest.raises(KeyboardInterrupt):
        compare(descent, time=True)
    frame = splitbench.report("out")
    assert column in frame
    assert "partial" in (frame.attrs.get("summary") or frame.attrs["notes"][-1])
    assert Path(frame.attrs["folder"], "report.html").is_file()


def test_a_comparison_reruns(write):
    path = write("mine.py", "from splitbench import Composite\n" + inspect.getsource(descent))
    first = compare("{name: mine.py:descent, step: [0.02, 0.05]}")
    path.unlink()
    frame = splitbench.rerun("out", "again", quiet=True)
    assert list(frame["agrees"]) == 4 * [True]
    assert splitbench.report("again").equals(first)


def test_a_run_replaces_neither_a_comparison_nor_a_part_of_it(run):
    compare(descent)
    before = {path: path.read_bytes() for path in Path("out").rglob("*.*")}
    for out in ("out", "out/tiny_1"):
        with pytest.raises(InputError, match="comparison"):
            run({"problems": ["minimax"], "solvers": ["afbf"], "stop": {"max_iterations": 1}}, out)
    assert {path: path.read_bytes() for path in Path("out").rglob("*.*")} == before
