"""A suite of the user's own: its rivals run once, and again when a problem changes."""

import gzip
import re
import shlex
import shutil
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import splitbench
from benchmarks.running import grid
from benchmarks.study import cell
from benchmarks.suites import baselines
from benchmarks.suites.studies import rivals_study
from splitbench import InputError

pytestmark = pytest.mark.usefixtures("without_figures", "tiny", "lab")  # the bundled rivals are those of `tiny`
PROBLEMS = """
    from pathlib import Path

    import numpy as np
    from splitbench import L1, LeastSquares, Minimise

    def ridge(size: int, seed: int = 0):
        draw = np.random.default_rng(seed)
        weight = float(Path(__file__).with_name("weight.txt").read_text())
        return Minimise(LeastSquares(draw.standard_normal((12, size)), np.ones(12)), L1(weight))
"""
LAB = """
    problems:
      - {name: models.py:ridge, size: [3, 6], family: random}
      - {name: elastic_net, data: rows.csv}
    stop: {max_work: 500}
"""
SOLVER = """
    from splitbench import Composite

    def descent(problem: Composite, share: float = 0.1):
        x, step = problem.start, share / problem.smoothness
        while True:
            x = problem.prox(x - step * problem.gradient(x), step)
            yield x
"""
RIVALS = {"adapgm", "fista", "forward_backward"}


@pytest.fixture
def lab(write):
    write("lab/models.py", PROBLEMS)
    write("lab/weight.txt", "0.1")
    write("lab/lab.yaml", LAB)
    write("mine.py", SOLVER)
    pd.DataFrame(np.random.default_rng(0).standard_normal((20, 4)), columns=list("abcy")).to_csv(
        "lab/rows.csv", index=False
    )


@pytest.fixture
def ran(monkeypatch):
    """The rivals' cells that have run for the baselines."""
    cells = []
    save = grid.save_cell

    def noting(folder, one, outcome):
        save(folder, one, outcome)
        cells.extend([one] if "baselines" in folder.path.parts else [])

    monkeypatch.setattr(grid, "save_cell", noting)
    return cells


def tune_on_real_data_too():
    edit("lab/lab.yaml", "stop:", "tune: {seeds: [100], by: total_work, hold_out: false}\nstop:")


def compare(solver="mine.py:descent", suite="lab/lab.yaml", **options):
    return splitbench.compare(solver, suite, **{"out": "out", "jobs": 1, "quiet": True} | options)


def words(frame):
    return " ".join(frame.attrs["summary"].split())


def edit(name, old, new):
    assert old in Path(name).read_text()
    Path(name).write_text(Path(name).read_text().replace(old, new, 1))


def test_the_rivals_get_one_setting_run_once_and_serve_another_machine(ran, monkeypatch, tmp_path):
    tune_on_real_data_too()
    frame = compare(share=[0.5, 1])
    assert set(frame["rival"]) == RIVALS and set(frame["instances"]) == {3} and set(frame["suite"]) == {"lab"}
    stored = splitbench.load_runs("lab/lab.baselines")
    own = splitbench.load_runs("out/suite_lab")
    assert (pd.concat([stored, own]).groupby("label")["setting"].nunique() == 1).all()
    assert stored.groupby("label")["tuned"].max().to_dict() == {"adapgm": 0, "fista": 2, "forward_backward": 2}
    assert "no second seed of 1 of the problems" in words(frame)
    assert all(str(tmp_path) not in path.read_text(errors="ignore") for path in Path("lab/lab.baselines").iterdir())

    config = {
        "problems": [{"name": "elastic_net", "data": "lab/rows.csv"}],
        "solvers": ["adapgm"],
        "stop": {"relative_residual": 1e-6},
    }
    apart = splitbench.run(config, "apart", with_report=False, quiet=True)
    assert list(apart["work"]) == pytest.approx(
        list(stored.query("label == 'adapgm' and problem == 'elastic_net'")["work"])
    )

    ran.clear()
    shutil.copytree("lab", "elsewhere/shared")
    shutil.copy("mine.py", "elsewhere")
    shutil.rmtree("lab")
    pd.testing.assert_frame_equal(splitbench.report("out"), frame)
    monkeypatch.chdir("elsewhere")
    monkeypatch.setenv("SPLITBENCH_CACHE", "other cache")
    monkeypatch.setattr(cell, "version_of", lambda _: "another")
    pd.testing.assert_frame_equal(compare(suite="shared/lab.yaml", share=[0.5, 1]), frame)
    assert not ran


