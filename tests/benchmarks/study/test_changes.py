"""`--set`, and `--only` for a row that the default scale lacks."""

import pytest

import splitbench
from splitbench import InputError

SMALL = {"problems": [{"name": "qcqp", "n": 20, "m": 3}], "solvers": ["afbf", "tseng"], "stop": {"residual": 1e-2}}
PLUGIN = """
def plain(problem, step=0.5):
    x = problem.start
    while True:
        x = problem.resolvent(x - step * problem.forward(x), step)
        yield x
"""


@pytest.mark.parametrize("changes", [{"afbf.alpha": 0.9, "qcqp.m": 5}, {"AFBF.Alpha": " 0.9", "qcqp.m": "5"}])
def test_a_change_gives_the_cells_of_the_edited_config_and_shows_in_their_names(changes):
    edited = SMALL | {"problems": [{"name": "qcqp", "n": 20, "m": 5}]}
    edited["solvers"] = [{"name": "afbf", "alpha": 0.9}, "tseng"]
    cells = splitbench.cells(SMALL, set=changes)
    assert list(cells["run"]) == list(splitbench.cells(edited)["run"])
    assert list(cells["label"]) == ["afbf alpha=0.9", "tseng"]
    assert set(cells["instance"]) == {"qcqp n=20 m=5"}


def test_a_list_is_a_sweep_and_the_configs_own_value_changes_nothing():
    assert list(splitbench.cells(SMALL, set={"afbf.alpha": "[0.5, 0.9]"})["solver.alpha"].dropna()) == [0.5, 0.9]
    same = splitbench.cells("afbf_table1", set={"afbf.alpha": 0.99})
    assert same.equals(splitbench.cells("afbf_table1"))


def test_a_label_chooses_one_entry_and_loses_the_value_that_it_no_longer_has(command):
    screen = command("run", "fbhf_table1", "--set", "FBHF delta=3.99.delta=3,FBHF-LS.theta=0.2", "--dry-run").stdout
    assert all(label in screen for label in ("FBHF delta=3 ", "FBHF delta=4.4", "FBHF-LS theta=0.2"))
    assert "3.99" not in screen


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"alpha": 1}, "name a solver or a problem"),
        ({"abfb.alpha": 0.9}, "Did you mean `afbf`"),
        ({"afbf.alfa": 0.9}, "Did you mean `alpha`"),
        ({"afbf.alpha": "0,9"}, "--set afbf.alpha"),
        ({"afbf.alpha": ""}, "--set afbf.alpha"),
        ({"afbf.alpha": 7}, "--set"),
        (["afbf.alpha=0.9"], "takes a dict"),
    ],
)
def test_a_bad_change_is_refused_with_its_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        splitbench.cells(SMALL, set=changes)


def test_a_changed_run_reads_a_file_of_the_working_folder_and_reruns(write, run, monkeypatch, tmp_path):
    write("study/mine.py", PLUGIN)
    text = "{problems: [{name: logistic, data: a5a}], solvers: ['mine.py:plain'], stop: {max_iterations: 5}}"
    config = write("study/c.yaml", text)
    write("rows.csv", "a,b,y\n1,2,0\n2,1,1\n3,1,1\n0,2,0\n")
    runs = run(config, set={"plain.step": "0.25", "logistic.data": "rows.csv"}, keep_data=True)
    assert (runs["solver.step"][0], runs["problem.data"][0], runs["iterations"][0]) == (0.25, "rows.csv", 5)
    monkeypatch.chdir(tmp_path / "study")
    assert list(splitbench.rerun(tmp_path / "out", quiet=True)["agrees"]) == [True]


@pytest.mark.parametrize(
    ("options", "is_judged"),
    [({"stop": {"max_seconds": 99}}, True), ({"stop": {"residual": 5}}, False), ({"set": {"afbf.alpha": 0.5}}, False)],
)
def test_a_changed_experiment_is_not_held_against_the_configs_own_paper(write, run, options, is_judged):
    write("table.csv", "instance,label,iterations\nqcqp,afbf,100\n")
    claim = {"text": "As published", "column": "iterations", "solver": "afbf", "within": 0.2}
    runs = run(SMALL | {"published": "table.csv", "claims": [claim]}, **options)
    assert (len(runs.attrs["claims"]), len(runs.attrs["notes"])) == (is_judged, not is_judged)


@pytest.mark.parametrize(
    ("config", "only", "column", "value"),
    [
        ("afbf_table1", "m=1000", "problem.m", 1000),
        ("fbhf_table3", "level=-0.8", "problem.level", -0.8),
        ("fbhf_table1", "Tseng-LS", "label", "Tseng-LS"),
    ],
)
def test_only_chooses_any_row_of_the_paper(config, only, column, value):
    cells = splitbench.cells(config, only=[only])
    assert set(cells[column]) == {value}
    assert cells.equals(splitbench.cells(config, only=[only], scale="paper"))


def test_only_stays_at_the_default_scale_where_that_has_the_row_and_refuses_a_row_of_no_scale():
    assert set(splitbench.cells("afbf_table1", only=["m=250"])["problem.n"]) == {1000}
    with pytest.raises(InputError, match=r"nothing in the grid matches `1001`.*2000"):
        splitbench.cells("afbf_table1", only=["m=1001"])
