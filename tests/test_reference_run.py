"""The committed run: it opens, it serves as a baseline, and its verdicts follow from its CSVs."""

from typing import get_args

import pandas as pd
import pytest

import splitbench
from benchmarks import REFERENCE
from benchmarks.config import Report
from benchmarks.reports import findings
from benchmarks.reports.build import PAPER_REPORTS, load_data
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


def test_a_new_run_is_set_beside_it(run):
    run("afbf_table1", solvers=["anderson"], only=["anderson", "m=250", "p=1000"])
    ranking = splitbench.report("out", against="reference")
    assert set(ranking["label"]) == {"anderson", "afbf", "tseng", "auto"}
    assert set(ranking["share"]) == {1}


def test_every_report_that_a_config_may_name_exists():
    assert set(get_args(Report)) == set(PAPER_REPORTS)