@pytest.mark.parametrize(
    ("name", "old", "new", "changed"),
    [
        ("models.py", "np.ones(12)", "np.arange(12.0)", "ridge size=3"),
        ("weight.txt", "0.1", "0.100000001", "ridge size=6"),
        ("rows.csv", "0.1", "0.2", "elastic_net"),
    ],
)
def test_the_rivals_run_again_when_a_problems_code_or_data_change(ran, name, old, new, changed):
    assert "had changed" not in words(compare(rivals="adapgm"))
    ran.clear()
    edit(f"lab/{name}", old, new)
    assert changed in re.search(r"The code or the data of (.*) had changed", words(compare(rivals="adapgm")))[1]
    assert {one.problem.code.function for one in ran} == {changed.split()[0]}
    ran.clear()
    assert "had changed" not in words(compare(rivals="adapgm")) and not ran


def test_only_the_rivals_that_are_needed_or_changed_run(ran):
    def rivals_that_ran(**options):
        ran.clear()
        shutil.rmtree("cache", ignore_errors=True)
        return set(compare(**options)["rival"]), {one.solver.group for one in ran}

    assert rivals_that_ran(rivals="fista") == ({"fista"}, {"fista"})
    assert rivals_that_ran() == (RIVALS, RIVALS - {"fista"})
    edit("lab/lab.yaml", "family: random", "family: drawn")
    assert rivals_that_ran(only="drawn") == (RIVALS, set())
    edit("lab/lab.yaml", "stop:", "solvers: [adapgm, {name: fista, growth: 2}, ../mine.py:descent]\nstop:")
    assert rivals_that_ran() == ({"adapgm", "fista", "descent"}, {"fista", "descent"})
    edit("lab/lab.yaml", "500", "400")
    assert rivals_that_ran(rivals="adapgm") == ({"adapgm"}, {"adapgm"})


def test_an_interrupted_build_resumes_under_any_command(ran, interrupted):
    interrupted("mine.py:descent", 8, runner=compare)
    before = {one.key for one in ran}
    assert before and not Path("lab/lab.baselines/runs.csv.gz").exists()
    ran.clear()
    assert set(compare("adapgm", out="other")["rival"]) == RIVALS
    assert ran and before.isdisjoint(one.key for one in ran)


def test_an_absolute_path_is_neither_stored_nor_an_obstacle(ran, tmp_path):
    tune_on_real_data_too()
    edit("lab/lab.yaml", "rows.csv", str(tmp_path / "lab/rows.csv"))
    frame = compare(rivals="adapgm", share=[0.5, 1])
    assert list(frame["instances"]) == [3] and "no second seed of 1 of the problems" in words(frame)
    ran.clear()
    frame = compare(rivals="adapgm", only="elastic_net")
    assert list(frame["instances"]) == [1] and "CPU time" in words(frame) and not ran
    for path in [*Path("out").rglob("*.*"), *Path("lab/lab.baselines").iterdir()]:
        content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        assert str(tmp_path).encode() not in content, path


def test_real_data_are_held_out_of_the_tuning():
    frame = compare(share=[0.5, 1])
    assert set(frame["instances"]) == {3} and "second seed" not in words(frame)
    assert splitbench.load_runs("out/suite_lab/tuning")["instance"].nunique() == 2


def test_rebuilding_one_rival_keeps_the_others(tiny, ran):
    def stored():
        tables = [splitbench.load_runs(tiny.baselines / part) for part in ("", "probes")]
        tables = [*(one[["run", "label", "work"]] for one in tables), splitbench.load_traces(tiny.baselines)]
        return [one.sort_values(list(one)).to_numpy().astype(str).tolist() for one in tables]

    before = stored()
    with closing(grid.Execution(force=True, quiet=True)) as execution:
        baselines.rebuild(tiny, rivals_study(tiny, {}), execution, ["fista"])
    assert {one.solver.group for one in ran} == {"fista"}
    assert stored() == before


def test_a_library_may_be_the_only_rival_that_is_timed():
    edit("lab/lab.yaml", "problems:", "problems:\n  - {name: random_logistic, m: 30, n: 4, weight: 0.02}")
    assert list(compare(rivals="liblinear", time=True)["rival"]) == ["liblinear"]
    assert pd.read_csv("out/comparison.csv").set_index("by")["ratio"].isna().to_dict() == {"time": False, "work": True}


