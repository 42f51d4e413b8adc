"""`solve` without a tolerance, and the tolerances that are relative."""

import numpy as np
import pytest
import scipy.sparse as sp
from scaled_problems import FORMS, Data

import splitbench
from splitbench import (
    L1,
    QCQP,
    InputError,
    LeastSquares,
    Linear,
    Minimise,
    QuadraticForm,
    SaddlePoint,
    Simplex,
    VariationalInequality,
    solve,
)

RNG = np.random.default_rng(0)
A, B = RNG.standard_normal((30, 8)), RNG.standard_normal(30)
FIT = np.linalg.lstsq(A, B)[0]


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, 2, 3))])
@pytest.mark.parametrize("form", FORMS)
def test_the_default_solve_is_right_in_any_units_and_in_about_the_same_work(form, seed):
    drawn = 10 ** np.random.default_rng(seed).uniform(-8, 8, (2, 2))
    works = []
    for c, s in [(1, 1), (1e-8, 1e8), (1e8, 1e-8), (1e8, 1e8), (1e-8, 1e-8), *drawn]:
        problem, truth = form(Data(seed, c, s))
        result = solve(problem, stop={"max_seconds": 10})
        assert result.status == "converged", (c, s)
        assert np.linalg.norm(result.x / s - truth) <= 1e-4 * np.linalg.norm(truth), (c, s)
        works.append(result.work)
    assert max(works) <= 3 * min(works)


def test_a_portfolio_of_daily_returns():
    variances = np.linspace(2e-4, 2e-3, 10) ** 2
    program = QCQP(np.diag(variances), np.zeros(10), [], [], [], equalities=(np.ones((1, 10)), [1]), lower=0)
    least = 0.5 / (1 / variances).sum()
    for problem in (Minimise(QuadraticForm(np.diag(variances)), Simplex()), program):
        assert solve(problem).x == pytest.approx(2 * least / variances, rel=1e-5)
    assert solve(program).row["optimum"] == pytest.approx(least, rel=1e-7, abs=0)
    assert solve(program, "extragradient", {"kkt": 1e-6, "max_iterations": 3}).status == "max_iterations"


@pytest.mark.parametrize("solver", ["auto", "fista", "extragradient"])
@pytest.mark.parametrize(
    ("targets", "start", "truth"),
    [(B, np.full(8, 1e8), FIT), (B, 1.001 * FIT, FIT), (0 * B, np.ones(8), 0 * FIT), (B - A @ FIT, FIT, 0 * FIT)],
)
def test_a_far_start_a_near_one_and_a_solution_at_0(solver, targets, start, truth):
    result = solve(Minimise(LeastSquares(A, targets), start=start), solver, {"max_seconds": 5})
    assert result.status == "converged"
    assert result.x == pytest.approx(truth, abs=1e-5)


CONE = np.array([[1, 0.3, 0], [0, 1, 0.2], [0.1, 0, 1]])


@pytest.mark.parametrize(
    "problem",
    [
        *(QCQP(c * np.eye(3), -c * np.array([1.0, 2, 3]), [], CONE, np.zeros(3)) for c in (1e-8, 1, 1e8)),
        QCQP(np.zeros((3, 3)), np.ones(3), [], -CONE, np.zeros(3)),
        Minimise(QuadraticForm(np.eye(8), B[:8]), h=L1(100), L=A),
        SaddlePoint(A[:8], start=np.ones(8)),
    ],
)
def test_a_solution_at_0_with_multipliers(problem):
    result = solve(problem, stop={"max_seconds": 5})
    assert (result.status, np.abs(result.x).max() < 1e-6) == ("converged", True)


def test_a_constant_in_the_objective_hides_no_small_units():
    Q, q = 1e-14 * A.T @ A, -1e-22 * A.T @ B
    own = Minimise(splitbench.Smooth(lambda x: 1 + x @ Q @ x / 2 + q @ x, lambda x: Q @ x + q), shape=8)
    for problem in (own, QCQP(Q, q, [], [], [], constant=1)):
        assert solve(problem).x / 1e-8 == pytest.approx(FIT, abs=1e-5)


def test_a_residual_that_is_lost_at_the_start_has_nothing_relative_to_it():
    with pytest.raises(InputError, match="residual at the start is 0"):
        solve(VariationalInequality(lambda x: 1e-17 * (x - 2e8), start=[1e8]), stop={"relative_residual": 1e-6})


def test_each_variable_may_have_units_of_its_own():
    sizes = np.logspace(0, 9, 8)
    problem = Minimise(LeastSquares(A * sizes, B))
    assert solve(problem).x * sizes == pytest.approx(FIT, abs=1e-6)
    assert solve(problem, "fista", {"scaled_residual": 1e-8, "max_iterations": 3000}).status != "converged"


def test_an_oracle_in_single_precision_ends_at_its_rounding():
    matrix, targets = A.astype("f"), B.astype("f")
    result = solve(VariationalInequality(lambda x: matrix.T @ (matrix @ x.astype("f") - targets), shape=8))
    assert (result.status, result.iterations < 100) == ("converged", True)
    assert result.x == pytest.approx(FIT, abs=1e-5)


@pytest.mark.parametrize(
    "problem", [Minimise(Linear(np.ones(3)), L1(0.5)), VariationalInequality(np.ones((2, 2)), offset=[1, -1])]
)
def test_a_point_that_runs_away_is_no_solution(problem):
    assert solve(problem, stop={"max_seconds": 5}).status == "diverged"


@pytest.mark.parametrize("start", [None, FIT * (1 + 1e-9)])
def test_a_named_tolerance_below_rounding_ends_the_run(start):
    problem = Minimise(LeastSquares(1e6 * A, 1e6 * B), start=start)
    result = solve(problem, "forward_backward", {"residual": 1e-6, "max_iterations": 5000})
    assert (result.status, result.row["at_rounding"]) == ("stopped", True)
    assert result.x == pytest.approx(FIT, abs=1e-12)


