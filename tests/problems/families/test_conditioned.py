"""The random problems have the conditioning and the solutions that they promise."""

import numpy as np
import pytest
from scipy.optimize import linprog, nnls
from support import optimum

from problems.families.conditioned import random_matrix
from splitbench import InputError, make_problem, solve


def matrix_of(problem):
    zero = problem.forward(np.zeros(problem.start.size))
    return np.column_stack([problem.forward(column) - zero for column in np.eye(zero.size)]), zero


@pytest.mark.parametrize("shape", [(30, 8), (8, 30)])
def test_a_dense_matrix_has_its_condition_number(shape):
    assert np.linalg.cond(random_matrix(np.random.default_rng(0), *shape, 500, 1)) == pytest.approx(500)


def test_a_sparse_matrix_has_about_its_density():
    assert random_matrix(np.random.default_rng(0), 200, 400, 10, 0.05).nnz == pytest.approx(4200, abs=30)


@pytest.mark.parametrize(("skew", "sign"), [(0, 1), (1, -1)])
def test_an_affine_operator_runs_from_symmetric_to_skew_with_one_condition_number(skew, sign):
    matrix, _ = matrix_of(make_problem("random_affine", n=10, condition=40, skew=skew))
    np.testing.assert_allclose(matrix, sign * matrix.T, atol=1e-12)
    assert np.linalg.cond(matrix) == pytest.approx(40)


def test_nonnegative_least_squares_agrees_with_scipy():
    problem = make_problem("random_regression", m=20, n=8, penalty="nonnegative")
    gram, slope = matrix_of(problem)
    factor = np.linalg.cholesky(gram).T
    expected = nnls(factor, np.linalg.solve(factor.T, -slope))[0]
    np.testing.assert_allclose(solve(problem, stop={"residual": 1e-10}).x, expected, atol=1e-7)


@pytest.mark.parametrize("keys", [{}, {"density": 0.2, "equalities": 5}, {"row_spread": 4, "degenerate": 0.5}])
def test_the_planted_optimum_of_a_linear_program_is_that_of_highs(keys):
    problem = make_problem("random_program", n=30, m=20, **keys)
    data, k = problem.coefficients(False), problem.inequalities
    found = linprog(data.objective_vector, data.linear[:k], data.limits[:k], data.linear[k:], data.limits[k:])
    assert found.fun == pytest.approx(problem.optimum, rel=1e-8)


def test_the_planted_optimum_of_a_quadratic_program_is_that_of_clarabel():
    problem = make_problem("random_program", n=30, m=20, equalities=4, rank=10)
    assert solve(problem, "clarabel").objective == pytest.approx(problem.optimum, rel=1e-7)


@pytest.mark.parametrize("loss", ["absolute", "norm", "hinge"])
def test_each_loss_has_a_certified_optimum_below_its_value_at_the_start(loss):
    problem = make_problem("robust_fit", m=30, n=6, loss=loss)
    assert 0 < optimum(problem) < problem.objective(problem.start) / 2


def test_more_equalities_than_rows_are_refused():
    with pytest.raises(InputError, match="only m = 3"):
        make_problem("random_program", m=3, equalities=4)
