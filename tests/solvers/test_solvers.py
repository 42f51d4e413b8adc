"""One suite for every solver, and the reductions between them."""

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose
from support import SMALL, case, drive, optimum, small, solver, take

import problems
import solvers
from benchmarks.measuring.compatibility import mismatch
from benchmarks.running import conformance
from benchmarks.study.components import declaration_of
from problems.forms.composite import composite
from problems.forms.linearly_constrained import linearly_constrained
from problems.structures import Growth
from problems.terms.least_squares import LeastSquares
from problems.terms.norms import L1
from problems.terms.smooth import QuadraticTerm
from solvers.parts.step_sizes import afbf_step, positive_root
from splitbench import QCQP, Minimise, make_problem

FITS = [case(s, p) for s in solvers.MODULES for p in SMALL if not mismatch(solver(s), small(p))]


def points(name, problem, count=40, **parameters):
    return np.array([iterate.point for iterate in take(solver(name)(problem, **parameters), count)])


@pytest.mark.parametrize(("name", "problem"), FITS)
def test_runs_by_default_with_true_certificates_and_an_untouched_start(name, problem):
    outcome = drive(small(problem), name, {"max_iterations": 60}, trace=60)
    if outcome.row["status"] == "unavailable":
        pytest.skip(outcome.row["message"])
    assert outcome.row["status"] in ("max_iterations", "stopped"), outcome.row["message"]
    claimed = np.array(outcome.trace["certificate"])
    true = np.array(outcome.trace["residual"])
    assert np.isfinite(true).all()
    assert not (claimed < true * (1 - 1e-6) - 1e-9).any()
    assert outcome.row["written_inputs"] == ""
    assert not outcome.row["replayed"]


def test_a_solver_that_writes_into_its_start_fails_that_test():
    def in_place(problem):
        x = problem.start
        while True:
            x += 1
            yield x

    with pytest.raises(AssertionError, match=r"problem\.start"):
        test_runs_by_default_with_true_certificates_and_an_untouched_start(in_place, "lasso")


@pytest.mark.parametrize("name", [case(name) for name in solvers.MODULES])
def test_reaches_the_known_optima_of_the_conformance_checks(name):
    built = [make_problem(**entry) for entry in conformance.PROBLEMS]
    fitting = [problem for problem in built if not mismatch(solver(name), problem)][:3]
    if name == "sgd":  # it stalls where the terms differ at the solution
        fitting = fitting[-1:]
    assert fitting
    stop = conformance.STOP | {"max_seconds": 600}
    if name == "anchored_extragradient":  # its residual falls as 1/k, and no faster
        stop["residual"] = 5e-4
    for problem in fitting:
        first, second = (drive(problem, name, stop).row for _ in range(2))
        if first["status"] == "unavailable":
            pytest.skip(first["message"])
        assert first["status"] == "converged", first["message"]
        assert first["objective"] == pytest.approx(optimum(problem), abs=1e-3)
        assert (first["iterations"], first["objective"]) == (second["iterations"], second["objective"])


@pytest.mark.parametrize("problem", [name for name in SMALL if name != "linear_fractional"])
def test_auto_solves_every_problem_with_a_solution(problem):
    assert drive(small(problem), "auto", {"residual": 1e-6, "max_iterations": 30_000}).row["status"] == "converged"


def optimal_at_start():
    zero = np.zeros(3)
    yield composite(QuadraticTerm(np.eye(3), zero), L1(), zero)
    yield composite(LeastSquares(np.eye(3), zero), L1(), zero)
    yield Minimise(LeastSquares(np.eye(3), zero), L1())
    yield QCQP(np.eye(3), zero, [np.eye(3)], np.zeros((1, 3)), np.ones(1))
    yield linearly_constrained(LeastSquares(np.eye(3), zero), np.ones((2, 3)), zero, (-1.0, 1.0), equality=True)


