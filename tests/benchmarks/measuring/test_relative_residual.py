"""`relative_residual`, and the costs of the coarser accuracies on its way."""

import math

import numpy as np
import pytest
from support import small

from splitbench import L1, Composite, LeastSquares, Minimise, solve


def halving(problem: Composite):
    x = problem.start
    while True:
        x = x - problem.gradient(x) / 2
        yield x


def distance_from(point):
    return Minimise(LeastSquares(None, np.full(4, point)))


@pytest.mark.parametrize("point", [1e-3, 1.0, 1e5])
def test_a_residual_that_halves_meets_each_accuracy_at_the_step_of_the_closed_form(point):
    row = solve(distance_from(point), halving, {"relative_residual": 1e-6}).row
    assert row["status"] == "converged"
    assert [row["work_coarse"], row["work_medium"], row["work"]] == [math.ceil(k * math.log2(10)) for k in (2, 4, 6)]
    assert 0 < row["seconds_coarse"] < row["seconds_medium"] < row["seconds"] + row["setup_seconds"]


@pytest.mark.parametrize(
    ("problem", "solver"), [("lasso", "adapgm"), ("qcqp", "auto"), ("interpolation", "svrg"), ("matrix_game", "auto")]
)
def test_a_coarser_cost_is_that_of_a_run_which_ends_there(problem, solver):
    def row(accuracy):
        return solve(small(problem), solver, {"relative_residual": accuracy}).row

    assert [row(1e-6)["work_coarse"], row(1e-6)["work_medium"]] == [row(1e-2)["work"], row(1e-4)["work"]]


def test_a_tolerance_on_the_violations_holds_at_the_coarser_accuracies_too():
    def row(accuracy, **more):
        return solve(small("linear_inequalities"), "vu_condat", {"relative_residual": accuracy, **more}).row

    fine = row(1e-6, feasibility=1e-8)
    coarser = [row(1e-2, feasibility=1e-4)["work"], row(1e-4, feasibility=1e-6)["work"]]
    assert [fine["work_coarse"], fine["work_medium"]] == coarser
    assert fine["work_coarse"] > row(1e-6)["work_coarse"]


def test_an_accuracy_beyond_the_budget_has_no_cost():
    row = solve(distance_from(1.0), halving, {"relative_residual": 1e-6, "max_work": 13}).row
    assert (row["status"], row["work_coarse"]) == ("max_work", 7)
    assert "work_medium" not in row


def test_the_tighter_of_an_absolute_and_a_relative_tolerance_holds():
    for residual, steps in ((1.0, 10), (2e-6, 20)):
        assert solve(distance_from(1.0), halving, {"relative_residual": 1e-3, "residual": residual}).iterations == steps


def test_work_that_turns_out_to_be_unknown_has_no_earlier_value():
    def reader(problem):
        for k, x in enumerate(halving(problem)):
            if k == 18:
                problem.linear_model()
            yield x

    row = solve(Minimise(LeastSquares(np.eye(4), np.ones(4)), L1(1e-9)), reader, {"relative_residual": 1e-6}).row
    assert np.isnan([row["work_coarse"], row["work_medium"], row["work"]]).all()


def test_a_start_that_is_a_solution_has_converged():
    result = solve(distance_from(0.0), halving, {"relative_residual": 1e-6})
    assert (result.status, result.iterations, result.residual) == ("converged", 1, 0)


def test_a_solver_in_a_config_is_told_the_absolute_tolerance(run, write):
    write("mine.py", "def told(problem, tolerance=1.0):\n    raise ValueError(tolerance)\n    yield")
    config = {"problems": [distance_from(3.0)], "solvers": ["mine.py:told", "adapgm"]}
    runs = run(config | {"stop": {"relative_residual": 0.5}})
    assert runs["message"][0].endswith("ValueError: 3.0")
    assert (runs["status"][1], runs["stop.relative_residual"][1]) == ("converged", 0.5)
    assert "solver.tolerance" not in runs
