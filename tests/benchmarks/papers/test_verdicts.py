"""The rules of the verdicts, on small made-up tables."""

import math
import re

import numpy as np
import pandas as pd
import pytest
from made_up import study
from support import drive

from benchmarks.analysis import findings
from benchmarks.analysis.findings import Curve, Finding, Support
from benchmarks.analysis.verdicts import verdict
from benchmarks.papers import all_papers
from benchmarks.papers.adaptive import standings
from benchmarks.papers.claims import verdicts
from benchmarks.papers.declaration import Caveat, Claim, Paper
from benchmarks.papers.fbhf import entropy, table5
from benchmarks.papers.opening import papers_sentence
from benchmarks.results.noise import clock_noise
from splitbench import make_problem

LETTERS = {"h": Support.HOLDS, "s": Support.SMALLER, "f": Support.FAILS, "u": Support.UNDECIDED, "-": Support.MISSING}


def rows(letters):
    """A capital is a row that a setting was fitted on."""
    return [Finding(LETTERS[letter.lower()], 2.0, is_fitted=letter.isupper()) for letter in letters]


def side(seconds, status="converged", work=10.0):
    row = {"total_seconds": seconds, "work": work, "status": status, "stopped_on_change": False}
    return pd.DataFrame([row | {"machine": "first", "threads": 1}])


@pytest.mark.parametrize(
    ("letters", "expected"),
    [
        ("hh--", "reproduced"),
        ("hf", "partly"),
        ("ff--", "not reproduced"),
        ("----", "not run"),
        ("f--------", "too few rows"),
        ("hhhh-----", "too few rows"),
        ("huuu", "undecided"),
        ("hhuu", "reproduced"),
        ("sss", "smaller effect"),
        ("Hss", "smaller effect"),
        ("ssf", "not reproduced"),
        ("ssh", "partly"),
        ("HH--", "calibrated"),
        ("Hh", "reproduced"),
        ("Hff", "not reproduced"),
        ("Fhh", "partly"),
        ("HF", "calibrated"),
        ("HS", "calibrated"),
        ("FF", "not reproduced"),
    ],
)
def test_verdicts(letters, expected):
    assert verdict(rows(letters)) == expected


def test_often_means_half_of_the_rows():
    assert [verdict(rows(letters), share=0.5) for letters in ("hhff", "hfff")] == ["reproduced", "partly"]


@pytest.mark.parametrize(
    ("ours", "rival", "published", "expected"),
    [
        (side(1), side(1.2), math.nan, Support.UNDECIDED),
        (side(1.2), side(1), math.nan, Support.UNDECIDED),
        (side(1), side(1.5), math.nan, Support.HOLDS),
        (side(1.5), side(1), math.nan, Support.FAILS),
        (side(1), side(2), 10, Support.SMALLER),
        (side(1), side(6), 10, Support.HOLDS),
        (side(1), side(3, "timeout"), 10, Support.HOLDS),
        (side(3), side(1, "timeout"), 10, Support.UNDECIDED),
        (side(1, "timeout"), side(3), 10, Support.UNDECIDED),
        (side(3, "timeout"), side(1), 10, Support.FAILS),
        (side(1, "diverged"), side(3), 10, Support.FAILS),
        (side(1), side(0.001, "unavailable"), 10, Support.MISSING),
        (side(1), side(1).iloc[:0], 10, Support.MISSING),
    ],
)
def test_a_ratio_of_times_under_a_noise_of_1_3(ours, rival, published, expected):
    assert findings.faster(ours, rival, 1.3, published).result is expected


@pytest.mark.parametrize(
    ("seconds", "noise", "expected"),
    [(1.4, 1.2, Support.HOLDS), (1.6, 1.2, Support.UNDECIDED), (2, 1.2, Support.FAILS), (1, 2, Support.UNDECIDED)],
)
def test_comparable_times(seconds, noise, expected):
    assert findings.comparable(side(1), side(seconds), noise, 1.5).result is expected


def test_the_noise_is_measured_on_the_pace_or_on_repeats_and_else_called_assumed():
    work = np.arange(101.0)
    trace = pd.DataFrame({"work": work, "seconds": work + np.maximum(work - 80, 0) / 2})
    runs = pd.DataFrame({"run": ["a"], "repeats": 1, "seconds": 110.0, "seconds_min": 100.0, "seconds_max": 120.0})
    assert clock_noise(runs, lambda _: trace) == (pytest.approx(1.5), True)
    assert clock_noise(runs.assign(repeats=3), lambda _: trace) == (pytest.approx(1.2), True)
    assert str(clock_noise(runs.assign(seconds=0.01), lambda _: trace)) == "×2 (assumed)"


