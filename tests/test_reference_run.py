"""The committed run: it opens, it serves as a baseline, and its verdicts follow from its CSVs."""

import json
import math
import os
import re
import shutil
from typing import get_args

import pandas as pd
import pytest

import splitbench
from benchmarks import REFERENCE
from benchmarks.config import Report
from benchmarks.reports import findings
from benchmarks.reports.build import PAPER_REPORTS, load_data, paper_items
from benchmarks.reports.claims import verdicts
from benchmarks.reports.items import Data, entry
from benchmarks.reports.overview import build_overview
from benchmarks.reproduce import EXPERIMENTS
from benchmarks.terminal import print_verdicts


@pytest.fixture(scope="module")
def studies():
    return {name: load_data(REFERENCE / name) for name in EXPERIMENTS}


def test_it_opens_and_holds_no_fault_and_no_false_claim(studies):
    for name, data in studies.items():
        assert not set(data.runs["status"]) & {"error", "crashed", "unverified"}, name
        assert set(data.traces["run"]) <= set(data.runs["run"])


def test_the_stored_verdicts_follow_from_the_csvs(studies):
    assert list(verdicts(studies)["verdict"]) == list(pd.read_csv(REFERENCE / "claims.csv")["verdict"])


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_it_holds_the_cells_of_the_paper_scale(studies, name):
    stored = studies[name].runs.set_index("run")
    cells = splitbench.cells(name, scale="paper", max_seeds=3).set_index("run")
    if "unavailable" in set(cells["action"]) and "SPLITBENCH_DATA" not in os.environ:
        pytest.skip("its data are not under SPLITBENCH_DATA")
    assert list(cells.index) == list(stored.index)
    assert set(stored["jobs"].dropna()) == {1}


def test_a_finding_follows_the_numbers():
    data = load_data(REFERENCE / "afbf_table1")
    for seconds, expected in ((1.0, (2.0, True)), (4.0, (0.5, False))):
        data.runs["total_seconds"] = data.runs["solver"].map({"afbf": seconds, "tseng": 2.0})
        assert list(findings.table1_speed(data)) == 16 * [expected]


@pytest.mark.parametrize(
    ("cut", "spent", "ratio"), [("tseng", 3, math.inf), ("afbf", 3, 0), ("tseng", 1, math.nan), ("afbf", 1, math.nan)]
)
def test_a_timeout_loses_only_once_it_has_spent_more_than_the_other_side(cut, spent, ratio):
    data = load_data(REFERENCE / "afbf_table1")
    data.runs["total_seconds"] = 2.0
    data.runs.loc[data.runs["solver"] == cut, ["status", "total_seconds"]] = "timeout", spent
    assert next(findings.table1_speed(data)) == (pytest.approx(ratio, nan_ok=True), ratio > 1)


def test_the_time_to_a_rivals_residual_is_read_off_the_trace():
    cell = {"problem.m": 100, "problem.level": -0.2, "stop.residual": 1e-2, "setup_seconds": 1.0}
    runs = pd.DataFrame([
        cell | {"run": "a", "seed": 0, "label": "FBHF-LS", "total_seconds": 99, "residual": 1e-9},
        cell | {"run": "b", "seed": 0, "label": "SQP", "total_seconds": 10, "residual": 1e-3},
        cell | {"run": "c", "seed": 0, "label": "FIP", "total_seconds": 1, "residual": None},
    ])  # fmt: skip
    traces = pd.DataFrame({"run": "a", "seconds": [0, 1, 4, 98], "residual": [1, 1e-2, 1e-4, 1e-9]})
    data = Data(runs, traces, pd.DataFrame())
    assert next(findings.entropy_speed_at_equal_residual("SQP", data)) == (10 / 5, True)
    assert next(findings.entropy_speed_at_equal_residual("FIP", data)) == (1 / 2, False)


def test_a_scipy_run_that_fell_short_is_marked_in_table_4():
    data = load_data(REFERENCE / "fbhf_tables34")
    first = data.runs.index[data.runs["label"] == "FIP"][0]
    data.runs["total_seconds"] = 2.0
    for status, shown in (("converged", "2"), ("stopped", "2 ‡"), ("timeout", "timeout in 1 of 3")):
        data.runs.loc[first, "status"] = status
        assert paper_items(data)[1].rows[0][2] == f"{shown} (8.24)"


def test_a_new_run_is_set_beside_it(run):
    run("afbf_table1", solvers=["anderson"], only=["anderson", "m=250", "p=1000"])
    ranking = splitbench.report("out", against="reference")
    assert set(ranking["label"]) == {"anderson", "afbf", "tseng", "auto"}
    assert set(ranking["share"]) == {1}


def test_every_report_that_a_config_may_name_exists():
    assert set(get_args(Report)) == set(PAPER_REPORTS)


def test_the_overview_names_its_scale_and_each_experiment_from_another_commit(tmp_path, capsys):
    commits = {"afbf_table1": "older", "fbhf_table1": "newer", "fbhf_table2": "newer"}
    for name, commit in commits.items():
        path = shutil.copytree(REFERENCE / name, tmp_path / name) / "environment.json"
        path.write_text(json.dumps(json.loads(path.read_text()) | {"commit": commit}))
    (tmp_path / "scale.txt").write_text("default\n")
    judged = build_overview(tmp_path, list(commits))
    page = (tmp_path / "README.md").read_text()
    assert "This is the default scale" in page
    assert "| commit | newer |\n| commit of afbf table1 | older |\n" in page
    print_verdicts(judged)
    assert re.search(r"faster than Tseng on QCQPs +not reproduced +holds in 0 of 16 *\n", capsys.readouterr().out)


def test_a_cell_says_how_many_of_its_instances_did_not_finish():
    rows = pd.DataFrame({"status": ["converged", "timeout", "converged"], "message": "", "iterations": 1})
    assert entry(rows, "iterations") == "timeout in 1 of 3"
    assert entry(rows.assign(status="timeout"), "iterations") == "timeout"


def test_a_panel_that_was_left_out_counts_as_not_measured(studies):
    data = studies["adaptive_figure1"]
    lasso = Data(data.runs[data.runs["problem"] == "lasso"], data.traces, data.solutions)
    judged = verdicts({"adaptive_figure1": lasso}).query("study == 'adaptive_figure1'")
    assert len(judged)
    assert all("of 3; 6 not measured" in text for text in judged["ours"])
