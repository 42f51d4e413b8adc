"""Whatever a solver yields, and whichever tolerance stands alone, a `converged` point is feasible and optimal."""

from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pytest
from scipy.optimize import brentq, minimize
from support import drive, drive_instance

from benchmarks.measuring.checking.kkt import has_kkt
from benchmarks.measuring.metering.instance import Instance
from benchmarks.measuring.optimum.settling import settle
from problems.forms.equilibrated import equilibrated
from problems.structures import PrimalDual, Program, members_of
from splitbench import (
    L1,
    QCQP,
    Ball,
    Box,
    Iterate,
    LeastSquares,
    Minimise,
    Simplex,
    VariationalInequality,
    solve,
)

TOLERANCE = 1e-6
N = 4


class Stated(NamedTuple):
    """A problem, and the same again in plain NumPy. `slack` is nonnegative at a feasible x."""

    problem: object
    objective: object
    slack: object


def as_plugin(form, structure):
    """Return the form as a user's own object, which does not say how to measure feasibility."""
    return SimpleNamespace(
        **{name: getattr(form, name) for name in (*members_of(structure), "objective", "optimum_bounds")}
    )


def forms(seed):
    rng = np.random.default_rng(seed)
    A, b, C = rng.standard_normal((7, N)), 5 * rng.standard_normal(7), rng.standard_normal((3, N))
    f, Q, q = LeastSquares(A, b), A.T @ A, -A.T @ b
    scales = np.array([1e4, 1, 1e-2])

    def fit(x):
        return ((A @ x - b) ** 2).sum() / 2

    def rows(x):
        return 0.1 - C @ x

    three = Minimise(f, h=Box(None, 0.1), L=C)
    qp = QCQP(Q, q, [], C, 3 * [0.1], constant=b @ b / 2)
    scaled = equilibrated(QCQP(Q, q, [], scales[:, None] * C, 0.1 * scales, constant=b @ b / 2))
    return {
        "box": Stated(Minimise(f, Box(-0.2, 0.2)), fit, lambda x: np.r_[0.2 - x, x + 0.2]),
        "ball": Stated(Minimise(f, Ball(0.3)), fit, lambda x: np.r_[0.09 - x @ x]),
        "simplex": Stated(Minimise(f, Simplex()), fit, lambda x: np.r_[x, 1 - x.sum(), x.sum() - 1]),
        "three terms": Stated(three, fit, rows),
        "own three terms": Stated(as_plugin(three, PrimalDual), fit, rows),
        "rows": Stated(
            Minimise(f, Box(0), L1(2.0, -99), np.eye(N)), lambda x: fit(x) + 2 * (x + 99).sum(), lambda x: x
        ),
        "qp": Stated(qp, fit, rows),
        "own qp": Stated(as_plugin(qp, Program), fit, rows),
        "equilibrated": Stated(scaled, fit, lambda x: scales * rows(x)),
        "qcqp": Stated(
            QCQP(Q, q, [np.eye(N)], np.zeros(N), [0.1], constant=b @ b / 2), fit, lambda x: np.r_[0.1 - x @ x / 2]
        ),
        "inequality": Stated(VariationalInequality(Q, Box(0), offset=q), fit, lambda x: x),
    }


def yielding(item):
    return lambda problem: iter([item])


def traps(instance, solution, rng):
    """Yield points near the solution and far from it, feasible ones, and infeasible ones whose objective is f*."""
    for _ in range(12):
        z = solution + 10 ** rng.uniform(-5, 2) * rng.standard_normal(solution.size)
        yield z
        yield instance.call("project", z)
        direction = rng.standard_normal(solution.size)

        def excess(t, direction=direction):
            return instance.objective(solution + t * direction) - instance.optimum

        if excess(1e-3) < 0:
            yield solution + brentq(excess, 1e-3, 1e4, xtol=1e-14) * direction
    yield instance.start
    yield solution


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, 2, 3))])
@pytest.mark.parametrize("name", list(forms(0)))
def test_a_converged_point_is_feasible_and_optimal(name, seed):
    problem, objective, slack = forms(seed)[name]
    units = getattr(problem, "units", 1.0)
    best = minimize(objective, np.zeros(N), constraints={"type": "ineq", "fun": slack}, tol=1e-13).fun
    found = solve(problem, "anderson" if name.startswith("own") else "auto", {"residual": 1e-10})
    instance = Instance(problem)
    settle(instance)
    tolerances = ["residual", "certificate", "feasibility"]
    tolerances += ["gap"] * (name != "inequality") + ["kkt"] * has_kkt(problem)
    points = list(traps(instance, np.r_[found.x, found.y] / units, np.random.default_rng(seed)))
    for tolerance in tolerances:
        passed = []
        for z in points:
            claim = Iterate(z, 0.0 if tolerance == "certificate" else None)
            if drive_instance(instance, yielding(claim), {tolerance: TOLERANCE}).row["status"] == "converged":
                passed.append((units * z)[:N])
        assert 0 < len(passed) < len(points), tolerance
        for x in passed:
            assert -slack(x).min() <= (10 if tolerance == "kkt" else 3) * TOLERANCE, tolerance  # `kkt` is relative
            assert objective(x) == pytest.approx(best, rel=1e-4), tolerance


def test_a_large_row_does_not_hide_from_kkt_that_a_small_one_is_broken():
    problem = QCQP(np.zeros((2, 2)), [-1, 0], [], np.eye(2), [1e9, 1])
    for second, status in ((1.0, "converged"), (19.0, "stopped")):
        row = drive(problem, yielding(np.array([1e9, second, 1, 0])), {"kkt": 1e-6}).row
        assert (row["kkt"] < 1e-6, row["status"]) == (True, status)


def test_a_tolerance_on_feasibility_that_is_given_stands():
    problem = QCQP(np.eye(2), [0, 0], [], [[-1, 0]], [-1])  # f* = ½, at (1, 0)
    turned = yielding(np.array([np.cos(0.01), np.sin(0.01), 1]))
    assert drive(problem, turned, {"gap": 1e-6}).row["status"] == "stopped"
    assert drive(problem, turned, {"gap": 1e-6, "feasibility": 1e-3}).row["status"] == "converged"
