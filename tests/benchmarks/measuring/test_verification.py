"""No false `converged`, and no false f*."""

from types import SimpleNamespace

import clarabel
import numpy as np
import programs
import pytest
import scipy.sparse as sp
from made_up import kinds
from scipy.optimize import linprog
from support import drive, drive_instance, small

import splitbench
from benchmarks.measuring.metering.instance import Instance
from benchmarks.measuring.optimum import search as optimum_search
from benchmarks.measuring.optimum import settling as optimum
from benchmarks.reports import notes
from splitbench import QCQP, make_problem


def doubling(problem, step=1.0):
    x = problem.start
    while True:
        x = problem.resolvent(x - step * problem.forward(x), step)
        step *= 2
        yield x


def yielding(*points):
    return lambda problem: iter(np.array(points, dtype=float))


@pytest.mark.parametrize("stop", [{"residual": 1e-6}, {"max_iterations": 100}])
def test_an_iterate_that_runs_away_has_diverged(stop):
    row = drive(make_problem("logistic", data="breast_cancer_scale"), doubling, stop).row
    assert row["status"] == "diverged"
    assert "rounding error" in row["message"]


@pytest.mark.parametrize("key", ["residual", "certificate", "gap"])
def test_a_tolerance_below_the_rounding_error_is_never_verified(key):
    row = drive(small("lasso"), "adapgm", {key: 1e-18, "max_iterations": 20_000}).row
    assert row["status"] == "stopped"
    assert "below the rounding error of its own check" in row["message"]
    assert drive(small("lasso"), "adapgm", {key: 1e-12}).row["status"] == "converged"


def test_cancellation_inside_an_oracle_counts_as_rounding_error():
    problem = QCQP([[1e12]], [-1e12], [], [], [])
    statuses = [drive(problem, yielding([1]), {"residual": tolerance}).row["status"] for tolerance in (1e-2, 1e-6)]
    assert statuses == ["converged", "stopped"]


def test_a_large_slack_or_slope_behind_a_bound_costs_no_accuracy():
    problem = QCQP([[0]], [1e12], [], [[1]], [1e15], lower=0)
    assert drive(problem, yielding([0, 0]), {"residual": 1e-12}).row["status"] == "converged"


@pytest.mark.parametrize("slope", [2, 1e-9])
@pytest.mark.parametrize("name", ["auto", "tseng", "clarabel"])
def test_an_unbounded_program_is_never_solved(name, slope, monkeypatch):
    monkeypatch.setattr(optimum_search, "MAX_ITERATIONS", 2000)
    row = drive(programs.unbounded(slope), name, {"residual": 1e-6, "max_iterations": 500}, is_settled=True).row
    assert row["status"] != "converged"
    assert np.isnan(row["optimum"])
    assert "looks unbounded" in row["message"]


@pytest.mark.parametrize(
    ("name", "word"),
    [
        ("auto", "checked the solver's ray"),
        ("augmented_lagrangian", "its violation does not fall"),
        ("tseng", "max_iterations"),
        ("clarabel", "PrimalInfeasible"),
        ("scs", "SCS ended with the status 'infeasible'"),
        ("gurobi", "INFEASIBLE"),
        ("slsqp", "SLSQP ended with"),
    ],
)
def test_an_infeasible_program_gets_the_solvers_own_word_and_no_useless_advice(name, word):
    row = drive(programs.infeasible(), name, {"residual": 1e-6, "max_iterations": 2000}, is_settled=True).row
    if row["status"] == "unavailable":
        pytest.skip(row["message"])
    assert word in row["message"]
    assert "looks infeasible" in row["message"]
    assert "raise it" not in row["message"]
    assert "smaller step" not in row["message"]


def shifted(**members):
    plain = {"start": np.zeros(1), "forward": lambda x: x - 1, "resolvent": lambda x, step: x}
    return SimpleNamespace(objective=lambda x: (x[0] - 1) ** 2 / 2, **plain | members)


def test_bounds_that_cross_certify_nothing():
    row = drive(shifted(optimum_bounds=lambda x: (1.0, 0.0)), "tseng", {"residual": 1e-6}, is_settled=True).row
    assert np.isnan(row["optimum"])
    assert "is above its upper bound" in row["message"]


@pytest.mark.usefixtures("without_figures")
def test_the_report_says_when_a_verified_point_lies_below_the_optimum(write, run):
    write(
        "mine.py",
        """
        from types import SimpleNamespace
        def build(best=0.0):
            return SimpleNamespace(start=[0], forward=lambda x: x - 1, resolvent=lambda x, step: x, optimum=best,
                                   objective=lambda x: (x[0] - 1) ** 2 / 2)
        """,
    )
    runs = run(
        {"problems": [{"name": "mine.py:build", "best": [0, 0.25]}], "solvers": ["tseng"], "stop": {"residual": 1e-6}}
    )
    assert list(runs["below_optimum"].fillna(0)) == pytest.approx([0, 0.25])
    assert kinds(splitbench.report("out").attrs["notes"])[notes.REFUTED] == {"names": ["build best=0.25"]}


