"""`anderson_pd3o`, against the two methods that it is made from."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import drive, optimum, small, solver, take

from splitbench import L1, LeastSquares, Minimise, SquaredL2, make_problem


def test_its_first_steps_are_those_of_pd3o():
    rng = np.random.default_rng(0)
    A, L = rng.standard_normal((2, 6, 4))
    problem = Minimise(LeastSquares(A, rng.standard_normal(6)), SquaredL2(0.3), L1(0.05), L)
    first, second = take(solver("anderson_pd3o")(problem), 2)
    gamma = first.step
    sigma = 0.99 / (gamma * np.linalg.norm(L, 2) ** 2)
    z = np.zeros(4)
    y = np.zeros(6)
    for iterate in (first, second):
        x = z / (1 + 0.3 * gamma)
        w = x - gamma * problem.gradient(x)
        y = np.clip(y + sigma * L @ (w + x - z - gamma * L.T @ y), -0.05, 0.05)
        z = w - gamma * L.T @ y
        assert_allclose(iterate.point, np.append(x, y), atol=1e-10)


@pytest.mark.parametrize("name", ["tv_deblurring", "sqrt_lasso", "burglar_game", "robust_pca", "three terms", "lists"])
def test_it_reaches_the_optimum_of_restarted_pdhg(name):
    stop = {"residual": 1e-8, "max_iterations": 20_000}
    ours, theirs = (drive(small(name), method, stop).row for method in ("anderson_pd3o", "restarted_pdhg"))
    assert ours["status"] == theirs["status"] == "converged"
    assert ours["objective"] == pytest.approx(theirs["objective"], abs=1e-6)


def test_it_is_quick_where_the_constraints_hide_most_of_the_norm_of_l():
    problem = make_problem("burglar_game", n=30)
    assert drive(problem, "anderson_pd3o", {"relative_residual": 1e-6, "max_work": 150}).row["status"] == "converged"


def test_a_long_run_on_a_linear_program_still_gets_there():
    problem = make_problem("robust_fit", 100, m=200, n=30, condition=30, loss="absolute")
    row = drive(problem, "anderson_pd3o", {"residual": 1e-7, "max_iterations": 15_000}).row
    assert (row["status"], row["objective"]) == ("converged", pytest.approx(optimum(problem), abs=1e-5))
