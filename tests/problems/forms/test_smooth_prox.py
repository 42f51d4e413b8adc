"""The proximal map of a quadratic f, and its price."""

import copy
import math
import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose
from scipy.sparse.linalg import aslinearoperator
from support import drive, offered_structures

from problems.ledger import Ledger
from splitbench import L1, LeastSquares, Linear, Logistic, Minimise, QuadraticForm, SquaredL2, solve

RNG = np.random.default_rng(0)
A = RNG.standard_normal((40, 10))
B = RNG.standard_normal(40)
SPARSE = sp.random_array((60, 40), density=0.05, rng=RNG)
CHAIN = sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(40, 40))
TERMS = {
    "tall": LeastSquares(A, B),
    "wide": LeastSquares(A.T, B[:10]),
    "sparse": LeastSquares(SPARSE, np.ones(60)),
    "sparse and wide": LeastSquares(SPARSE.T, B),
    "identity": LeastSquares(None, B),
    "mask": LeastSquares(A > 0, A),
    "product": LeastSquares(A[:5], A[5:10, :3]),
    "form": QuadraticForm(A @ A.T, B),
    "sparse form": QuadraticForm(CHAIN, B),
    "linear": Linear(B),
    "wide and linear": [LeastSquares(A.T, B[:10]), Linear(B)],
    "ridge": [LeastSquares(A, B), SquaredL2(0.5, 1)],
}


@pytest.mark.parametrize("name", TERMS)
def test_it_solves_the_equation_of_a_proximal_point_as_the_step_changes(name):
    problem = Minimise(TERMS[name], L1())
    x = RNG.standard_normal(problem.start.size)
    for step in (0.01, 30, 30, 0.01, 0):
        given = x.copy()
        u = problem.smooth_prox(given, step)
        assert_allclose(u + step * problem.gradient(u), x, atol=1e-8)
        assert (given == x).all()


@pytest.mark.parametrize(
    "f", [Logistic(A, B > 0), LeastSquares(aslinearoperator(A), B), [LeastSquares(A, B), Logistic(A, B > 0)]]
)
def test_no_other_f_offers_one(f):
    assert "TwoProximal" not in offered_structures(Minimise(f, L1()))


def work(problem, steps):
    def stepping(problem):
        for step in steps:
            yield problem.smooth_prox(problem.start, step=step)

    return drive(problem, stepping, {"max_iterations": len(steps)}).row["work"]


@pytest.mark.parametrize(
    ("name", "gradient", "setup", "factorisation", "call"),
    [
        ("tall", 800, 40 * 55 + 400, 1000 / 6 + 100, 100 + 10),
        ("wide", 800, 40 * 55, 1000 / 6 + 100, 100 + 800 + 40),
        ("sparse form", 118 + 40, 0, 2 * 39 + 118, 2 * 39 + 40 + 40),
    ],
)
def test_each_run_pays_for_the_matrix_once_and_for_a_factorisation_at_each_new_step(
    name, gradient, setup, factorisation, call
):
    problem = Minimise(TERMS[name], L1())
    for steps, changes in (([1], 1), ([1, 1, 1], 1), ([1, 2, 2, 1], 3), ([1], 1)):
        assert work(problem, steps) == pytest.approx((setup + changes * factorisation + len(steps) * call) / gradient)


def test_a_run_that_finds_the_factors_made_is_charged_their_time():
    problem = Minimise(TERMS["tall"], L1())
    ledgers = Ledger(), Ledger()
    for ledger in ledgers:
        with ledger:
            problem.smooth_prox(problem.start, 1.0)
    assert ledgers[0].costs == ledgers[1].costs != set()


def test_a_solved_problem_can_still_be_copied_and_pickled():
    problem = Minimise(TERMS["sparse form"], L1())
    expected = solve(problem, "douglas_rachford").x
    for twin in (copy.deepcopy(problem), pickle.loads(pickle.dumps(problem))):
        assert_allclose(solve(twin, "douglas_rachford").x, expected)


def test_a_matrix_that_is_too_large_to_form_is_refused():
    size = 20_000
    arrow = sp.vstack([sp.eye_array(size), sp.csr_array(np.ones((1, size)))])
    result = solve(Minimise(LeastSquares(arrow, np.ones(size + 1)), L1(0.1)), "douglas_rachford")
    assert (result.status, "too large" in result.message) == ("unsupported", True)


class Own:
    """½‖x − 1‖², without a price for its proximal map."""

    start = np.zeros(2)
    smoothness = 1.0
    forward = gradient = staticmethod(lambda x: x - 1)
    resolvent = prox = staticmethod(lambda x, step: x)
    value = staticmethod(lambda x: (x - 1) @ (x - 1) / 2)
    regulariser = staticmethod(lambda x: 0.0)

    def value_and_gradient(self, x):
        return self.value(x), self.gradient(x)

    def smooth_prox(self, v, gamma):
        return (v + gamma) / (1 + gamma)


def test_the_work_on_a_problem_of_ones_own_is_unknown_until_it_gives_a_price():
    problem = Own()
    stop = {"max_iterations": 4}
    assert math.isnan(drive(problem, "douglas_rachford", stop, step=1).row["work"])
    problem.weights = {"smooth_prox": 2, "smooth_prox_step": 30}
    assert drive(problem, "douglas_rachford", stop, step=1).row["work"] == 4 * 2 + 30
