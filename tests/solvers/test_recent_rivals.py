"""The rivals that later papers compare with: against other people's optima, their reductions and their inequalities."""

import itertools
import math

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose
from scipy.optimize import LinearConstraint, minimize
from sklearn.linear_model import Lasso
from support import drive, points, small, solver, take

from splitbench import L1, Box, InputError, LeastSquares, Minimise, MonotoneInclusion, make_problem, solve

RNG = np.random.default_rng(0)
A = RNG.standard_normal((30, 12)) * np.geomspace(1, 3, 12)
B = RNG.standard_normal(30)
WEIGHT = 3.0
LASSO = Minimise(LeastSquares(A, B), L1(WEIGHT))
SOLUTION = Lasso(WEIGHT / len(B), fit_intercept=False, tol=1e-14, max_iter=10**5).fit(A, B).coef_
LEAST = norm(A @ SOLUTION - B) ** 2 / 2 + WEIGHT * norm(SOLUTION, 1)
L = norm(A, 2) ** 2


def excess(x):
    return LASSO.objective(x) - LEAST


def shrunk(x, step):
    return np.sign(x) * np.maximum(np.abs(x) - step * WEIGHT, 0)


def slope(x):
    return A.T @ (A @ x - B)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        *((name, {}) for name in ("sparsa", "adprox", "adapg", "universal_gradient", "ac_fgm", "douglas_rachford")),
        ("universal_gradient", {"accelerated": True}),
        ("douglas_rachford", {"relaxation": 1.9, "step": 1.0}),
        ("forward_half_reflected", {}),
        ("katyusha", {}),
        ("katyusha", {"batch": 1, "momentum": 0.4}),
    ],
)
def test_it_finds_the_lasso_of_scikit_learn(name, parameters):
    result = solve(LASSO, name, {"residual": 1e-4, "max_iterations": 10**5}, **parameters)
    assert result.status == "converged"
    assert_allclose(result.x, SOLUTION, atol=1e-4)
    assert 0 < np.count_nonzero(SOLUTION) < SOLUTION.size


@pytest.mark.parametrize("parameters", [{}, {"theta": 0.5}])
def test_the_half_reflected_method_finds_the_constrained_fit_of_scipy(parameters):
    rows = RNG.standard_normal((5, 12))
    fit = LeastSquares(A / 5, B)
    constraint = LinearConstraint(rows, ub=-0.5)
    theirs = minimize(fit.value_and_gradient, np.zeros(12), jac=True, constraints=constraint, tol=1e-14)
    problem = Minimise(fit, h=Box(None, -0.5), L=rows)
    ours = solve(problem, "forward_half_reflected", {"residual": 1e-8, "max_iterations": 10**5}, **parameters)
    assert_allclose(ours.x, theirs.x, atol=1e-5)


@pytest.mark.parametrize("memory", [1, 5])
def test_sparsa_tries_barzilai_and_borweins_step_and_stays_below_its_last_values(memory):
    iterates = take(solver("sparsa")(LASSO, memory), 20)
    x = [LASSO.start, *(one.point for one in iterates)]
    values = list(map(excess, x))
    for k, one in enumerate(iterates[1:], 1):
        s = x[k] - x[k - 1]
        assert one.step * 2 ** (one.trials - 1) == pytest.approx(s @ s / norm(A @ s) ** 2)
        assert_allclose(x[k + 1], shrunk(x[k] - one.step * slope(x[k]), one.step), atol=1e-13)
        fall = 0.01 * norm(x[k + 1] - x[k]) ** 2 / (2 * one.step)
        assert values[k + 1] <= max(values[: k + 1][-memory:]) - fall + 1e-12
    assert (np.diff(values) > 1e-10).any() == (memory > 1)


def test_the_plainest_adapg_is_adapgm_with_a_longer_limit():
    ours, theirs = history("adapg", 3 / L, q=1)[1], history("adapgm", 3 / L)[1]
    k = np.flatnonzero(~np.isclose(ours, theirs))[0]
    growth = math.sqrt(1 + (ours[k - 1] / ours[k - 2] if k > 1 else 1))
    assert ours[k] == pytest.approx(min(growth * ours[k - 1], math.sqrt(2) * theirs[k]))


def history(name, first, **parameters):
    """Return x⁰, x¹, …, and the steps that led to them."""
    iterates = take(solver(name)(LASSO, initial_step=first, **parameters), 40)
    origin = shrunk(-first * slope(LASSO.start), first)
    return [origin, *(one.point for one in iterates)], [first, *(one.step for one in iterates)]