def test_work_stands_beside_time_and_our_own_questions_are_not_tallied():
    def check(data):
        return [findings.faster(side(1, work=10), side(4, work=5), data.noise.factor)]

    claims = [Claim("A", ("one",), check, "", "ratio", source=source) for source in ("§1", "")]
    judged = verdicts([Paper("P", (), claims=claims)], {"one": study([{}])})
    assert list(judged["verdict"]) == ["reproduced", "holds"]
    assert judged["ours"][0] == "holds in 1 of 1; ratio: 4, with clock noise of ×2 (assumed), and in work: 0.5"
    assert re.findall(r"\d+", papers_sentence(judged, is_reference=True)) == ["1", "1", "0"]


def test_an_absent_experiment_counts_as_rows_not_measured():
    claim = Claim("A", ("one", "two", "three"), lambda _: rows("hh"), "", "ratio", source="§1")
    judged = verdicts([Paper("P", (), claims=(claim,))], {"one": study([{}])})
    assert (judged["verdict"][0], judged["tally"][0]) == ("too few rows", "holds in 2 of 2; 4 not measured")


@pytest.mark.parametrize(
    ("favoured", "otherwise", "expected"),
    [
        ("hh", "hh", "reproduced"),
        ("hh", "hf", "reproduced only in their setting"),
        ("hh", "ff", "reproduced only in their setting"),
        ("hh", "uu", "reproduced in their setting"),
        ("hh", None, "reproduced in their setting"),
        ("hf", "ff", "partly only in their setting"),
        ("hf", "hh", "partly"),
        ("ff", "hh", "not reproduced"),
        ("uu", "ff", "undecided"),
    ],
)
def test_a_verdict_names_the_condition_that_it_rests_on(favoured, otherwise, expected):
    caveat = Caveat("in their setting", "in ours", ("fair",), lambda _: rows(otherwise))
    claim = Claim("A", ("theirs",), lambda _: rows(favoured), "", "ratio", source="§1", caveat=caveat)
    studies = {"theirs": study([{}])} | ({"fair": study([{}])} if otherwise else {})
    (row,) = verdicts([Paper("P", (), claims=(claim,))], studies).itertuples()
    assert row.verdict == expected
    assert row.tally.partition("; in ours: ")[2].startswith(
        f"holds in {otherwise.count('h')}" if otherwise else "not run"
    )


def test_every_published_claim_cites_its_place_and_no_question_of_ours_does():
    for claim in (claim for paper in all_papers() for claim in paper.claims):
        is_ours = any(word in claim.text for word in ("cut to", "inside D", "equal residual", "setting)", "as printed"))
        assert not (is_ours and claim.source)
        assert bool(claim.published) == bool(claim.source)


def test_a_larger_budget_alone_wins_nothing():
    costs = np.arange(201.0)
    slow = Curve(costs, -costs, False)
    quick = Curve(costs[:51], -2 * costs[:51], False)
    assert slow.best[-1] < quick.best[-1]
    assert (findings.cost_ratio(quick, slow), findings.cost_ratio(slow, quick)) == (2, 0.5)


def test_table_5_compares_the_size_of_the_improvement():
    def results(objective):
        cell = {"problem.m": 500, "stop.change": 1e-5, "instance_id": "i"}
        runs = [cell | {"label": "Tseng-LS", "objective": 100.0}, cell | {"label": "FBHF-LS", "objective": objective}]
        return next(table5.values(study(runs))).result

    assert [results(value) for value in (90, 99.9, 101)] == [Support.HOLDS, Support.SMALLER, Support.FAILS]


def test_no_solver_fails_because_of_a_tolerance_that_we_gave_it():
    def cell(**fip):
        exact = {"problem.m": 300, "problem.level": -0.2, "optimum": 1.0, "gap": 0.0, "total_seconds": 9.0, "work": 1}
        return study([exact | {"label": name} | (fip if name == "FIP" else {}) for name in entropy.METHODS])

    assert next(entropy.values(cell())).result is Support.HOLDS
    assert next(entropy.values(cell(gap=0.01))).result is Support.UNDECIDED
    assert next(entropy.values(cell(gap=0.01, status="stopped"))).result is Support.FAILS
    assert next(entropy.values(cell(gap=0.01, status="stopped", **{"stop.residual": 0.01}))).result is Support.UNDECIDED
    for gap, expected in ((0.01, Support.UNDECIDED), (1e-8, Support.FAILS)):
        assert list(entropy.speed("FIP", cell(gap=gap, total_seconds=1.0)))[8].result is expected