@pytest.mark.parametrize(
    "name",
    [name for name, module in solvers.MODULES.items() if "external" not in module and name != "fbhf_distributed"],
)
def test_an_optimal_start_gives_no_nan(name):
    fitting = [problem for problem in optimal_at_start() if not mismatch(solver(name), problem)]
    assert fitting
    for problem in fitting:
        assert drive(problem, name, {"residual": 1e-12}).row["status"] == "converged"
        row = drive(problem, name, {"max_iterations": 2000}).row
        assert (row["status"], row["residual"]) == ("max_iterations", 0), row["message"]


class Jump:
    """sign(x), with sign(0) = 1: no step passes a Lipschitz test at 0."""

    start = np.zeros(1)

    def forward(self, x):
        return np.where(x >= 0, 1.0, -1.0)

    def resolvent(self, x, step):
        return x


@pytest.mark.parametrize("name", ["tseng", "thong_vuong", "extragradient", "forward_reflected", "anderson"])
def test_a_hopeless_line_search_is_bounded(name):
    row = drive(Jump(), name, {"residual": 1e-6}).row
    assert row["status"] == "stopped"
    assert "line search" in row["message"]
    assert row["operator_evals"] < 200


def test_tseng_accepts_the_largest_step_with_its_own_point():
    problem = small("qcqp")
    x = problem.start
    (first,) = take(solver("tseng")(problem, initial_step=1e6), 1)

    def trial(step):
        p = problem.resolvent(x - step * problem.forward(x), step)
        return p, step * norm(problem.forward(x) - problem.forward(p)) <= 0.995 * norm(x - p)

    assert first.step == 1e6 / 2 ** (first.trials - 1)
    assert_allclose(first.point, trial(first.step)[0])
    assert trial(first.step)[1]
    assert not trial(2 * first.step)[1]


@pytest.mark.parametrize("name", ["qcqp", "minimax", "entropy", "quadratic_fractional", "linear_fractional", "cubic"])
def test_afbf_keeps_inequality_4_1(name):
    problem = small(name)
    x = problem.start
    for iterate in take(solver("afbf")(problem), 200):
        p = iterate.point
        assert (iterate.step * norm(problem.forward(x) - problem.forward(p))) ** 2 <= 0.99 * norm(x - p) ** 2 + 1e-28
        x = iterate.state


@pytest.mark.parametrize("name", ["afbf", "tseng", "fbhf"])
def test_fejer_monotonicity(name):
    problem = small("lasso")
    distances = [problem.distance(iterate.state) for iterate in take(solver(name)(problem), 300)]
    assert (np.diff(distances) <= 1e-14).all()
    assert distances[-1] < distances[0]


def test_the_root_of_choice_1_over_many_orders_of_magnitude():
    rng = np.random.default_rng(0)
    for _ in range(500):
        logs = rng.uniform(-600, 600, 4)
        exponents = rng.uniform(2, 9, 4)
        step = positive_root(list(zip(logs, exponents, strict=True)), -0.7)
        assert np.logaddexp.reduce(logs + exponents * np.log(step)) == pytest.approx(-0.7, abs=1e-9)
    s = 4 + 1e9
    c = 1e-3
    d = 1e-4  # where the printed closed form cancels to 0
    closed = np.sqrt(0.99 / (s + np.sqrt(s * s + 2 * 0.99 * c * d * d)))
    assert afbf_step(Growth(2.0, ((1e9, 2.0), (c, 4.0))), d, 0.99, 1.0) == pytest.approx(closed, rel=1e-12)


@pytest.mark.parametrize("reach", [1e-6, 1.0, 1e4])
def test_choice_2_meets_4_32_and_4_33_and_one_of_them_exactly(reach):
    a = 3.0
    b = 2.0
    mu = 1.2
    eps = 1e-2
    alpha = 0.9
    g = afbf_step(Growth(1.5, ((a, mu), (b, 3.0))), reach, alpha, eps)
    first = (2.25 * g**2 + b * reach * g**3 + 2 ** (2 - mu) * a * g**mu * eps ** (mu - 2)) / (alpha / 2)
    second = 2.25 * reach ** (2 - mu) * g**2 + b * reach ** (3 - mu) * g**3 + a * g**mu
    assert max(first, second / (eps ** (2 - mu) * alpha / 2 ** (3 - mu))) == pytest.approx(1)