def test_narrowing_does_not_let_a_solver_tune_on_fewer_problems_than_its_rivals():
    tune_on_real_data_too()
    frame = compare(share=[0.5, 1], only="elastic_net", rivals="adapgm")
    assert list(frame["instances"]) == [1]
    assert splitbench.load_runs("out/suite_lab/tuning")["instance"].nunique() == 3


def test_any_tolerance_and_several_seeds_and_a_command_that_repeats_a_failure(command):
    edit(
        "lab/lab.yaml",
        "stop: {max_work: 500}",
        "stop: {gap: 1e-7, max_work: 60}\nseeds: [100, 101]\ntables: [{name: t, solvers: [x]}]",
    )
    frame = compare(rivals="adapgm")
    assert list(frame["instances"]) == [6] and "to gap=1e-07" in words(frame)
    own = splitbench.load_runs("out/suite_lab").set_index("run")
    assert "stop.relative_residual" not in own
    failed = own.index[(own["status"] == "max_work") & (own["seed"] == 101)][0]
    edit("lab/lab.yaml", "\ntables: [{name: t, solvers: [x]}]", "")
    typed = pd.read_json("out/comparison.json", typ="series")["commands"][failed]
    assert command(*shlex.split(typed)[1:], "--out", "again").returncode == 0
    assert splitbench.load_runs("again")[["run", "work"]].to_numpy().tolist() == [[failed, own["work"][failed]]]


def test_it_reruns_from_its_folder_alone_which_is_only_read(monkeypatch):
    edit("lab/models.py", 'float(Path(__file__).with_name("weight.txt").read_text())', "0.1")
    first = compare(rivals="fista", keep_data=True)
    shutil.move("out", "referee/out")
    shutil.rmtree("lab")
    monkeypatch.chdir("referee")
    before = sorted(Path("out").rglob("*"))
    assert list(splitbench.rerun("out", "again", quiet=True)["agrees"]) == [True] * 3
    pd.testing.assert_frame_equal(splitbench.report("again"), first)
    assert sorted(Path("out").rglob("*")) == before


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("solvers: [fista]", "`problems:` is missing"),
        ("problems: [lasso]\nstop: {change: 1e-6}", "a tolerance that can be verified"),
        ("problems: [lasso]\nstop: {max_work: null}", "needs a budget"),
        ("problems: [lasso]\nperturb: {units: 4}", "line 2: perturb"),
        ("problems: [lasso]\nsolvers: [{name: fista, stop: {max_work: 9}}]", "one stopping rule"),
        ("problems: [{name: lasso, solvers: [{name: fista, stop: {max_work: 9}}, adapgm]}]", "several stopping rules"),
        ("problems: [lasso, {name: lasso, stop: {max_work: 9}}]", "several stopping rules"),
        ("problems: [lasso]\nsolvers: [skglm]", "no rival whose work can be counted"),
        ("problems: [lasso]\nseeds: [1]\ntune: {seeds: [1]}", "a test seed too"),
        ("problems: [lasso, {name: logistic, data: a5a}]", "a5a cannot be had"),
        ("problems: [lasso, {name: models.py:ridge, size: -1}]", "size=-1 cannot be built"),
        ("problems: [minimax]\nsolvers: [tseng]", "needs the structure Composite"),
    ],
)
def test_a_config_that_is_no_suite_is_refused_before_any_solver_runs(write, monkeypatch, text, cause):
    monkeypatch.delenv("SPLITBENCH_DATA", raising=False)
    write("lab/lab.yaml", text)
    with pytest.raises(InputError, match=cause):
        compare()
    assert not list(Path().glob("**/cells")) and not Path("lab/lab.baselines").exists()


def test_a_file_of_the_users_among_the_baselines_is_kept(write, ran):
    own = write("lab/lab.baselines/runs.csv.gz", "mine")
    with pytest.raises(InputError, match=r"runs\.csv\.gz\. Move them, or copy the suite"):
        compare(rivals="adapgm")
    assert own.read_text() == "mine" and not ran


@pytest.mark.parametrize(
    ("suite", "cause"), [("lab/nowhere.yaml", "no such file"), ({"problems": ["lasso"]}, "YAML file")]
)
def test_a_suite_needs_a_file(suite, cause):
    with pytest.raises(InputError, match=cause):
        compare(suite=suite)
