"""A run that goes nowhere is told so, and a slow one is not."""

import math

import numpy as np
import pytest

import splitbench
from benchmarks.measuring.status import Status
from splitbench import LeastSquares, Minimise

STOP = {"residual": 1e-9, "max_iterations": 400}


def descent(problem, step=1.0, decay=1.0):
    x = problem.start
    while True:
        x = x - step * problem.forward(x)
        step *= decay
        yield x


def turns(problem, angle=1.0):
    x = np.array([3.0, 0.0])
    while True:
        x = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]]) @ x
        yield x


def solve(solver, stop=STOP, scale=1.0, **parameters):
    return splitbench.solve(Minimise(f=LeastSquares(np.eye(2), [scale, 2 * scale])), solver, stop, **parameters)


@pytest.mark.parametrize("scale", [1e-6, 1.0, 1e6])
@pytest.mark.parametrize(
    ("solver", "parameters", "period"),
    [
        (descent, {"step": 0.1, "decay": 0.5}, 1),  # the steps add up to 0.2, short of the solution
        (descent, {"step": 0.0}, 1),
        (descent, {"step": 2.0}, 2),  # a reflection in the solution
        (turns, {"angle": 2 * math.pi / 7}, 7),
    ],
)
def test_a_standstill_or_a_cycle_is_named(solver, parameters, period, scale):
    result = solve(solver, scale=scale, **parameters)
    assert (result.status, result.iterations, result.row["stall_period"]) == ("max_iterations", 400, period)
    assert "raise" not in result.message


@pytest.mark.parametrize("limit", [{"max_work": 100}, {"max_seconds": 0.02}])
def test_that_holds_at_every_limit(limit):
    result = solve(descent, {"residual": 1e-9, **limit}, step=2.0)
    assert result.row["stall_period"] == 2
    assert "raise" not in result.message


@pytest.mark.parametrize("step", [1e-9, 1e-3, 1.999])
def test_a_slow_run_is_told_to_go_on(step):
    result = solve(descent, step=step)
    assert math.isnan(result.row["stall_period"])
    assert Status.MAX_ITERATIONS.advice in result.message


def test_on_a_fixed_budget_resting_at_the_solution_is_no_stall():
    assert math.isnan(solve(descent, {"max_iterations": 400}, step=0.5).row["stall_period"])
    assert solve(descent, {"max_iterations": 400}, step=2.0).row["stall_period"] == 2