def test_afbf_obeys_the_bounds_of_theorem_4_9():
    problem = small("pseudo_monotone")
    iterates = take(solver("afbf")(problem, alpha=0.5), 50)
    rate = 1 - min(0.5, 2 * min(iterate.step for iterate in iterates)) / 2
    for k, iterate in enumerate(iterates, 1):
        assert problem.distance(iterate.state) <= rate ** (k / 2) * problem.distance(problem.start)
    power = small("norm_power")
    distances = [power.distance(iterate.point) for iterate in take(solver("afbf")(power, max_step=0.5), 4000)]
    assert np.log(distances[3999] / distances[1999]) / np.log(2) == pytest.approx(-1 / (4 - 2), abs=0.02)


def test_fbhf_without_b2_is_forward_backward():
    problem = small("logistic")
    step = 1.5 * problem.cocoercivity
    assert_allclose(points("fbhf", problem, step=step), points("forward_backward", problem, step=step), atol=1e-13)


def test_fbhf_without_b1_is_tseng():
    problem = small("lad")
    step = 0.9 / problem.linear_norm
    assert_allclose(points("fbhf", problem, step=step), points("tseng", problem, step=step), atol=1e-9)
    searched = points("tseng", problem, theta=0.316, shrink=0.9, initial_step=0.9)
    assert_allclose(points("fbhf", problem), searched, atol=1e-9)


@pytest.mark.parametrize("parameters", [{}, {"delta": 3.9}])
def test_fbhf_evaluates_b1_once_per_iteration(parameters):
    row = drive(small("linear_inequalities"), "fbhf", {"max_iterations": 50}, **parameters).row
    assert (row["cocoercive_evals"], row["operator_evals"]) == (50, 0)
    assert row["monotone_evals"] == 50 + (row["line_search_evals"] or 50)
    assert row["work"] > 0


@pytest.mark.parametrize("name", ["linear_inequalities", "lad"])
@pytest.mark.parametrize("theta", [-1, 0.3, 1])
def test_the_metric_schemes_equal_the_theorems_in_matrix_form(name, theta):
    problem = small(name)
    tau = 0.004
    sigma = 0.003
    matrix = problem.linear_matrix
    n = problem.primal_size
    metric = np.block([[np.eye(n) / tau, 0 * matrix.T], [-(1 + theta) * matrix, np.eye(len(matrix)) / sigma]])
    symmetric = (metric + metric.T) / 2
    skew = (metric - metric.T) / 2
    inverse = np.linalg.inv(symmetric)
    size = norm(symmetric, 2)
    updates = {
        "fbhf_metric": lambda z, p, b: p + inverse @ (b - skew @ (z - p)),
        "fbhf_primal_dual": lambda z, p, b: z + 0.99 / size * (metric @ (p - z) + b),
    }
    for method, update in updates.items():
        z = problem.start
        for iterate in take(solver(method)(problem, tau, sigma, theta), 20):
            p = iterate.point
            assert_allclose(p, problem.resolvent(p + metric @ (z - p) - problem.forward(z), 1.0), atol=1e-8)
            z = update(z, p, problem.monotone(z) - problem.monotone(p))
            assert_allclose(iterate.state, z, atol=1e-9)


def test_theorem_5_1_without_coupling_is_corollary_5_2():
    problem = small("linear_inequalities")
    steps = {"primal_step": 0.01, "dual_step": 0.01, "theta": 0.5}
    assert_allclose(
        points("fbhf_blocks", problem, blocks=1, **steps), points("fbhf_primal_dual", problem, **steps), atol=1e-10
    )