def test_any_tolerance_that_rounding_keeps_out_of_reach_ends_the_run():
    problem = Minimise(LeastSquares(A, B), metrics=lambda x: {"misfit": np.linalg.norm(A @ x - B)})
    result = solve(problem, "forward_backward", {"metric.misfit": 1e-3, "max_iterations": 20_000})
    assert (result.status, result.row["at_rounding"]) == ("stopped", True)


def normalised_steps(problem):
    x = problem.start
    while True:
        x = x - problem.forward(x) / np.linalg.norm(problem.forward(x))
        yield x


@pytest.mark.parametrize("stop", [None, {"residual": 1e-6}, {"relative_residual": 1e-6}])
def test_a_start_that_is_the_solution_has_converged(stop):
    result = solve(VariationalInequality(lambda x: x - 1, start=np.ones(3)), normalised_steps, stop)
    assert (result.status, list(result.x), result.residual) == ("converged", [1, 1, 1], 0)


def test_a_start_that_only_meets_a_loose_tolerance_saves_no_solver():
    def broken(problem):
        yield np.nan * problem.start

    assert solve(Minimise(LeastSquares(1e-4 * A, 1e-4 * B)), broken, {"residual": 1e-6}).status == "diverged"


def test_a_metric_is_a_tolerance(run, without_figures):
    game = SaddlePoint(A, g=Simplex(), h=Simplex())
    result = solve(game, "extragradient", {"metric.duality_gap": 1e-3})
    gaps = result.trace["metric.duality_gap"]
    assert (result.status, gaps.iloc[-1]) == ("converged", pytest.approx((A @ result.x).max() - (result.y @ A).min()))
    assert gaps.iloc[-1] <= 1e-3 < gaps.iloc[:-1].min()
    with pytest.raises(InputError, match=r"Did you mean `metric\.duality_gap`"):
        solve(game, stop={"metric.duality": 1e-3})
    solvers = [{"name": "auto", "label": f"to {size}", "stop": {"Metric.duality_gap": size}} for size in (0.1, 1e-5)]
    assert list(run(game, solvers=solvers)["status"]) == ["converged", "converged"]
    assert splitbench.report("out")["field"].nunique() == 2


def convex_regression(size):
    """The formula of LISWET7. The straight line is optimal to seven digits."""
    t = np.linspace(0, 1, size)
    y = np.sin(np.pi * t) + 0.1 * np.sin(np.arange(1, size + 1))
    bends = sp.diags_array([-1.0, 2, -1], offsets=[0, 1, 2], shape=(size - 2, size)).tocsr()
    left = y - np.polyval(np.polyfit(t, y, 1), t)
    return QCQP(sp.eye_array(size), -y, [], bends, np.zeros(size - 2), constant=y @ y / 2), left @ left / 2


@pytest.mark.slow
def test_auto_reaches_the_objective_of_a_convex_regression():
    problem, optimum = convex_regression(10002)
    result = solve(problem, stop={"kkt": 1e-6, "max_seconds": 15})
    assert (result.status, result.objective) == ("converged", pytest.approx(optimum, rel=1e-4))


def thin_wedge(constant=0.0):
    """Minimise ½(x − 1)² subject to 1e-7·x ≤ 0. At x = 1, the row is violated by only 1e-7."""
    return QCQP([[1.0]], [-1.0], [], [[1e-7]], [0.0], constant=0.5 + constant)


def unconstrained(problem):
    yield np.array([1.0, 0.0])


def exact(problem):
    yield np.array([0.0, 1e7])


@pytest.mark.parametrize("constant", [0.0, 1e9])
def test_under_kkt_an_objective_far_from_the_optimum_has_not_converged(constant):
    wrong, right = (solve(thin_wedge(constant), solver, {"kkt": 1e-6}) for solver in (unconstrained, exact))
    assert wrong.row["kkt"] <= 1e-6
    assert (wrong.status, right.status, right.objective - constant) == ("stopped", "converged", 0.5)


def test_a_violation_at_a_huge_price_refutes_no_certificate():
    row = solve(thin_wedge(), unconstrained, {"residual": 1e-6}).row
    assert (row["optimum_kind"], row["optimum"]) == ("certified", pytest.approx(0.5))


def test_another_runs_proof_counts_where_the_search_has_none(run):
    class Unsearchable(QCQP):
        def reference_point(self):
            return np.array([5e3, 0.0])

    problem = Unsearchable([[1.0]], [-1.0], [], [[1e-7]], [0.0], constant=0.5)
    assert list(run(problem, solvers=[unconstrained], stop={"kkt": 1e-6})["status"]) == ["converged"]
    assert list(run(problem, solvers=[unconstrained, exact], stop={"kkt": 1e-6})["status"]) == ["stopped", "converged"]


@pytest.mark.parametrize("solver", ["auto", "extragradient", "clarabel"])
def test_under_kkt_an_optimum_of_0_at_0_can_be_reached(solver):
    problem = QCQP(np.eye(3), -np.array([1.0, 2, 3]), [], CONE, np.zeros(3))
    assert solve(problem, solver, {"kkt": 1e-6, "max_iterations": 500}).status == "converged"


def test_a_constant_that_cancels_is_allowed_for():
    def close(problem):
        yield np.array([100.00005, 0.0])

    problem = QCQP([[1.0]], [-100.0], [], [[1.0]], [1e3], constant=5000)
    result = solve(problem, close, {"kkt": 1e-6})
    assert (result.status, result.objective) == ("converged", pytest.approx(1.25e-9, rel=0.01))
