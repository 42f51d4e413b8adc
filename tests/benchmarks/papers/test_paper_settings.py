"""The settings that the papers leave unstated, against the counts of independent implementations."""

import numpy as np
import pytest
from support import drive, small, stand_in, take

import splitbench
from benchmarks import CONFIGS
from benchmarks.study.components import bundled_component, declaration_of
from solvers.parts.line_search import trial_steps
from splitbench import InputError, make_problem


def test_the_squared_search_squares_the_factor_after_each_rejection():
    steps = [step for _, step in take(trial_steps(3.0, 0.5, is_squared=True), 6)]
    assert steps == [3 * 0.5**power for power in (0, 1, 2, 4, 8, 16)]


def test_entries_per_column_are_a_density():
    by_count, by_share = (
        make_problem("qcqp", n=60, p=20, m=3, **one) for one in ({"per_column": 5}, {"density": 0.25})
    )
    assert np.array_equal(by_count.forward(by_count.start), by_share.forward(by_share.start))
    with pytest.raises(InputError, match="only one of density and per_column"):
        make_problem("qcqp", density=0.1, per_column=5)
    with pytest.raises(InputError, match="only p = 4 entries"):
        make_problem("qcqp", p=4, per_column=5)


@pytest.mark.slow
def test_table_1_first_row_at_the_inferred_density():
    """The whole run of the squared search takes minutes; test_reference_run.py holds its counts."""
    problem = make_problem("qcqp", n=1000, p=1000, m=250, per_column=5)
    stop = {"certificate": 1e-2}
    assert drive(problem, "afbf", stop).row["iterations"] == 4016
    printed = drive(problem, "tseng", stop).row
    assert (printed["iterations"], printed["line_search_evals"]) == pytest.approx((545, 5739), rel=0.02)
    squared = drive(problem, "tseng", {"max_iterations": 300}, search="squared").row
    assert squared["line_search_evals"] / 300 == pytest.approx(91513 / 15298, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(("delta", "iterations"), [(4.7, 8495), (3.999, 9725)])
def test_fbhf_from_zero(delta, iterations):
    problem = make_problem("linear_inequalities", start="zero")
    row = drive(problem, "fbhf", {"change": 1e-7, "max_iterations": 12000}, delta=delta, outside_theory=True).row
    assert row["iterations"] == pytest.approx(iterations, rel=0.01)
    assert row["objective"] == pytest.approx(48.95, abs=0.01)


@pytest.mark.slow
def test_fbhfs_search_from_2_beta_epsilon():
    problem = make_problem("linear_inequalities", start="zero")
    row = drive(problem, "fbhf", {"change": 1e-7}, shrink_first=False).row
    assert row["iterations"] == pytest.approx(10817, rel=0.01)


COMPARISONS = sorted(path.stem for path in CONFIGS.iterdir() if path.stem.startswith(("compare_", "suite_")))


@pytest.mark.parametrize("name", ["quick", "cross_paper", *COMPARISONS])
def test_no_bundled_comparison_leaves_a_baseline_at_a_default_that_holds_it_back(name):
    for solver, rows in splitbench.cells(name, scale="smoke").groupby("solver"):
        defaults = bundled_component("solver", solver).parameters
        keys = declaration_of("solver", solver).fair_if_set
        assert not keys or any((rows[f"solver.{key}"].dropna() != defaults[key].default).any() for key in keys), solver


@pytest.mark.parametrize(("data", "unit_trace", "standard"), [("isolet", 45.8, 100), ("semeion", 45.3, 95.3)])
def test_both_readings_of_tsa0(data, unit_trace, standard):
    row = drive(stand_in(data), "auto", {"max_iterations": 1}).row
    assert (row["metric.tsa0_unit_trace"], row["metric.tsa0"]) == pytest.approx((unit_trace, standard), abs=0.06)


@pytest.mark.parametrize(("name", "iterations"), [("afbf", 50), ("forward_backward", 99)])
def test_a_budget_of_work_is_the_same_for_every_method(name, iterations):
    problem = make_problem("lasso")
    problem.weights = {}
    row = drive(problem, name, {"residual": 1e-12, "max_work": 100}).row
    assert (row["status"], row["work"], row["iterations"]) == ("max_work", 100, iterations)


def test_a_tolerance_met_beyond_the_budget_does_not_count():
    spent = drive(small("lasso"), "afbf", {"residual": 1e-2}).row["work"]
    statuses = [
        drive(small("lasso"), "afbf", {"residual": 1e-2, "max_work": w}).row["status"] for w in (spent, spent - 1)
    ]
    assert statuses == ["converged", "max_work"]


def test_the_best_certificate_covers_the_iterations_that_the_trace_leaves_out():
    every, few = (drive(small("dual_svm"), "malitsky_pock", {"max_iterations": 200}, trace=k).trace for k in (1000, 2))
    best = np.minimum.accumulate(every["certificate"][1:])
    assert few["best_certificate"][1:] == [best[k - 1] for k in few["iteration"][1:]]
    assert few["best_certificate"][1:] != list(np.minimum.accumulate(few["certificate"][1:]))
