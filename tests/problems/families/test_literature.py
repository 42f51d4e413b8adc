"""The problems that referees expect, each against an optimum from elsewhere."""

from pathlib import Path

import clarabel
import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose
from scipy.optimize import fsolve, linprog
from sklearn.linear_model import ElasticNet
from support import optimum, small

import splitbench
from benchmarks.study.components import declaration_of
from problems.linalg import dense
from splitbench import make_problem, solve


def by_cones(fit, linear, groups, weight, box=False):
    """min ½‖Ax − b‖² + weight·Σ‖(Lx)_group‖, by Clarabel called directly."""
    a = dense(fit.matrix)
    n = fit.size
    count = len(groups)
    rows = [
        np.vstack([np.eye(1, n + count, n + k), np.c_[linear[g], np.zeros((len(g), count))]])
        for k, g in enumerate(groups)
    ]
    cones = [clarabel.SecondOrderConeT(len(block)) for block in rows]
    sides = np.zeros(sum(map(len, rows)))
    if box:
        rows = [*rows, np.eye(n, n + count), -np.eye(n, n + count)]
        sides = np.r_[sides, np.zeros(n), np.ones(n)]
        cones.append(clarabel.NonnegativeConeT(2 * n))
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    hessian = np.pad(np.triu(a.T @ a), (0, count))
    vector = np.r_[-a.T @ fit.target, np.full(count, weight)]
    solver = clarabel.DefaultSolver(
        sp.csc_matrix(hessian), vector, sp.csc_matrix(-np.vstack(rows)), sides, cones, settings
    )
    return solver.solve().obj_val + fit.target @ fit.target / 2


@pytest.mark.parametrize("isotropic", [True, False])
@pytest.mark.parametrize("name", ["tv_denoising", "tv_deblurring"])
def test_total_variation(name, isotropic):
    problem = make_problem(name, size=6, weight=0.02, isotropic=isotropic)
    units = np.eye(36).reshape(36, 6, 6)
    linear = np.vstack([np.diff(units, axis=k, append=units.take([-1], k)).reshape(36, 36).T for k in (1, 2)])
    groups = [[k, 36 + k] for k in range(36)] if isotropic else [[k] for k in range(72)]
    expected = by_cones(problem.smooth, linear, groups, 0.02, name == "tv_deblurring")
    assert optimum(problem) == pytest.approx(expected, abs=1e-6)


def test_the_report_shows_the_photograph(run, without_figures):
    config = {
        "problems": [{"name": "tv_denoising", "size": 24}],
        "solvers": ["pd3o", "auto"],
        "stop": {"residual": 1e-2},
    }
    assert (run(config, with_report=True)["metric.psnr"] > 22).all()  # the noise alone leaves 20
    assert len(list(Path("out/images").iterdir())) == 4
    assert 'alt="Images: tv_denoising size=24"' in Path("out/report.html").read_text()


def test_the_matrix_game():
    payoffs = small("matrix_game").linear_matrix
    m, n = payoffs.shape
    bounds = [(0, None)] * n + [(None, None)]
    value = linprog(np.eye(n + 1)[n], np.c_[payoffs, -np.ones(m)], np.zeros(m), [[1] * n + [0]], [1], bounds).fun
    assert optimum(small("matrix_game")) == pytest.approx(value, abs=1e-7)


def test_the_five_firms():
    def conditions(q):
        price = (5000 / q.sum()) ** (1 / 1.1)
        return [10, 8, 6, 4, 2] + (q / 5) ** (1 / np.array([1.2, 1.1, 1, 0.9, 0.8])) - price + q * price**2.1 / 5500

    assert_allclose(solve(small("nash_cournot")).x, fsolve(conditions, np.full(5, 30.0)), atol=1e-4)


def test_harker_pang_by_its_active_set():
    problem = make_problem("harker_pang", n=30)
    x = solve(problem, stop={"residual": 1e-9}).x
    offset = problem.forward(np.zeros(30))
    matrix = np.array([problem.forward(unit) - offset for unit in np.eye(30)]).T
    free = x > 0
    system = np.block([[matrix[free][:, free], -np.ones((free.sum(), 1))], [np.ones(free.sum()), 0]])
    *exact, price = np.linalg.solve(system, np.r_[-offset[free], 30])
    assert_allclose(x[free], exact, atol=1e-7)
    assert (matrix[~free][:, free] @ exact + offset[~free] > price).all()


def test_the_elastic_net_and_the_group_lasso():
    fit = small("elastic_net").smooth
    weight = 0.05 * abs(fit.gradient(np.zeros(fit.size))).max()
    model = ElasticNet(2 * weight / fit.target.size, l1_ratio=0.5, fit_intercept=False, tol=1e-12)
    assert_allclose(solve(small("elastic_net")).x, model.fit(dense(fit.matrix), fit.target).coef_, atol=1e-5)
    fit = small("group_lasso").smooth
    groups = [list(range(k, min(k + 4, fit.size))) for k in range(0, fit.size, 4)]
    weight = 0.05 * max(np.linalg.norm(fit.gradient(np.zeros(fit.size))[group]) for group in groups)
    assert optimum(small("group_lasso")) == pytest.approx(by_cones(fit, np.eye(fit.size), groups, weight), abs=1e-7)


@pytest.mark.parametrize("name", ["inclusions", "composite", "primal_dual", "qcqp"])
def test_a_bundled_comparison_has_every_solver_that_fits_and_tunes_each_ratio(name):
    cells = splitbench.cells(f"compare_{name}")
    listed = splitbench.list_solvers()
    fitting = {row.name for row in listed.itertuples() if set(row.problems.split(", ")) & set(cells["problem"])}
    sampling = set(listed["name"][listed["structure"] == "FiniteSum"])  # compare_finite_sums has these
    assert set(cells["solver"]) == fitting - sampling
    tuned = set(cells["solver"][cells["stage"] == "tuning"])
    assert {solver for solver in fitting if declaration_of("solver", solver).has_step_ratio} <= tuned


def test_the_comparison_of_finite_sums_tunes_the_step_of_every_solver_that_samples():
    listed = splitbench.list_solvers()
    cells = splitbench.cells("compare_finite_sums")
    for name in listed["name"][listed["structure"] == "FiniteSum"]:
        assert cells["solver.delta"][cells["solver"] == name].nunique() >= 3, name
