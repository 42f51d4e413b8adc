"""The interior-point method and its factorisations, against Clarabel, QDLDL and dense linear algebra."""

import numpy as np
import pandas as pd
import programs
import pytest
import qdldl
import scipy.sparse as sp
from numpy.testing import assert_allclose
from support import drive, shared_file

from problems.kernels.fill import factorisation_cost
from solvers.parts.curved_rows import CurvedSystem
from solvers.parts.factors import solve_in_place
from solvers.parts.saddle_system import SaddleSystem
from splitbench import QCQP, make_problem


def sparse_qcqp(seed, n=40, curved=6):
    """A feasible program with singular matrices, an equality, and bounds on some of the variables."""
    rng = np.random.default_rng(seed)
    objective, *matrices = (R.T @ R for R in (sp.random_array((5, n), density=0.1, rng=rng) for _ in range(curved + 1)))
    linear = sp.random_array((curved + 4, n), density=0.2, rng=rng)
    equality = sp.random_array((1, n), density=0.3, rng=rng), [0.1]
    upper = np.where(np.arange(n) % 2, 2.0, 50.0)
    limits = 1 + rng.random(curved + 4)
    return QCQP(objective, rng.standard_normal(n), matrices, linear, limits, equalities=equality, lower=-1, upper=upper)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("name", "curved"), [("interior_point", 0), ("interior_point_qcqp", 6)])
def test_it_finds_clarabels_optimum_in_a_few_steps(name, curved, seed):
    problem = sparse_qcqp(seed, curved=curved)
    row = drive(problem, name, {"kkt": 1e-8, "max_iterations": 30}).row
    assert row["status"] == "converged"
    expected = drive(problem, "clarabel", {"kkt": 1e-6}, accuracy=1e-3).row["objective"]
    assert row["objective"] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("name", ["interior_point", "interior_point_qcqp"])
def test_it_goes_on_to_a_point_on_the_bounds(name):
    row = drive(sparse_qcqp(0, curved=0), name, {"residual": 1e-9, "max_iterations": 3000}).row
    assert row["status"] == "converged"


@pytest.mark.parametrize("kind", ["infeasible", "unbounded"])
def test_a_program_without_a_solution_ends_with_a_checked_ray(kind):
    row = drive(getattr(programs, kind)(), "interior_point", {"kkt": 1e-6, "max_iterations": 2000}).row
    assert (row["status"], row["no_solution"]) == ("stopped", kind)


def test_an_infeasible_quadratic_constraint_is_reported():
    problem = QCQP(sp.eye_array(2), [0, 0], [sp.eye_array(2)], sp.csr_array([[0, 0], [-1.0, 0]]), [1, -5])
    row = drive(problem, "interior_point_qcqp", {"kkt": 1e-6, "max_iterations": 20_000}).row
    assert row["status"] == "stopped"
    assert "infeasible" in row["message"]


def test_the_curved_system_is_the_linearisation_of_the_program():
    problem = sparse_qcqp(1)
    system = CurvedSystem(problem, lambda _: None)
    n = problem.primal_size
    v, move = np.random.default_rng(0).random((2, problem.start.size))
    z = np.append(v[:n] * system.columns, v[n:] * system.prices)
    forward = problem.forward(z)
    image = system.linearise(v)
    assert_allclose((image[:n] + system.qp.q) / system.columns / system.cost, forward[:n], atol=1e-12)
    assert_allclose((system.qp.upper[n:] - image[n:]) / system.rows, forward[n:], atol=1e-12)
    bend = (system.linearise(v + move) + system.linearise(v - move)) / 2 - image
    assert_allclose(system.second_order(move), bend, atol=1e-12)


def program_with(density, n=150, m=80):
    rng = np.random.default_rng(0)
    factor = sp.random_array((n, n), density=density / 2, rng=rng)
    return QCQP(factor.T @ factor, np.ones(n), [], sp.random_array((m, n), density=density, rng=rng), np.ones(m))


@pytest.mark.parametrize("density", [0.005, 0.03, 0.3])
def test_a_later_factorisation_solves_the_new_system(density):
    system = SaddleSystem(program_with(density).standard_form(), lambda _: None)
    qp = system.qp
    size = qp.lower.size
    rng = np.random.default_rng(1)
    signs = np.where(np.arange(size) < system.size, 1.0, -1.0)
    system.factor(signs)
    shifts = signs * rng.uniform(0.1, 10, size)
    upper = sp.csc_array((qp.values, qp.indices, qp.starts), shape=(size, size)).toarray()
    target = rng.standard_normal(size)
    expected = np.linalg.solve(upper + np.triu(upper, 1).T + np.diag(shifts), target)
    solve_in_place(system.factor(shifts), target, np.empty(size))
    assert_allclose(target, expected, atol=1e-10)


def grid(side):
    path = sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    return sp.kronsum(path, path).tocsr()


def random_graph(size):
    links = sp.random_array((size, size), density=2 / size, rng=0)
    return (links + links.T + 30 * sp.eye_array(size)).tocsr()


@pytest.mark.parametrize("curvature", [grid(30), random_graph(900)], ids=["grid", "random"])
def test_the_predicted_cost_is_near_that_of_qdldls_factor(curvature):
    rows = sp.vstack([sp.random_array((50, 900), density=0.004, rng=1), np.ones((1, 900))]).tocsr()
    matrix = sp.block_array([[curvature, rows.T], [rows, -sp.eye_array(51)]])
    lengths = np.diff(qdldl.Solver(sp.csc_matrix(matrix)).factors()[0].indptr)
    assert factorisation_cost(curvature, rows) == pytest.approx(lengths @ (lengths + 3) / 2 + matrix.nnz, rel=0.35)


def test_the_fill_and_not_the_sparsity_decides_whether_auto_factorises():
    evaluations = {}
    for name, curvature in {"grid": grid(45), "random": random_graph(2025)}.items():
        rows = sp.eye_array(10, 2025)
        row = drive(QCQP(curvature, -np.ones(2025), [], rows, np.zeros(10), upper=0.5), "auto", {"kkt": 1e-6}).row
        assert row["status"] == "converged"
        evaluations[name] = row["linear_ops"]
    assert evaluations["grid"] == 0 < evaluations["random"]


def test_auto_solves_cvxqp2_l_for_less_than_one_factorisation():
    shared_file("CVXQP2_L.mat")
    problem = make_problem("maros_meszaros", instance="CVXQP2_L")
    assert (
        drive(problem, "auto", {"kkt": 1e-6, "max_work": problem.factorisation_work / 5}).row["status"] == "converged"
    )


@pytest.mark.parametrize("name", ["QPLIB_2482", "QPLIB_2676", "QPLIB_3088"])
def test_auto_reproduces_qplib_in_a_few_newton_steps(name):
    path = shared_file(f"{name}.mps.xz")
    row = drive(make_problem("program", file=path), "auto", {"kkt": 1e-6, "max_iterations": 50}).row
    assert row["status"] == "converged"
    assert row["objective"] == pytest.approx(pd.read_csv(path.with_name("optima.csv"), index_col=0)["optimum"][name])
