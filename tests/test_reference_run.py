"""The committed run: it opens, it serves as a baseline, and its verdicts follow from its CSVs."""

import os
from typing import get_args

import pandas as pd
import pytest

import splitbench
from benchmarks import REFERENCE
from benchmarks.config import Report
from benchmarks.reports import findings
from benchmarks.reports.build import PAPER_REPORTS, load_data, paper_items
from benchmarks.reports.claims import verdicts
from benchmarks.reports.items import Data
from benchmarks.reproduce import EXPERIMENTS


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
    only = ["m=100,200"] if name == "fbhf_tables34" else []  # as ABOUT.txt says
    stored = studies[name].runs.set_index("run")
    cells = splitbench.cells(name, scale="paper", max_seeds=3, only=only).set_index("run")
    if "unavailable" in set(cells["action"]) and "SPLITBENCH_DATA" not in os.environ:
        pytest.skip("its data are not under SPLITBENCH_DATA")
    assert list(cells.index) == list(stored.index)
    assert set(stored["jobs"].dropna()) == {1}


def test_a_finding_follows_the_numbers():
    data = load_data(REFERENCE / "afbf_table1")
    for seconds, expected in ((1.0, (2.0, True)), (4.0, (0.5, False))):
        data.runs["total_seconds"] = data.runs["solver"].map({"afbf": seconds, "tseng": 2.0})
        assert list(findings.table1_speed(data)) == 16 * [expected]
    data.runs.loc[data.runs["solver"] == "tseng", "status"] = "timeout"
    assert all(holds for _, holds in findings.table1_speed(data))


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
    for status, shown in (("converged", "2 (8.24)"), ("stopped", "2 ‡ (8.24)"), ("timeout", "timeout (8.24)")):
        data.runs.loc[first, "status"] = status
        assert paper_items(data)[1].rows[0][2] == shown


def test_a_new_run_is_set_beside_it(run):
    run("afbf_table1", solvers=["anderson"], only=["anderson", "m=250", "p=1000"])
    ranking = splitbench.report("out", against="reference")
    assert set(ranking["label"]) == {"anderson", "afbf", "tseng", "auto"}
    assert set(ranking["share"]) == {1}


def test_every_report_that_a_config_may_name_exists():
    assert set(get_args(Report)) == set(PAPER_REPORTS)