def random_program(rng):
    """A program of whole numbers, which a library solves reliably, and the same in other units."""
    n = rng.integers(1, 5)
    m = rng.integers(0, 5)
    factor = rng.integers(-2, 3, (rng.integers(0, n + 2), n)).astype(float)
    matrix = factor.T @ factor
    vector = rng.integers(-3, 4, n).astype(float)
    rows = rng.integers(-2, 3, (m, n)).astype(float)
    limits = rng.integers(-2, 5, m).astype(float)
    lower = rng.choice([-np.inf, -2, 0], n)
    upper = rng.choice([np.inf, np.inf, 3], n)
    radius = rng.choice([np.inf, np.inf, 1.5])
    cost, unit, *scales = (10.0 ** rng.integers(-6, 10) if rng.random() < 0.35 else 1.0 for _ in range(3 + m))
    scaled = QCQP(
        cost * matrix / unit**2,
        cost * vector / unit,
        [scales[0] * np.eye(n) / unit**2],
        np.array(scales)[:, None] * np.vstack([np.zeros(n), rows]) / unit,
        scales * np.append(radius**2 / 2, limits),
        lower=lower * unit,
        upper=upper * unit,
    )
    return scaled, cost, unit, directly(matrix, vector, rows, limits, lower, upper, radius)


def directly(matrix, vector, rows, limits, lower, upper, radius):
    """f* and x*, from HiGHS for a linear program and else from Clarabel. None if there is no solution."""
    n = vector.size
    if not matrix.any() and radius == np.inf:
        result = linprog(vector, rows, limits, bounds=np.column_stack([lower, upper]))
        return (result.fun, result.x) if result.success else None
    rows = np.vstack([rows, -np.eye(n), np.eye(n)])
    limits = np.concatenate([limits, -lower, upper])
    rows, limits = np.vstack([rows[np.isfinite(limits)], np.zeros(n)]), np.append(limits[np.isfinite(limits)], 1)
    cones = [clarabel.NonnegativeConeT(limits.size)]
    if radius < np.inf:
        rows = np.vstack([rows, np.zeros(n), np.eye(n)])
        limits = np.concatenate([limits, [radius], np.zeros(n)])
        cones.append(clarabel.SecondOrderConeT(n + 1))
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    solution = clarabel.DefaultSolver(
        sp.csc_matrix(np.triu(matrix)), vector, sp.csc_matrix(rows), limits, cones, settings
    ).solve()
    return (solution.obj_val, np.array(solution.x)) if str(solution.status) == "Solved" else None


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, 2, 3))])
def test_converged_rows_and_optima_agree_with_the_libraries_called_directly(seed, monkeypatch):
    monkeypatch.setattr(optimum_search, "MAX_ITERATIONS", 400)
    rng = np.random.default_rng(seed)
    seen = {"optima": 0, "converged": 0, "without a solution": 0}
    for _ in range(60):
        problem, cost, unit, truth = random_program(rng)
        instance = Instance(problem)
        with np.errstate(all="ignore"):
            optimum.settle(instance)
        seen["without a solution"] += truth is None
        if np.isfinite(instance.optimum):
            assert truth is not None
            assert abs(instance.optimum - cost * truth[0]) <= instance.optimum_gap + 1e-6 * cost * (1 + abs(truth[0]))
            seen["optima"] += 1
        # The residual is in the program's own units, so the tolerance follows the smallest of them.
        sizes = np.abs(
            np.concatenate([problem.coefficients(False).linear.ravel() * unit, problem.coefficients(False).limits])
        )
        tolerance = 1e-7 * min(1, cost / unit, unit, cost / sizes.max(), sizes[sizes > 0].min())
        wild = rng.standard_normal((30, problem.start.size)) * 10.0 ** rng.integers(-9, 25, (30, problem.start.size))
        for method in ("auto", "clarabel", doubling, *map(yielding, [*wild, *map(problem.project, wild)])):
            for loose in (False, True) if truth is None else (False,):
                stop = {"residual": 1e-3 if loose else tolerance, "max_iterations": 200}
                row = drive_instance(instance, method, stop).row
                assert row["status"] not in ("error", "unverified"), row["message"]
                assert "f* is wrong" not in row["message"]
                if row["status"] == "converged":
                    assert truth is not None
                    assert row["objective"] / cost == pytest.approx(truth[0], abs=1e-3)
                    seen["converged"] += 1
    assert min(seen.values()) >= 8, seen
