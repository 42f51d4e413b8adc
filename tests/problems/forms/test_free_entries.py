"""A certified f* where g leaves entries free, against scikit-learn and SciPy."""

import numpy as np
import pytest
from scipy.optimize import nnls
from sklearn.linear_model import Lasso, LogisticRegression
from support import optimum

from splitbench import L1, Blocks, Box, GroupNorm, LeastSquares, Logistic, Minimise, SquaredL2, solve

RNG = np.random.default_rng(7)
X = RNG.standard_normal((8, 12))
B = 5 + RNG.standard_normal(8)
A = np.column_stack([np.ones(8), X])


@pytest.mark.parametrize(
    "g",
    [
        L1(np.r_[0, 12 * [0.7]]),
        Blocks([(1, None), (12, L1(0.7))]),
        GroupNorm([[j] for j in range(1, 13)], 0.7),
    ],
)
def test_a_lasso_with_a_free_intercept_is_certified(g):
    model = Lasso(0.7 / 8, tol=1e-14, max_iter=10**6).fit(X, B)
    expected = ((model.predict(X) - B) ** 2).sum() / 2 + 0.7 * np.abs(model.coef_).sum()
    result = solve(Minimise(LeastSquares(A, B), g), stop={"gap": 1e-6})
    assert (result.status, result.row["optimum_kind"]) == ("converged", "certified")
    assert result.row["optimum"] == pytest.approx(expected, abs=1e-8)


def test_so_are_a_logistic_model_with_one_and_a_wide_nonnegative_fit():
    labels = np.where(B > 5, 1, -1)
    model = LogisticRegression(C=1 / (8 * 0.1), tol=1e-12).fit(X, labels)
    expected = np.logaddexp(0, -labels * model.decision_function(X)).mean() + 0.05 * (model.coef_**2).sum()
    assert optimum(Minimise(Logistic(A, labels), Blocks([(1, None), (12, SquaredL2(0.1))]))) == pytest.approx(expected)
    signs = np.abs(X), B * labels
    assert optimum(Minimise(LeastSquares(*signs), Box(0))) == pytest.approx(nnls(*signs)[1] ** 2 / 2)
