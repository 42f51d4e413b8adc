"""Runs on a fixed budget show their time and their values, and are no failures."""

import re
from pathlib import Path

import pandas as pd
import pytest

import splitbench
from benchmarks.analysis.budgets import spent_budget
from benchmarks.commands.run import RunResult
from benchmarks.commands.terminal import print_run

STUDY = {
    "problems": [{"name": "lasso", "m": 20, "n": 30}],
    "solvers": ["adapgm", "forward_backward"],
    "seeds": [0, 1],
    "tables": [{"name": "mine", "columns": ["iterations", "time", "objective", "residual"], "spread": "none"}],
}


def rows_of(name):
    lines = [line for line in Path(f"out/tables/{name}.md").read_text().splitlines() if line.startswith("|")]
    header, _, *rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]
    return pd.DataFrame(rows, columns=header).set_index("Solver")


@pytest.mark.usefixtures("without_figures")
def test_every_table_shows_the_time_and_the_values(run, capsys):
    runs = run(STUDY | {"stop": {"max_iterations": 30}}, with_report=True)
    assert set(runs["status"]) == {"max_iterations"}
    own = runs.query("solver == 'adapgm'")
    seconds = (own["seconds"] + own["setup_seconds"]).mean()
    for name in ("mine", "summary"):
        row = rows_of(name).loc["adapgm"]
        assert row["Iterations"] == "30"
        assert float(row["Time (s)"]) == pytest.approx(seconds, rel=1e-2)
        assert float(row["Objective"]) == pytest.approx(own["objective"].mean(), rel=1e-2)
    assert float(rows_of("ranking")["Time (s)"]["adapgm"]) == pytest.approx(seconds, rel=0.3)
    assert [name for name, cells in rows_of("mine").items() if "**" in "".join(cells)] == ["Residual"]
    assert splitbench.table("out", columns="time")["total_seconds"][0] == pytest.approx(seconds)
    print_run(RunResult(Path("out"), Path("out/report.html"), runs, pd.DataFrame(), 0, [], []))
    page = re.sub(r"(?s)<script>.*?</script>", "", Path("out/report.html").read_text())
    texts = [page, capsys.readouterr().out, *(path.read_text() for path in Path("out/tables").iterdir())]
    assert not [text for text in texts if re.search(r"max\\?_iterations|Failures", text)]


@pytest.mark.usefixtures("without_figures")
def test_with_a_tolerance_the_same_limit_is_a_failure(run):
    run(STUDY | {"stop": {"max_iterations": 30, "residual": 1e-12}}, with_report=True)
    assert set(rows_of("mine")["Time (s)"]) == set(rows_of("summary")["Time (s)"]) == {r"max\_iterations"}
    assert set(rows_of("ranking")["Time (s)"]) == {"–"}


@pytest.mark.parametrize(
    ("status", "stop", "expected"),
    [
        ("max_work", {"max_work": 9}, True),
        ("timeout", {"max_seconds": 9}, True),
        ("timeout", {"max_seconds": 9, "max_iterations": 9}, False),
        ("timeout", {"max_iterations": 9}, False),
        ("diverged", {"max_iterations": 9}, False),
        ("max_iterations", {"max_iterations": 9, "change": 1e-9}, False),
    ],
)
def test_only_the_limit_that_was_the_budget_counts(status, stop, expected):
    runs = pd.DataFrame([{"status": status, **{f"stop.{key}": value for key, value in stop.items()}}])
    assert list(spent_budget(runs)) == [expected]
