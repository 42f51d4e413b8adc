"""The solvers that sample: against scikit-learn, against their theory, and in their special cases."""

import warnings

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose
from sklearn.linear_model import LogisticRegression
from support import points, small, solver, take

from solvers.parts.sampling import mean_square_sampling
from splitbench import L1, Box, InputError, LeastSquares, Minimise, VariationalInequality, make_problem, report, solve

A = np.random.default_rng(0).standard_normal((5, 5))


@pytest.mark.parametrize("name", ["sgd", "svrg", "saga"])
def test_with_one_term_it_is_forward_backward(name):
    problem = Minimise(LeastSquares(A[:1], [3.0]), L1(0.1))
    constant = {"decay": 0} if name == "sgd" else {}
    assert_allclose(points(name, problem, **constant), points("forward_backward", problem, delta=1 / 3), atol=1e-12)


def test_with_one_term_it_is_the_extragradient_method():
    def forward(x, rows=None):
        return (A - A.T) @ x + 1

    terms = {"sample_forward": forward, "sample_lipschitz": [norm(A - A.T, 2)]}
    problem = VariationalInequality(forward, Box(-1, 1), np.zeros(5), **terms)
    states = [iterate.state for iterate in take(solver("extragradient")(problem, step=0.99 / norm(A - A.T, 2)), 30)]
    assert_allclose(points("vr_extragradient", problem), states, atol=1e-12)


@pytest.mark.parametrize("batch", [1, 7])
@pytest.mark.parametrize(
    ("name", "problem"),
    [("svrg", "lasso"), ("saga", "lasso"), ("saga", "random_logistic"), ("vr_extragradient", "matrix_game")],
)
def test_variance_reduction_reaches_the_solution_of_another_solver(name, problem, batch):
    result = solve(small(problem), name, {"residual": 1e-7, "max_iterations": 300_000}, batch=batch)
    assert result.status == "converged"
    assert result.objective == pytest.approx(solve(small(problem), stop={"residual": 1e-10}).objective, abs=1e-6)


@pytest.mark.parametrize("batch", [1, 3])
@pytest.mark.parametrize("name", ["matrix_game", "harker_pang", "linear_inequalities", "lasso"])
def test_the_constant_in_mean_square_bounds_the_true_one(name, batch):
    problem = small(name)
    count = problem.samples
    shares, lipschitz = mean_square_sampling(problem, batch)
    shares = np.full(count, 1 / count) if shares is None else shares
    units = np.eye(problem.start.size)
    maps = np.array(
        [[problem.sample_forward(e, [i]) - problem.sample_forward(0 * e, [i]) for e in units] for i in range(count)]
    )
    mean = maps.mean(axis=0)
    second_moment = sum(m @ m.T / (count**2 * share) for m, share in zip(maps, shares, strict=True))
    true = np.sqrt(norm(second_moment / batch + (1 - 1 / batch) * mean @ mean.T, 2))
    assert true <= lipschitz * (1 + 1e-9)
    assert name != "matrix_game" or lipschitz <= 1.5 * true


@pytest.mark.parametrize("parameters", [{"m": 500, "n": 10, "weight": 0.01}, {"m": 400, "n": 30, "density": 0.2}])
def test_saga_needs_at_most_twice_the_epochs_of_scikit_learn(parameters):
    problem = make_problem("random_logistic", noise=2, **parameters)
    _, matrix, signs, weight = problem.linear_model()
    ours = solve(problem, "saga", {"residual": 1e-6})

    def residual(epochs):
        options = {"solver": "saga", "fit_intercept": False, "tol": 0, "max_iter": int(epochs), "random_state": 0}
        with warnings.catch_warnings(action="ignore"):
            fitted = LogisticRegression(C=1 / (weight * signs.size), l1_ratio=1, **options).fit(matrix, signs)
        x = fitted.coef_[0]
        return norm(x - problem.resolvent(x - problem.forward(x), 1.0))

    assert ours.status == "converged"
    assert residual(ours.work / 2) > 1e-6 > residual(2 * ours.work)


def is_near(found, expected):
    return 1 / 1.5 <= found / expected <= 1.5


@pytest.mark.slow
@pytest.mark.parametrize(("rows", "fista", "svrg"), [(2000, 494, 1450), (40_000, 520, 63)])
def test_sampling_pays_only_with_many_rows(rows, fista, svrg):
    """The figures are from another implementation, on data that it did not record.

    `spread` and `weight` were fitted on all four, so this shows that they can be met together, and predicts nothing.
    """
    problem = make_problem("random_logistic", m=rows, spread=30, weight=7e-4)
    stop = {"residual": 1e-6, "max_seconds": 600}
    assert is_near(solve(problem, "fista", stop).work, fista)
    assert is_near(solve(problem, "svrg", stop).work, svrg)


@pytest.mark.slow
def test_on_the_burglars_game_sampling_beats_the_constant_step_but_not_the_search():
    """The two figures are from another implementation, on the same instance."""
    game = make_problem("burglar_game")

    def gap(name, **parameters):
        return solve(game, name, {"max_work": 1000, "max_seconds": 600}, **parameters).row["metric.duality_gap"]

    assert is_near(gap("extragradient", step=0.99 / game.lipschitz), 0.21)
    assert all(is_near(gap("vr_extragradient", seed=seed), 0.091) for seed in range(3))
    assert gap("extragradient") < 1e-6


@pytest.mark.parametrize("name", ["sgd", "svrg", "saga", "vr_extragradient"])
def test_a_step_outside_the_theory_needs_to_be_asked_for(name):
    with pytest.raises(InputError, match="outside_theory"):
        solve(small("lasso"), name, delta=1.5)
    assert "outside_theory" in solve(small("lasso"), name, step=10).message
    assert solve(small("lasso"), name, {"max_iterations": 2}, step=10, outside_theory=True).iterations == 2


@pytest.mark.usefixtures("without_figures")
def test_a_ranking_warns_of_an_untuned_step_and_of_times(run):
    run({"problems": [{"name": "interpolation", "m": 20, "n": 3}], "solvers": ["svrg", "auto"]}, stop={"residual": 0.1})
    timed, counted = (" ".join(report("out", by=by).attrs["notes"]) for by in ("time", "work"))
    assert "svrg with `delta" in counted
    assert "--by work" in timed
    assert "--by work" not in counted