@pytest.mark.parametrize(("label", "solver"), [("FIP", "trust_constr"), ("SQP", "slsqp")])
def test_no_scipy_code_fails_because_of_our_cap_on_its_steps(label, solver):
    row = drive(make_problem("entropy", m=10, level=-0.6), solver, {"residual": 1e-4}, max_steps=2).row
    capped = {"status": row["status"], "stopped_at_cap": row["stopped_at_cap"], "gap": 0.01}
    exact = {"problem.m": 300, "problem.level": -0.2, "optimum": 1.0, "gap": 0.0}
    runs = study([exact | {"label": name} | (capped if name == label else {}) for name in entropy.METHODS])
    assert row["status"] == "stopped"
    assert next(entropy.values(runs)).result is Support.UNDECIDED


@pytest.mark.parametrize(
    ("other", "expected"),
    [({}, Support.HOLDS), ({"machine": "second"}, Support.UNDECIDED), ({"threads": 2}, Support.UNDECIDED)],
)
def test_times_from_unlike_machines_decide_nothing_but_counts_do(other, expected):
    found = findings.faster(side(1), side(9, work=30).assign(**other), 1.1)
    assert (found.result, found.value, found.work) == (
        expected,
        pytest.approx(math.nan if other else 9, nan_ok=True),
        3,
    )
    assert findings.comparable(side(1), side(1).assign(**other), 1.1, 1.5).result is expected
    assert findings.cheaper(side(1), side(9, work=30).assign(**other), "work").result is Support.HOLDS


@pytest.mark.parametrize(("machine", "expected"), [("first", Support.HOLDS), ("second", Support.UNDECIDED)])
def test_a_row_of_table_4_from_two_machines_decides_nothing(machine, expected):
    cell = {"problem.m": 100, "problem.level": -0.2, "optimum": 1.0, "gap": 0.0, "work": 1, "setup_seconds": 0.0}
    cell |= {"residual": 1e-4, "stop.residual": 1e-4}
    runs = [cell | {"label": "FBHF-LS", "total_seconds": 1}, cell | {"label": "SQP", "total_seconds": 99}]
    runs[1]["machine"] = machine
    data = study(runs, pd.DataFrame({"run": ["r0"], "seconds": 1, "work": 1, "residual": 1e-4}))
    for judge in (entropy.speed, entropy.speed_at_equal_residual):
        assert next(judge("SQP", data)).result is expected


def test_the_time_to_a_rivals_residual_is_read_off_the_trace():
    cell = {"problem.m": 100, "problem.level": -0.2, "stop.residual": 1e-2, "setup_seconds": 1.0, "work": 60}
    runs = [
        cell | {"label": "FBHF-LS", "total_seconds": 99, "residual": 1e-9},
        cell | {"label": "SQP", "total_seconds": 15, "residual": 1e-3},
        cell | {"label": "FIP", "total_seconds": 0.5, "residual": None},
    ]
    trace = {"run": "r0", "seconds": [0, 1, 4, 98], "work": [0, 10, 40, 980], "residual": [1, 1e-2, 1e-4, 1e-9]}
    data = study(runs, pd.DataFrame(trace))
    assert next(entropy.speed_at_equal_residual("SQP", data)) == Finding(Support.HOLDS, 15 / 5, 60 / 40)
    assert next(entropy.speed_at_equal_residual("FIP", data)) == Finding(Support.FAILS, 0.5 / 2, 60 / 10)


def test_t_1_is_judged_in_a_panel_that_no_t_solves():
    cell = {"problem": "lad", "problem.data": "abalone", "solver": "adapdm_plus", "report": "adaptive_figure3"}
    cell |= {"status": "max_work", "iterations": 9, "linear_ops": 900, "certificate": 1.0, "residual": 1.0}
    cell |= {"group": "adaPDM+"}
    runs = [
        cell | {"label": f"adaPDM+ t={t}", "solver.t": t, "best_certificate": best} for t, best in ((1, 1), (5, 0.1))
    ]
    trace = {"run": "r1", "iteration": [1, 3, 9], "linear_ops": [100, 300, 900], "best_certificate": [10, 1, 0.1]}
    found = list(standings.ratio_one(study(runs, pd.DataFrame(trace).assign(certificate=1.0, residual=1.0))))
    assert found == [Finding(), Finding(Support.FAILS, 3.0), *4 * [Finding()]]
