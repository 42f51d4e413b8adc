"""The manual, the stored files and the code agree with the tables of columns and of statuses."""

import re
import shutil

import pandas as pd
import pytest
from support import ROOT, drive, small

import splitbench
from benchmarks.measuring.columns import COLUMNS, RUN_COLUMNS, TRACE
from benchmarks.measuring.status import Status, met_its_rule


def manual_rows(heading):
    section = (ROOT / "docs/results.md").read_text().split(f"## {heading}\n")[1].split("\n## ")[0]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in re.findall(r"(?m)^\| `.*", section)]


def test_the_manual_shows_the_table_of_columns():
    assert manual_rows("Columns of runs.csv") == [[f"`{name}`", column.meaning] for name, column in RUN_COLUMNS.items()]


def test_the_manual_shows_every_status_with_its_advice():
    shown = [(name, meaning, advice.casefold()) for name, meaning, advice in manual_rows("Statuses")]
    assert shown == [(f"`{status}`", status.meaning, status.advice.casefold()) for status in Status]


def test_a_run_measures_nothing_that_the_table_lacks():
    outcome = drive(small("lasso"), "adapgm", {"residual": 1e-3})
    assert set(outcome.row) - {"written_inputs", "unsuited", "sampled", "cause"} <= set(RUN_COLUMNS)  # from the audit
    assert set(outcome.trace) == set(TRACE) <= set(COLUMNS)
    assert type(outcome.row["status"]) is str


def test_finished_means_the_same_for_a_row_and_for_a_frame():
    rows = [drive(small("lasso"), "adapgm", stop).row for stop in ({"residual": 1}, {"change": 1}, {"max_work": 3})]
    assert [met_its_rule(row) for row in rows] == list(met_its_rule(pd.DataFrame(rows))) == [True, True, False]


@pytest.mark.parametrize("name", ["slsqp", "trust_constr"])
def test_a_library_at_our_cap_is_flagged_also_in_a_folder_without_that_column(tmp_path, name):
    capped, free = (drive(small("entropy"), name, {"residual": 1e-13}, max_steps=steps).row for steps in (2, 5000))
    assert (capped["stopped_at_cap"], free["stopped_at_cap"]) == (True, False)
    folder = shutil.copytree(ROOT / "tests/released/format1", tmp_path / "stored")
    stored = pd.read_csv(folder / "runs.csv").head(2)
    stored = stored.assign(status="stopped", message=[capped["message"], free["message"]])
    stored.to_csv(folder / "runs.csv", index=False)
    assert list(splitbench.load_runs(folder)["stopped_at_cap"]) == [True, False]
