"""The compiled QCQP kernels against the plain formula."""

import sys

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose
from support import drive, optimum

from problems.forms.qcqp import constraint_functions
from splitbench import QCQP, InputError, solve


def instance(storage, n=160, m=4):
    rng = np.random.default_rng(1)
    factors = [sp.random_array((n // 4, n), density=0.025, rng=rng, data_sampler=rng.standard_normal) for _ in range(m)]
    matrices = [(factor.T @ factor).toarray() for factor in factors]
    given = {"dense": matrices, "sparse": [sp.csr_array(q) for q in matrices], "factored": factors}[storage]
    b = rng.standard_normal(n)
    linear = rng.standard_normal((m + 1, n))
    limits = np.ones(m + 1)
    rows = np.ones((1, n))
    problem = QCQP(
        sp.eye_array(n),
        b,
        given,
        linear,
        limits,
        equalities=(rows, [2.0]),
        lower=-0.5,
        upper=1.0,
        factored=storage == "factored",
    )
    return problem, b, [*matrices, *2 * [np.zeros((n, n))]], np.vstack([linear, rows]), np.append(limits, 2)


@pytest.mark.parametrize("storage", ["dense", "sparse", "factored"])
def test_operator_and_bound_equal_the_plain_formula(storage):
    problem, b, matrices, linear, limits = instance(storage)
    assert ("Dense" in type(constraint_functions(problem).kernel).__name__) == (storage == "dense")
    z = np.random.default_rng(2).standard_normal(problem.start.size)
    z[-3] = 0
    x = z[: b.size]
    y = z[b.size :]
    gradients = np.array([q @ x for q in matrices]) + linear
    values = np.array([x @ q @ x / 2 for q in matrices]) + linear @ x - limits
    assert_allclose(problem.forward(z), np.concatenate([x + b + y @ gradients, -values]), atol=1e-10)
    norms = np.array([np.linalg.norm(q, 2) for q in matrices])
    squares = (gradients**2).sum(axis=1)
    rho = 2 * max(y.size * squares.max(), (norms @ abs(y)) ** 2)
    assert_allclose(problem.forward_with_growth(z)[1].terms, [(2 * (rho + squares.sum()), 2), (2.5 * norms @ norms, 4)])


@pytest.mark.parametrize("storage", ["dense", "sparse", "factored"])
@pytest.mark.parametrize("peer", ["clarabel", "scs", "slsqp", "gurobi"])
def test_peers_agree_with_the_certified_optimum_multipliers_included(storage, peer):
    problem = instance(storage)[0]
    row = drive(problem, peer, {"residual": 1e-3}).row
    if row["status"] == "unavailable":
        pytest.skip(row["message"])
    assert row["status"] == "converged", row
    assert row["objective"] == pytest.approx(optimum(problem), abs=1e-5)


def test_gurobi_multipliers_can_be_fitted_when_it_gives_none():
    from solvers.auto import auto
    from solvers.external.gurobi import _fitted_multipliers

    problem = instance("sparse")[0]
    z = next(iterate.point for iterate in auto(problem) if iterate.certificate < 1e-9)
    assert_allclose(_fitted_multipliers(problem, z[:160]), z[160:], atol=1e-6)


def test_gurobi_is_unavailable_without_the_package(monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    row = drive(instance("dense")[0], "gurobi", {"residual": 1e-3}).row
    assert row["status"] == "unavailable"
    assert "extra" in row["message"]


def test_an_asymmetric_matrix_is_refused():
    with pytest.raises(InputError, match=r"matrices\[0\] must be symmetric"):
        QCQP(np.eye(2), np.ones(2), [np.array([[1.0, 1], [0, 1]])], np.zeros((1, 2)), np.ones(1))


@pytest.mark.parametrize("name", ["auto", "osqp", "tseng"])
@pytest.mark.parametrize(
    "keys",
    [
        {"linear": [[0, 0]], "limits": [-3e-17]},
        {"equalities": ([[0, 0]], [3e-17])},
        {"linear": [[1, 0], [-1, 0]], "limits": [-3e-17, 0]},
        {"linear": [[1, 0]], "limits": [0], "lower_limits": [3e-17]},
        {"lower": [3e-17, -9], "upper": [0, 9]},
    ],
)
def test_infeasibility_within_rounding_is_none(name, keys):
    problem = QCQP(np.eye(2), [0, -1], [], **{"linear": [], "limits": []} | keys)
    row = drive(problem, name, {"kkt": 1e-7, "max_iterations": 9000}, is_settled=True).row
    assert (row["status"], row["objective"]) == ("converged", pytest.approx(-0.5, abs=1e-6))


def test_a_row_of_zeros_with_a_real_limit_is_still_infeasible():
    assert "infeasible" in solve(QCQP(np.eye(2), [0, -1], [], [[0, 0]], [-1e-9]), stop={"kkt": 1e-6}).message
