"""f* is `certified` only where convexity is known by construction."""

import numpy as np
import pyproximal
import pytest
import scipy.sparse as sp
from scipy.special import expit

from splitbench import L1, QCQP, Box, InputError, LeastSquares, Minimise, QuadraticForm, Smooth, solve

RNG = np.random.default_rng(0)
A, B = RNG.standard_normal((60, 12)), RNG.standard_normal(60)
M = RNG.standard_normal((4, 2)) @ RNG.standard_normal((2, 4))
GAP = {"gap": 1e-6, "max_iterations": 2000}


def well(unit=1.0, **keys):
    def value(x):
        return np.sum(((x / unit) ** 2 - 1) ** 2 + 0.5 * x / unit)

    f = Smooth(value, lambda x: (4 * x / unit * ((x / unit) ** 2 - 1) + 0.5) / unit)
    return Minimise(f, Box(-1.2 * unit, 1.2 * unit), start=[0.93 * unit], **keys)


def phase_retrieval():
    seen = (A @ B[:12]) ** 2
    f = Smooth(lambda x: np.sum(((A @ x) ** 2 - seen) ** 2) / 4, lambda x: A.T @ (((A @ x) ** 2 - seen) * (A @ x)))
    return Minimise(f, Box(-9, 9), start=np.ones(12))


def factorisation():
    def gradient(X):
        misfit = X[:4] @ X[4:].T - M
        return np.vstack([misfit @ X[4:], misfit.T @ X[:4]])

    f = Smooth(lambda X: np.sum((X[:4] @ X[4:].T - M) ** 2) / 2, gradient)
    return Minimise(f, Box(-9, 9), start=A[:8, :2], shape=(8, 2))


def one_negative_eigenvalue(as_program=False):
    basis = np.linalg.qr(np.random.default_rng(1).standard_normal((50, 50)))[0]
    Q = basis * np.r_[-0.2, np.linspace(1, 5, 49)] @ basis.T
    if as_program:
        return QCQP(Q, B[:50], [], [], [], lower=-1, upper=1, assume_convex=True)
    return Minimise(Smooth(lambda x: x @ Q @ x / 2 + B[:50] @ x, lambda x: Q @ x + B[:50]), Box(-1, 1), shape=50)


def a_well_far_from_the_start():
    def bump(x):
        return 30 * np.exp(-((x - 6) ** 2))

    f = Smooth(lambda x: np.sum((x - 1) ** 2 / 2 - bump(x)), lambda x: x - 1 + 2 * (x - 6) * bump(x))
    return Minimise(f, Box(-10, 10), shape=2)


class SmallL0:
    def __call__(self, x):
        return 1e-7 * np.count_nonzero(x)

    def prox(self, x, step):
        return np.where(x * x > 2e-7 * step, x, 0.0)


@pytest.mark.parametrize(
    ("problem", "name"),
    [
        *((well(unit), "f") for unit in (1e-6, 1, 1e6)),
        *((build(), "f") for build in (phase_retrieval, factorisation, a_well_far_from_the_start)),
        *((one_negative_eigenvalue(as_program), "f") for as_program in (False, True)),
        (Minimise(LeastSquares(A, B), SmallL0()), "g"),
    ],
)
def test_a_function_that_is_seen_not_to_be_convex_has_no_certificate(problem, name):
    with pytest.raises(InputError, match=f"{name} is not convex"):
        solve(problem, stop=GAP)


def test_a_local_minimum_is_named_and_does_not_refute_the_users_optimum():
    result = solve(well(optimum=-0.5147))
    assert (result.status, result.row["optimum_kind"]) == ("converged", "given")
    assert "not convex" in result.message
    assert "wrong" not in result.message


def clipped_logistic():
    def value(x):
        return np.minimum(np.logaddexp(0, -np.sign(B) * (A @ x)), 5e3).sum()

    return Minimise(Smooth(value, lambda x: A.T @ (expit(A @ x) - (B > 0))), Box(-1e4, 1e4), shape=12)


def cancelling():
    Q, c = A.T @ A, 1e3 * B[:12]
    f = Smooth(lambda x: x @ Q @ x / 2 - c @ Q @ x + c @ Q @ c / 2, lambda x: Q @ x - Q @ c)
    return Minimise([f, QuadraticForm(1e-3 * np.eye(12))], start=c)


@pytest.mark.parametrize(
    "problem",
    [
        clipped_logistic(),
        cancelling(),
        Minimise(Smooth(lambda x: x @ np.log(x), lambda x: np.log(x) + 1), Box(1e-9, 5), start=np.ones(3)),
        Minimise(LeastSquares(A, B), pyproximal.L1(0.1)),
        QCQP(A.T @ A, B[:12], [], [], [], lower=0, assume_convex=True),
    ],
)
def test_a_function_that_passes_has_an_optimum_that_rests_on_the_users_word(problem):
    result = solve(problem, stop=GAP | {"gap": 1e-4})
    assert (result.status, result.row["optimum_kind"]) == ("converged", "assumed")
    assert "your word" in result.message


def test_our_own_terms_are_convex_by_construction():
    assert solve(Minimise(LeastSquares(A, B), L1(0.1)), stop=GAP).row["optimum_kind"] == "certified"


def test_a_matrix_that_was_only_searched_is_the_users_word():
    bends = sp.diags_array([-1.0, 2, -1], offsets=[0, 1, 2], shape=(3098, 3100))
    assert QuadraticForm(bends.T @ bends).is_assumed
    assert not QuadraticForm(sp.eye_array(3100)).is_assumed
