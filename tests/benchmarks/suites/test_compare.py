"""`compare` on a tiny suite, whose baselines are built here as the bundled ones are."""

import html
import inspect
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import splitbench
from benchmarks.running import supervisor
from benchmarks.suites import trial
from problems.errors import BrokenSolver
from solvers.proximal_gradient import fista
from splitbench import Cocoercive, Composite, InputError, Regression, Unsuitable

pytestmark = pytest.mark.usefixtures("without_figures", "tiny")


def compare(solver, **options):
    return splitbench.compare(solver, **{"out": "out", "jobs": 1, "quiet": True} | options)


def words(frame):
    return " ".join(frame.attrs["summary"].split())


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
    row = frame.set_index("rival").loc["fista"].to_dict()
    counts = {"instances": 4, "wins": 0, "ties": 4, "losses": 0}
    assert row == {
        "suite": "tiny",
        **counts,
        "ratio": 1,
        "ratio_low": 1,
        "ratio_high": 1,
        "solver": "copy",
        "standing": "level",
    }
    assert frame.set_index("rival")["instances"].to_dict() == {"fista": 4, "adapgm": 4, "forward_backward": 3}
    assert table("tiny_1_rivals_work")["Its settings"].to_dict() == {
        "fista": "2",
        "adapgm": "1",
        "forward_backward": "2",
    }
    probes = table("tiny_1_all_probes")
    assert probes.loc["copy"][:4].tolist() == probes.loc["fista"][:4].tolist()
    assert set(splitbench.load_runs("out/tiny_1/tuning")["seed"]) == {100}

    ages = {path: path.stat().st_mtime_ns for path in Path("out").glob("**/cells/*")}
    pd.testing.assert_frame_equal(compare(copy, growth=[None, 1.1]), frame)
    assert {path: path.stat().st_mtime_ns for path in Path("out").glob("**/cells/*")} == ages
    pd.testing.assert_frame_equal(splitbench.report(shutil.move("out", "moved")), frame)


def test_the_ratios_are_those_of_separate_runs_with_failures_and_constants_charged(tiny):
    compare(descent)
    scores = pd.read_csv("out/comparison.csv").set_index("rival").loc["adapgm"]
    failures = 0
    for suffix, accuracy in (("_coarse", 1e-2), ("_medium", 1e-4), ("", 1e-6)):
        options = {"solvers": [descent], "only": ["adapgm"], "stop": {"relative_residual": accuracy}}
        runs = splitbench.run(tiny.config, "plain", with_report=False, quiet=True, **options)
        reads_l = (runs["label"] == "adapgm") & (runs["instance"] != "holder-small")
        runs["cost"] = (runs["work"] + 20 * reads_l).where(runs["status"] == "converged", 1200)
        failures += (runs["cost"] == 1200).sum()
        work = runs.pivot(index="instance", columns="label", values="cost")
        assert scores["ratio" + suffix] == pytest.approx(np.exp(np.log(work["descent"] / work["adapgm"]).mean()))
    assert failures


def test_the_result_of_the_defaults_stands_beside_the_tuned_one():
    untuned = compare(descent, out="untuned").set_index("rival")
    tuned = compare(descent, step=[0.05, 0.5, 2])
    scores = pd.read_csv("out/comparison.csv").set_index("rival").loc[untuned.index]
    assert list(scores["ratio_default"]) == pytest.approx(list(untuned["ratio"]))
    assert list(scores["standing_default"]) == list(untuned["standing"])
    assert (scores["ratio"] < scores["ratio_default"]).all()
    solved = (splitbench.load_runs("untuned/tiny_1")["status"] == "converged").sum()
    assert f"With its defaults, descent solves {solved} of 4" in words(tuned)


def test_the_probes_show_a_fixed_step_for_what_it_is():
    assert "Fragile" in compare({"name": descent, "step": 0.04}, repeats=1).attrs["summary"]
    own = table("tiny_1_probes")["descent"]
    assert own["units × 1024"] == own["units / 1024"] == "0/3" != own["as stated"]
    assert float(own["step halved"].split()[-1]) == pytest.approx(2, rel=0.2)
    assert "repeats halved" not in own and "repeats doubled" in own
    assert table("tiny_1_all_probes").loc["forward_backward", "Units × 1024"].endswith("work × 1")