@pytest.mark.parametrize("first", [1e-5, 1e-2])
@pytest.mark.parametrize(("q", "r"), [(1.5, 0.75), (2.5, 1), (1.2, 0.6)])
def test_adapg_takes_the_longest_step_that_lowers_the_energy_of_its_proof(q, r, first):
    x, gamma = history("adapg", first, q=q, r=r)
    for k in range(1, 20):
        s = x[k] - x[k - 1]
        forward = s - gamma[k] * A.T @ A @ s
        bracket = (forward @ forward - 2 * r * forward @ s) / (s @ s)  # the rule's, as a square is completed
        following = (gamma[k + 1] / gamma[k]) ** 2
        shares = following / (1 / q + gamma[k] / gamma[k - 1]), following * bracket / (1 - r / q)
        assert max(shares) == pytest.approx(1)
    energy = [
        norm(x[k] - SOLUTION) ** 2 / 2
        + gamma[k] * (1 + q * gamma[k] / gamma[k - 1]) * excess(x[k - 1])
        + (q / r - 1) / 2 * norm(x[k] - x[k - 1]) ** 2
        for k in range(1, len(x))
    ]
    assert (np.diff(energy) <= 1e-12).all()
    assert max(gamma) > 2 / L


@pytest.mark.parametrize("first", [1e-5, 1e-2])
def test_adprox_takes_the_longest_step_that_lowers_the_energy_of_its_proof(first):
    x, gamma = history("adprox", first)
    energy = []
    for k in range(1, len(x) - 1):
        theta = gamma[k] / gamma[k - 1]
        local = norm(slope(x[k]) - slope(x[k - 1])) / norm(x[k] - x[k - 1])
        following = gamma[k + 1] / gamma[k]
        shares = following**2 / (2 / 3 + theta), following**2 * (2 * (gamma[k] * local) ** 2 - 1)
        assert max(shares) == pytest.approx(1)
        energy.append(norm(x[k] - SOLUTION) ** 2 + norm(x[k] - x[k - 1]) ** 2)
        energy[-1] += gamma[k] * (2 + 3 * theta) * excess(x[k - 1])
    assert (np.diff(energy) <= 1e-12).all()


def test_the_universal_method_without_slack_is_backtracking_and_a_slack_lengthens_its_steps():
    assert_allclose(points("universal_gradient", LASSO, epsilon=0), points("proximal_gradient", LASSO, growth=2))
    loose, tight = (take(solver("universal_gradient")(LASSO, epsilon=epsilon), 1)[0].step for epsilon in (100, 0))
    assert loose > tight


@pytest.mark.parametrize("epsilon", [0, 0.1])
@pytest.mark.parametrize("name", ["lasso", "holder_regression"])
def test_the_fast_universal_method_keeps_nesterovs_bound(name, epsilon):
    problem = small(name)
    solution = solve(problem, stop={"residual": 1e-9})
    total = 0.0
    iterates = take(solver("universal_gradient")(problem, True, epsilon), 60)
    for one in iterates:
        total += (one.step + math.sqrt(one.step**2 + 4 * one.step * total)) / 2
        bound = norm(problem.start - solution.x) ** 2 / (2 * total) + epsilon / 2
        assert problem.objective(one.point) - solution.objective <= bound + 1e-10
    assert total >= 60**2 * min(one.step for one in iterates) / 4


@pytest.mark.parametrize("alpha", [0, 0.1, 1])
def test_ac_fgm_follows_its_recursion_with_the_exact_curvature_of_a_quadratic(alpha):
    first, *rest = take(solver("ac_fgm")(LASSO, alpha), 40)
    x, v = first.point, LASSO.start
    assert_allclose(x, shrunk(v - first.step * slope(v), first.step))
    assert first.step * norm(slope(x) - slope(v)) <= 0.4 * norm(x - v)
    eta, curvature, taus = 0.816 * first.step, 0.4 / first.step, [0, 1]
    for one in rest:
        eta = min(4 / 3 * eta, (taus[-2] + 1) / taus[-1] * eta, taus[-1] / (4 * curvature))
        taus.append(taus[-1] + alpha / 2 + 2 * (1 - alpha) * eta * curvature / taus[-1])
        z = shrunk(v - eta * slope(x), eta)
        v = 0.816 * v + 0.184 * z
        before, x = x, (z + taus[-1] * x) / (1 + taus[-1])
        curvature = (norm(A.T @ A @ (x - before)) / norm(A @ (x - before))) ** 2
        assert_allclose(one.point, x, atol=1e-7)


def test_ac_fgm_has_the_accelerated_rate_where_gradient_steps_have_not():
    size = 400
    problem = Minimise(LeastSquares(np.eye(size + 1, size) - np.eye(size + 1, size, -1), np.eye(size + 1)[0]))
    solution = 1 - np.arange(1, size + 1) / (size + 1)
    least = problem.objective(solution)
    k = np.arange(1, 4001)
    bound = 12 * 4 / (0.184 * (k + 1) * (k + 2)) * norm(solution) ** 2
    fast, slow = (
        np.array([problem.objective(x) - least for x in points(name, problem, k.size, **parameters)])
        for name, parameters in (("ac_fgm", {"alpha": 1}), ("forward_backward", {}))
    )
    assert (fast <= bound).all()
    assert (slow > bound).any()


def test_douglas_rachford_on_the_lasso_is_admm():
    rho = 7.0
    found = points("douglas_rachford", LASSO, step=1 / rho)
    fit = np.linalg.solve(A.T @ A + rho * np.eye(12), A.T @ B)
    multiplier = rho * fit
    for point in found:
        z = shrunk(fit + multiplier / rho, 1 / rho)
        assert_allclose(point, z, atol=1e-12)
        fit = np.linalg.solve(A.T @ A + rho * np.eye(12), A.T @ B + rho * z - multiplier)
        multiplier += rho * (fit - z)


