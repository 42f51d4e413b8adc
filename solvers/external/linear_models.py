"""LIBLINEAR and skglm, on ℓ₁-penalised linear models."""

import warnings
from typing import Any

import numpy as np
import scipy.sparse as sp

from problems.declaration import Declaration
from problems.libraries import peer
from problems.structures import Classification, Regression
from problems.types import Count, Matrix, Positive, Vector
from solvers.contract import OneShot, SolverStopped
from solvers.external.calling import Options, answers, by_columns, plan, set_options


def _fitted(library: str, estimator: Any, settings: Options, matrix: Matrix, targets: Vector) -> Vector:
    def set_one(name: str, value: Any) -> None:
        if isinstance(value, str) and isinstance(getattr(estimator, name), int | float):
            raise TypeError(name)  # an estimator would take it, and fail only inside its compiled code
        estimator.set_params(**{name: value})

    set_options(library, settings, set_one)
    with warnings.catch_warnings(action="ignore"):  # the harness judges convergence
        return np.ravel(estimator.fit(matrix, targets).coef_)


def _require_two_classes(signs: Vector) -> None:
    if np.ptp(signs) == 0:
        raise SolverStopped("all labels are the same, and this library needs two classes")


@Declaration("LIBLINEAR", ("liblinear",), is_one_shot=True, library="sklearn.linear_model")
def liblinear(
    problem: Classification,
    accuracy: Positive = 1.0,
    tries: Count = 3,
    tolerance: Positive = 1e-6,
    options: Options | None = None,
) -> OneShot:
    """LIBLINEAR's coordinate Newton method, through scikit-learn, to accuracy × the target tolerance.

    Args:
        problem: The problem to solve.
        accuracy: The library's own tolerance, as a multiple of the target.
        tries: How many times the library may run, each time with a tolerance 100 times tighter.
        tolerance: The target tolerance. The harness passes that of the stop rule.
        options: Further settings, under the library's own names.
    """
    _, matrix, signs, weight = problem.linear_model()
    _require_two_classes(signs)
    if sp.issparse(matrix):
        matrix = by_columns(matrix.T).T
    estimator = peer("sklearn.linear_model").LogisticRegression(
        C=1 / (weight * signs.size), l1_ratio=1, solver="liblinear", fit_intercept=False, max_iter=1000, random_state=0
    )
    if estimator.get_params().get("penalty") == "l2":  # scikit-learn before 1.8
        estimator.set_params(penalty="l1", l1_ratio=None)

    def attempt(settings: Options) -> tuple[Vector, str]:
        x = _fitted("LIBLINEAR", estimator, settings, matrix, signs)
        return x, f"LIBLINEAR ended after {estimator.n_iter_[0]} iterations"

    return answers(problem, attempt, plan(lambda target: {"tol": target}, options, accuracy * tolerance, tries))


@Declaration("skglm", ("skglm",), library="skglm")  # it compiles, so it gets a warm-up run
def skglm(
    problem: Regression,
    accuracy: Positive = 0.1,
    tries: Count = 3,
    tolerance: Positive = 1e-6,
    options: Options | None = None,
) -> OneShot:
    """skglm's working sets, with coordinate descent or a proximal Newton method, to accuracy × the target tolerance.

    Args:
        problem: The problem to solve.
        accuracy: The library's own tolerance, as a multiple of the target.
        tries: How many times the library may run, each time with a tolerance 100 times tighter.
        tolerance: The target tolerance. The harness passes that of the stop rule.
        options: Further settings, under the library's own names.
    """
    loss, matrix, targets, weight = problem.linear_model()
    matrix = by_columns(matrix) if sp.issparse(matrix) else np.asfortranarray(matrix)
    common = {"fit_intercept": False, "warm_start": True, "max_iter": 200}
    if loss == "logistic":
        _require_two_classes(targets)
        estimator = peer("skglm").SparseLogisticRegression(weight, **common)
        scale = 1
    else:  # its loss is a mean
        estimator = peer("skglm").Lasso(weight / targets.size, **common)
        scale = targets.size

    def attempt(settings: Options) -> tuple[Vector, str]:
        x = _fitted("skglm", estimator, settings, matrix, targets)
        return x, f"skglm ended with its criterion at {estimator.stop_crit_ * scale:.2g}"

    return answers(problem, attempt, plan(lambda target: {"tol": target / scale}, options, accuracy * tolerance, tries))
