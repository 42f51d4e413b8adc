"""The compiled kernels on several threads: the same bits, and the values of the plain formulas."""

import threading

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import expit

from problems.errors import InputError
from problems.forms.qcqp import constraint_functions
from problems.kernels.parts import VARIABLE, in_parts, part_edges
from splitbench import Logistic, make_problem

RNG = np.random.default_rng(0)


@pytest.fixture
def on_any_threads(monkeypatch):
    def call(function):
        results = []
        for threads in (1, 2, 3, 16):
            monkeypatch.setenv(VARIABLE, str(threads))
            results.append(np.hstack(function()))
            assert_array_equal(results[-1], results[0])
        return results[0]

    return call


@pytest.mark.parametrize("p", [1000, 300])
def test_the_qcqp_operator(on_any_threads, p):
    problem = make_problem("qcqp", n=1000, p=p, m=141, per_column=5)
    assert len(constraint_functions(problem).kernel._edges) > 2
    x, y = np.split(problem.start, [1000])
    data = problem.coefficients(False)
    y = y * (np.arange(141) % 3 > 0)
    images = np.array([matrix @ x for matrix in data.matrices])
    values = images @ x / 2 + data.linear @ x - data.limits
    slopes = images + data.linear
    smooth = data.objective_matrix @ x + data.objective_vector
    expected = np.r_[smooth + y @ slopes, -values]
    assert_allclose(on_any_threads(lambda: problem.forward(np.r_[x, y])), expected, atol=1e-8)
    assert_allclose(on_any_threads(lambda: problem.forward_with_growth(np.r_[x, y])[0]), expected, atol=1e-8)
    assert_allclose(on_any_threads(lambda: problem.constraint_norms(x)), np.linalg.norm(slopes, axis=1))
    penalised = on_any_threads(lambda: problem.lagrangian(x, y, np.full(141, 0.01)).gradient)
    assert_allclose(penalised, smooth + np.maximum(y + 0.01 * values, 0) @ slopes, atol=1e-8)
    with pytest.raises(InputError, match="wrong length"):
        problem.constraint_norms(x[1:])


def test_the_fractional_gradient(on_any_threads):
    problem = make_problem("linear_fractional", n=900_001, start="inside")
    x = problem.start
    d = problem._d
    h = problem._h
    top = h @ x + problem._h0
    bottom = d @ x + problem._d0
    assert_allclose(on_any_threads(lambda: [problem.forward(x)]), d + h / bottom - top / bottom**2 * d, atol=1e-9)


@pytest.mark.parametrize("scale", [0.0, 1.0, 1e4])
def test_the_logistic_loss(on_any_threads, scale):
    matrix = sp.random_array((30_001, 100), density=0.3, rng=RNG)
    signs = RNG.choice([-1.0, 1.0], 30_001)
    loss = Logistic(matrix, signs)
    x = scale * RNG.standard_normal(100)
    assert len(loss._rows._edges) > 2
    margins = signs * (matrix @ x)
    expected = np.r_[np.logaddexp(0, -margins).mean(), matrix.T @ (-signs * expit(-margins)) / signs.size]
    assert_allclose(on_any_threads(lambda: loss.value_and_gradient(x)), expected, rtol=1e-11, atol=1e-15)


def test_a_tiny_logistic_loss_keeps_its_digits():
    assert_allclose(Logistic(np.ones((700, 1)), np.ones(700)).value(np.array([100.0])), np.exp(-100), rtol=1e-12)


def test_two_threads_work_at_once(monkeypatch):
    monkeypatch.setenv(VARIABLE, "2")
    meeting = threading.Barrier(2, timeout=60)
    ranges = set()
    in_parts(lambda first, last, _: (meeting.wait(), ranges.add((first, last))), part_edges(100, 1e9))
    assert ranges == {(0, 4), (4, 8)}