def test_relaxation_at_its_limit_is_peaceman_and_rachfords_reflection():
    step = 0.1
    z = np.zeros(12)
    for point in points("douglas_rachford", LASSO, step=step, relaxation=2, outside_theory=True):
        reflected = 2 * np.linalg.solve(np.eye(12) + step * A.T @ A, z + step * A.T @ B) - z
        assert_allclose(point, shrunk(reflected, step), atol=1e-12)
        z = 2 * shrunk(reflected, step) - reflected


def test_the_half_reflected_method_holds_forward_backward_and_forward_reflected():
    assert_allclose(points("forward_half_reflected", LASSO), points("forward_backward", LASSO, delta=1.98), atol=1e-12)
    problem = small("lad")
    step = 0.4 / problem.linear_norm
    for parameters in ({"step": step}, {"theta": 0.9}):
        found = (points(name, problem, **parameters) for name in ("forward_half_reflected", "forward_reflected"))
        assert_allclose(*found, atol=1e-9)


@pytest.mark.parametrize("parameters", [{}, {"theta": 0.1}, {"theta": 0.9}])
def test_the_half_reflected_method_lowers_the_energy_of_its_proof(parameters):
    skew = 20 * (np.tri(12) - np.tri(12).T)
    solution = np.linalg.solve(A.T @ A + skew, A.T @ B)
    problem = MonotoneInclusion(None, np.ones(12), LeastSquares(A, B), monotone=skew)
    iterates = take(solver("forward_half_reflected")(problem, **parameters), 100)
    share = parameters.get("theta") or 2 * iterates[0].step * norm(skew, 2)
    energy = []
    for before, one in itertools.pairwise(iterates):
        move, error = one.point - before.point, one.point - solution
        energy.append(error @ error - 2 * one.step * (skew @ move) @ error + share / 2 * move @ move)
    assert (np.diff(energy) < 0).all()
    longest = max(one.step for one in iterates)
    assert longest < 2 * (1 - share) / L
    if not parameters:
        assert longest == pytest.approx(0.99 * 2 / (4 * norm(skew, 2) + L), rel=1e-2)
    for a, b, c in zip(iterates, iterates[1:], iterates[2:], strict=False):
        reflection = b.step * skew @ (b.point - a.point)
        assert_allclose(c.point, b.point - c.step * (slope(b.point) + skew @ b.point) - reflection, atol=1e-12)


def test_katyusha_with_one_term_follows_its_recursion():
    problem = Minimise(LeastSquares(A[:1], [30.0]), L1(WEIGHT))
    v = z = w = np.zeros(12)
    for s, pair in enumerate(points("katyusha", problem, batch=1).reshape(-1, 2, 12)):
        tau = 2 / (s + 4)
        alpha = 1 / (3 * tau * norm(A[0]) ** 2)
        for point in pair:
            x = tau * z + w / 2 + (1 / 2 - tau) * v
            before, z = z, shrunk(z - alpha * A[0] * (A[0] @ x - 30), alpha)
            v = x + tau * (z - before)
            assert_allclose(point, v, atol=1e-12)
        w = pair.mean(axis=0)


def test_katyusha_keeps_the_bound_of_its_proof_in_the_mean():
    length = 2 * len(B)
    rounds = [
        points("katyusha", LASSO, count=12 * length, batch=1, seed=seed).reshape(12, length, -1) for seed in range(5)
    ]
    mean = np.mean([list(map(excess, one.mean(axis=1))) for one in rounds], axis=0)
    first = 4 * excess(LASSO.start) + 3 * len(B) * (A**2).sum(axis=1).max() * norm(SOLUTION) ** 2 / length
    assert (mean <= (2 / np.arange(4, 16)) ** 2 * first).all()


def test_a_restart_gives_the_anchored_method_a_linear_rate():
    problem = make_problem("random_affine", n=20, condition=3, skew=1)
    stop = {"relative_residual": 1e-8, "max_work": 1000}
    endings = [drive(problem, "anchored_extragradient", stop, restart=on).row["status"] for on in (True, False)]
    assert endings == ["converged", "max_work"]


@pytest.mark.parametrize(
    ("name", "parameters", "condition"),
    [
        ("adapg", {"q": 0.8}, "r ≥ ½"),
        ("adapg", {"q": 1, "r": 1, "outside_theory": True}, "r must be below q"),
        ("ac_fgm", {"beta": 0.3}, "beta ≤ 0.184"),
        ("douglas_rachford", {"relaxation": 2}, "relaxation < 2"),
        ("douglas_rachford", {"step": 1, "delta": 1}, "only one"),
        ("katyusha", {"delta": 1.2}, "delta ≤ 1"),
    ],
)
def test_parameters_outside_a_theorem_are_refused(name, parameters, condition):
    with pytest.raises(InputError, match=condition):
        solve(LASSO, name, **parameters)
