"""`coordinate_descent`, against scikit-learn and closed forms."""

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose
from sklearn.linear_model import Lasso
from support import drive, small

from splitbench import L1, LeastSquares, Minimise, solve


def design(kind=np.array):
    rng = np.random.default_rng(0)
    A = rng.standard_normal((80, 300)) * (rng.random((80, 300)) < 0.3)
    A[:, 7] = 0
    return kind(A), A[:, :20] @ rng.standard_normal(20) + 0.1 * rng.standard_normal(80)


@pytest.mark.parametrize("kind", [np.array, np.asfortranarray, sp.csr_array, sp.coo_matrix])
@pytest.mark.parametrize("start", [0.0, 1.0])
def test_it_agrees_with_scikit_learn(kind, start):
    A, b = design()
    expected = Lasso(2 / 80, fit_intercept=False, tol=1e-14, max_iter=10**5).fit(A, b).coef_
    problem = Minimise(LeastSquares(*design(kind)), L1(2), start=np.full(300, start))
    result = solve(problem, "coordinate_descent", {"residual": 1e-9, "max_iterations": 20})
    assert result.status == "converged"
    assert_allclose(result.x, expected, atol=1e-8)
    assert np.array_equal(result.x == 0, expected == 0)


def test_orthogonal_columns_take_one_iteration_whose_work_is_declared():
    b = np.array([3.0, -0.5, -2.0])
    result = solve(Minimise(LeastSquares(np.eye(3), b), L1(1)), "coordinate_descent", {"residual": 1e-12})
    assert_allclose(result.x, [2, 0, -1])
    # Besides two gradients of 18 multiply-adds: the norms, the residual, two sweeps, and the updates of two entries.
    assert (result.row["iterations"], result.row["work"]) == (1, pytest.approx(2 + (9 + 9 + 2 * 9 + 2 * 3) / 18))


def test_nearly_parallel_columns_cost_little_more_than_proximal_lbfgs():
    rng = np.random.default_rng(0)
    A = rng.standard_normal((200, 100)) + 5 * rng.standard_normal((200, 1))
    problem = Minimise(LeastSquares(A, rng.standard_normal(200)), L1(1))
    stop = {"residual": 1e-7, "max_work": 20_000}
    ours, theirs = (drive(problem, name, stop).row for name in ("coordinate_descent", "proximal_lbfgs"))
    assert ours["status"] == theirs["status"] == "converged"
    assert ours["work"] < 3 * theirs["work"]


def test_a_logistic_loss_goes_to_proximal_lbfgs():
    stop = {"residual": 1e-8}
    ours = drive(small("logistic"), "coordinate_descent", stop).row
    theirs = drive(small("logistic"), "proximal_lbfgs", stop, pairs=50).row
    assert (ours["work"], ours["objective"]) == (theirs["work"], theirs["objective"])