def test_a_setting_that_the_solver_refuses_is_no_failure():
    def strict(problem: Composite, growth: float = 1.1):
        if not 1 <= growth <= 2:
            raise ValueError("growth must be in [1, 2]")
        yield from fista(problem, growth=growth)

    frame = compare(strict, growth=[0.5, 1.1, 3])
    assert frame.attrs["faults"] == 0
    assert set(splitbench.load_runs("out/tiny_1")["solver.growth"]) == {1.1}
    assert table("tiny_1_probes")["strict"][["growth halved", "growth doubled"]].tolist() == ["refused"] * 2
    assert "must be in" not in Path("out/report.html").read_text()


def with_smoothness(problem: Composite):
    x, step = problem.start, 1 / problem.smoothness
    while True:
        x = problem.prox(x - step * problem.gradient(x), step)
        yield x


def with_cocoercivity(problem: Cocoercive):
    x, step = problem.start, problem.forward_cocoercivity
    while True:
        x = problem.resolvent(x - step * problem.forward(x), step)
        yield x


def declining(problem: Composite):
    if problem.smoothness == np.inf:
        raise Unsuitable("it needs <b>L</b>")
    return with_smoothness(problem)


def test_a_method_has_one_standing_whichever_way_it_says_what_it_needs():
    frame = compare([with_smoothness, with_cocoercivity, declining])
    field = frame[frame["rival"].isin(["fista", "adapgm", "forward_backward"])]
    first, *others = (own.drop(columns="solver").reset_index(drop=True) for _, own in field.groupby("solver"))
    assert len(others) == 2 and set(frame["instances"]) == {3}
    for other in others:
        pd.testing.assert_frame_equal(other, first)
    assert set(frame.drop(field.index)["standing"]) == {"level"}
    assert list(table("standings_work")["Left out"]) == ["1"] * 3
    assert "declined 1 of the 4 problems" in words(frame).partition("Strongest")[0]
    assert "it needs &lt;b&gt;L" in Path("out/report.html").read_text()


def test_an_ablation_runs_each_solver_once_and_sets_it_against_the_others():
    alone = compare(descent, out="alone")
    frame = compare([descent, {"name": descent, "repeats": 2}, "adapgm"])
    labels = ["descent", "descent repeats=2", "adapgm (yours)"]
    assert list(frame["solver"].unique()) == labels
    assert splitbench.load_runs("out/tiny_1")["label"].value_counts().to_dict() == dict.fromkeys(labels, 4)
    rows = frame.set_index(["solver", "rival"])
    own = rows.loc["descent"].loc[alone["rival"]]
    assert own[["ratio", "standing"]].to_numpy().tolist() == alone[["ratio", "standing"]].to_numpy().tolist()
    assert rows["ratio"][labels[0], labels[2]] * rows["ratio"][labels[2], labels[0]] == pytest.approx(1)
    assert rows["ratio"][labels[0], labels[2]] == rows["ratio"][labels[0], "adapgm"]
    assert len(frame.attrs["summary"].splitlines()) <= 26
    opening = words(frame).partition(" Solver ")[0]
    assert opening in " ".join(html.unescape(re.sub("<.*?>", " ", Path("out/report.html").read_text())).split())


def test_a_tuned_solver_may_meet_one_of_its_own_settings():
    frame = compare(
        [{"name": descent, "step": [0.05, 0.5], "label": "tuned"}, {"name": descent, "step": 0.5, "label": "fixed"}]
    )
    assert set(frame["instances"][frame["rival"].isin(["tuned", "fixed", "fista"])]) == {4}


