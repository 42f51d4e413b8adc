"""Where f* comes from, what it gives way to, and how long it is sought."""

from types import SimpleNamespace

import numpy as np
import pyproximal
import pytest
from scipy.optimize import minimize
from support import optimum

import splitbench
from benchmarks.measuring.metering.instance import Instance
from benchmarks.measuring.optimum import search as optimum_search
from benchmarks.measuring.optimum.settling import settle
from benchmarks.measuring.stop import Stop
from splitbench import L1, QCQP, LeastSquares, Minimise, Smooth, make_problem, solve

RNG = np.random.default_rng(7)
X = RNG.standard_normal((8, 12))
B = 5 + RNG.standard_normal(8)
A = np.column_stack([np.ones(8), X])


def soft(optimum):
    """min ½(x − 3)² + |x|, whose value is 2.5."""
    return Minimise(LeastSquares(None, [3.0]), L1(), optimum=optimum)


def test_a_users_optimum_is_labelled_as_given_and_a_closed_form_of_ours_as_certified():
    result = solve(soft(2.5), stop={"gap": 1e-9})
    assert (result.status, result.row["optimum_kind"]) == ("converged", "given")
    assert solve(splitbench.make_problem("lasso", m=21, n=10)).row["optimum_kind"] == "certified"


def test_a_figure_does_not_call_a_given_optimum_uncertified(run):
    run({"problems": [{"name": soft(2.5)}], "solvers": ["fista"], "stop": {"gap": 1e-9}})
    (panel,) = splitbench.figure("out", y="gap").axes
    assert "uncertified" not in panel.get_ylabel()


def test_a_given_optimum_that_is_proved_too_low_is_replaced():
    result = solve(soft(2.49), "fista", {"gap": 1e-6, "max_iterations": 50})
    assert (result.status, result.row["optimum_kind"]) == ("converged", "certified")
    assert result.row["optimum"] == pytest.approx(2.5)
    assert "the given f* = 2.49 is wrong" in result.message


def test_a_given_optimum_that_a_feasible_point_beats_is_replaced():
    result = solve(soft(4.5), "fista", {"gap": 1e-6})  # 4.5 is the value at the start
    assert (result.objective, result.row["optimum"]) == pytest.approx((2.5, 2.5))
    assert "the given f* = 4.5 is wrong" in result.message


def test_a_run_that_met_the_gap_to_a_refuted_optimum_is_not_converged(run):
    def build():
        members = {"forward": lambda x: x - 1, "resolvent": lambda x, step: x, "objective": lambda x: (x[0] - 1) ** 2}
        return SimpleNamespace(start=[0.0], optimum=0.25, **members)

    def halfway(problem):
        yield np.array([0.5])

    solvers = [{"name": halfway, "stop": {"gap": 1e-6}}, {"name": "tseng", "stop": {"residual": 1e-9}}]
    runs = run({"problems": [build], "solvers": solvers})
    assert list(runs["status"]) == ["stopped", "converged"]
    assert [*runs["optimum"], *runs["gap"]] == pytest.approx([0, 0, 0.25, 0])


def test_a_best_known_value_is_the_best_that_any_run_found(run, without_figures):
    def well():  # The search stays in the shallow well, and a foreign g gives no lower bound.
        f = Smooth(lambda x: min(x[0] ** 2, (x[0] - 9) ** 2 - 1), lambda x: 2 * (x if x[0] < 40 / 9 else x - 9))
        return Minimise(f, pyproximal.Box(-20, 20), start=[0.5])

    def lucky(problem):
        yield np.array([9.0])

    config = {"problems": [well], "stop": {"residual": 1e-8}}
    runs = run(config, solvers=["adapgm", lucky])
    assert runs[["optimum_kind", "optimum"]].to_numpy().tolist() == 2 * [["uncertified", -1]]
    assert list(runs["gap"]) == pytest.approx([1, 0])
    traces = splitbench.load_traces("out")
    assert list(traces["gap"]) == pytest.approx(list(traces["objective"] + 1))
    assert run(config, "alone", solvers=["agraal"])["optimum"][0] == pytest.approx(0)
    assert list(splitbench.table("alone", "out", columns=["gap"])["gap"]) == pytest.approx([1, 1, 0])


def singular_program(seed):
    """A QCQP of six variables in whole numbers, whose Lagrangian is flat along some of them."""
    rng = np.random.default_rng(seed)
    factor = rng.integers(-2, 3, (2, 6)) * (rng.random(6) < 0.6)
    linear = np.vstack([rng.integers(-3, 4, (3, 6)), np.ones(6)])
    cost = rng.integers(-3, 4, 6)
    return QCQP(np.zeros((6, 6)), cost, [factor.T @ factor], linear, rng.integers(1, 9, 4), lower=0)


@pytest.mark.parametrize("seed", range(25))
def test_a_small_qcqp_gets_its_optimum_with_no_long_run(seed, monkeypatch):
    monkeypatch.setattr(optimum_search, "MAX_ITERATIONS", 0)
    problem = singular_program(seed)
    constraints = {"type": "ineq", "fun": lambda x: -problem.constraints(x)}
    expected = minimize(problem.value, np.zeros(6), bounds=6 * [(0, None)], constraints=constraints, tol=1e-12).fun
    assert optimum(problem) == pytest.approx(expected, abs=1e-6)


def test_the_search_ends_at_its_limit_says_so_and_goes_on_under_a_larger_one():
    instance = Instance(make_problem("random_regression", m=30, n=20, condition=10, penalty="groups"))
    settle(instance, 1e-9)
    assert instance.optimum_kind == ""
    assert "max_build_seconds" in instance.warning
    settle(instance)
    assert (instance.optimum_kind, instance.warning) == ("certified", "")


@pytest.mark.parametrize(
    ("keys", "seconds"),
    [
        ({"max_seconds": 1}, 2),
        ({"max_seconds": 5}, 5),
        ({"max_seconds": 5, "gap": 1e-6}, 50),
        ({"max_seconds": 5, "max_build_seconds": 900}, 450),
        ({}, 300),
    ],
)
def test_the_limit_of_the_search_follows_the_users_limits(keys, seconds):
    assert Stop(**keys).search_seconds == seconds


def test_a_config_can_do_without_the_search_unless_its_gap_needs_it(run):
    config = {"problems": [{"name": "random_logistic", "m": 30, "n": 4}], "solvers": ["auto"]}
    kinds = [
        run(config | {"seek_optimum": seeks, "stop": {tolerance: 1e-4}})["optimum_kind"][0]
        for seeks, tolerance in ((True, "residual"), (False, "residual"), (False, "gap"))
    ]
    assert kinds == ["certified", "", "certified"]