def test_the_sweep_and_the_blocks_equal_theorem_5_1_in_matrix_form():
    problem = small("hinge_risk")
    s = 0.04
    a = problem.linear_matrix
    n = problem.primal_size
    metric = np.block([[np.eye(n) / s, 0 * a.T], [-a, np.eye(len(a)) / s + s * np.tril(a @ a.T, -1)]])
    few = make_problem("linear_inequalities", m=8, p=4)
    b = few.linear_matrix
    t = 0.01
    blocks = np.block([[np.eye(16) / t, 0 * b.T], [-b, np.eye(4) / t + t * np.tril(b @ b.T, -1)]])
    cases = (problem, metric, solver("fbhf_incremental")(problem, s)), (few, blocks, solver("fbhf_blocks")(few, 4, t))
    for one, matrix, iterates in cases:
        z = one.start
        for iterate in take(iterates, 20):
            p = iterate.point
            assert_allclose(p, one.resolvent(p + matrix @ (z - p) - one.forward(z), 1.0), atol=1e-9)
            direction = matrix @ (p - z) + one.monotone(z) - one.monotone(p)
            rate = (iterate.state - z) @ direction / (direction @ direction)
            assert 0 < rate < 1 / norm((matrix + matrix.T) / 2, 2)
            assert_allclose(iterate.state, z + rate * direction, atol=1e-10)
            z = iterate.state


@pytest.mark.parametrize(
    ("name", "parameters", "condition"),
    [
        ("fbhf", {"step": 1.0}, "χ"),
        ("forward_half_reflected", {"step": 1.0}, "2/(4L + 1/β)"),
        ("tseng", {"step": 1.0}, "1/L"),
        ("vu_condat", {"primal_step": 1.0, "dual_step": 1.0}, "L_f/2"),
        ("fbhf_primal_dual", {"primal_step": 1.0}, "ρ"),
        ("fbhf_variable_metric", {"primal_step": 1.0}, "ρ"),
        ("fbhf_blocks", {"primal_step": 1.0}, "(5.7)"),
        ("fbhf_incremental", {"step": 1.0}, "(6.15)"),
    ],
)
def test_steps_outside_a_theorem_are_refused_unless_asked_for(name, parameters, condition):
    row = drive(small("linear_inequalities"), name, {"max_iterations": 2}, **parameters).row
    assert row["status"] == "error"
    assert condition in row["message"]
    assert (
        drive(small("linear_inequalities"), name, {"max_iterations": 2}, outside_theory=True, **parameters).row[
            "iterations"
        ]
        == 2
    )


@pytest.mark.parametrize(
    ("name", "problem", "expected"),
    [
        ("afbf", "qcqp", {"operator_evals": 20, "prox_evals": 10}),
        ("adapgm", "logistic", {"operator_evals": 12, "value_evals": 0}),
        ("nesterov", "logistic", {"operator_evals": 10}),
        ("proximal_gradient", "logistic", {"operator_evals": 10}),
        ("vu_condat", "lad", {"operator_evals": 0, "linear_ops": 23}),
        ("malitsky_pock", "lad", {"operator_evals": 0, "value_evals": 0}),
        ("malitsky_pock", "dual_svm", {"operator_evals": 11}),
        ("adapdm", "dual_svm", {"operator_evals": 12, "value_evals": 0, "linear_ops": 23}),
    ],
)
def test_no_method_pays_for_a_call_that_it_does_not_need(name, problem, expected):
    row = drive(small(problem), name, {"max_iterations": 10}).row
    assert {key: row[key] for key in expected} == expected


@pytest.mark.parametrize(("role", "package"), [("solver", solvers), ("problem", problems)])
def test_everything_bundled_declares_a_title_and_a_source(role, package):
    for name in package.MODULES:
        assert declaration_of(role, name).title, name
        assert declaration_of(role, name).sources, name