@pytest.mark.parametrize(
    ("only", "instances"),
    [
        ("squares", 2),
        ("squares,logistic", 3),
        (["holder-small", "random_logistic"], 2),
        (["squares", "condition=2"], 1),
    ],
)
def test_a_narrowed_comparison_says_so_and_runs_no_more(only, instances):
    frame = compare("adapgm", rivals="fista", only=only)
    assert frame[["rival", "instances"]].to_numpy().tolist() == [["fista", instances]]
    assert len(splitbench.load_runs("out/tiny_1")) == instances
    narrowed = f"narrowed to {instances} of the 4 problems, and to the rival fista"
    assert narrowed in words(frame)
    assert all(
        narrowed in Path(f"out/tables/{name}.tex").read_text() for name in ("standings_work", "tiny_1_rivals_work")
    )
    pd.testing.assert_frame_equal(splitbench.report("out"), frame)


def test_a_bundled_solver_is_told_from_its_stored_self():
    frame = compare("adapgm").set_index("rival")
    assert frame.loc["adapgm", "ties"] == 4
    assert set(frame["solver"]) == {"adapgm (yours)"}


def test_unknown_work_is_no_win_and_no_tie():
    def reader(problem: Regression):
        problem.linear_model()
        yield from fista(problem)

    frame = compare(reader)
    assert frame[["instances", "wins", "ties", "losses"]].sum().tolist() == [3, 0, 0, 0]
    assert frame["ratio"].isna().all() and np.isnan(frame.attrs["places"]["tiny"])
    assert set(frame["standing"]) == {"undecided"}
    assert "unknown on 1 problem" in words(frame) and "Left out: 3" in words(frame)


def test_with_time_the_rivals_and_the_libraries_run_here():
    counted = compare("adapgm")
    timed = compare("adapgm", time=True)
    pd.testing.assert_frame_equal(timed[timed["rival"] != "liblinear"].reset_index(drop=True), counted)
    scores = pd.read_csv("out/comparison.csv").set_index(["by", "rival"])
    assert scores.loc[("work", "liblinear"), "undecided"] == 1
    assert scores.loc["time", "ratio"].gt(0).all()
    assert "Your time / theirs" in timed.attrs["summary"]
    assert "Your work / theirs" in splitbench.report("out", by="work").attrs["summary"]
    assert Path("out/tables/standings_time.md").exists()
    compare("adapgm")
    assert not Path("out/tables/standings_time.md").exists()


def test_an_instance_that_is_built_otherwise_here_is_left_out(monkeypatch, tiny):
    stored = tiny.instances
    stored["squares-easy"] = stored["squares-easy"]._replace(signature="1")
    monkeypatch.setattr(type(tiny), "instances", stored)
    frame = compare("adapgm")
    assert frame["instances"].max() == 3
    assert "squares-easy" in frame.attrs["summary"]


def test_a_solver_that_raises_on_one_family_is_compared_and_loses_there():
    def fragile(problem: Composite):
        if problem.start.size == 4:
            raise ValueError("no <b>constant</b>")
        yield from fista(problem)

    frame = compare(fragile)
    assert frame.attrs["faults"] == 1
    assert table("tiny_1_families").loc["logistic", "Solved"] == "0 of 1"
    assert (
        "splitbench.run('suite_tiny_1', solvers=[{'name': fragile}], only=['fragile', 'logistic-small'])"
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
    monkeypatch.setitem(trial.LIMITS, "max_iterations", 100)
    if solver is hangs:
        monkeypatch.setitem(trial.LIMITS, "max_seconds", 0.5)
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
        ({"rivals": "fist"}, "Did you mean `fista`"),
        ({"rivals": "liblinear"}, "add --time"),
        ({"only": "square"}, "Did you mean `squares`"),
        ({"only": ["holder", "condition=2"]}, "no problem matches all"),
        ({"only": "holder", "rivals": "forward_backward"}, "none of the chosen rivals fits"),
    ]:
        with pytest.raises(InputError, match=cause):
            compare(descent, **options)
    with pytest.raises(InputError, match="both called descent"):
        compare([descent, descent])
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


@pytest.mark.parametrize(
    ("stopped_in", "column"),
    [("benchmarks.suites.stages.run_studies", "label"), ("benchmarks.commands.compare.time_suite", "rival")],
)
def test_an_interrupted_comparison_is_reported_as_partial(monkeypatch, stopped_in, column):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(stopped_in, interrupt)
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
