"""Other libraries' arrays, on their way between a solver, a problem and the harness."""

import numpy as np
import pandas as pd
import pytest
from foreign import Array, Tensor, Tracer

from splitbench import (
    L1,
    Composite,
    FiniteSum,
    GroupNorm,
    Iterate,
    LeastSquares,
    Minimise,
    PrimalDual,
    Smooth,
    VariationalInequality,
    make_problem,
    solve,
)

RNG = np.random.default_rng(0)
A, B = RNG.standard_normal((40, 10)), RNG.standard_normal(40)
LASSO = Minimise(LeastSquares(A, B), L1(1.0))
KINDS = [Array, Tensor, pd.Series, list, tuple]
STOP = {"residual": 1e-8, "max_iterations": 1000}


def descent(problem: Composite, vector=np.array, number=float):
    x, step = problem.start, 1 / problem.smoothness
    while True:
        problem.value(vector(x))
        x = problem.prox(vector(x - step * problem.gradient(vector(x))), step=number(step))
        yield Iterate(vector(x), step=number(step))


@pytest.mark.parametrize("kind", KINDS)
def test_a_solver_gets_the_same_run_whatever_holds_its_numbers(kind):
    plain = solve(LASSO, descent, STOP)
    result = solve(LASSO, descent, STOP, vector=kind, number=kind if kind in (Array, Tensor) else np.array)
    assert (result.status, result.iterations, result.work) == ("converged", plain.iterations, plain.work)
    assert np.array_equal(result.x, plain.x)


@pytest.mark.parametrize("kind", KINDS)
def test_samples_and_linear_maps_take_them_too(kind):
    def sampling(problem: FiniteSum):
        rows = Array([1, 2], int)
        assert np.array_equal(problem.sample_forward(kind(B[:10]), rows), problem.sample_forward(B[:10], [1, 2]))
        yield problem.start

    def products(problem: PrimalDual):
        assert problem.adjoint(kind(problem.linear(kind(B[:10])))) == pytest.approx(A.T @ A @ B[:10])
        yield problem.start

    assert solve(LASSO, sampling).status == solve(Minimise(h=L1(centre=B), L=A), products).status == "stopped"


@pytest.mark.parametrize("kind", [Array, Tensor])
def test_a_problem_may_hold_them_and_return_them(kind):
    right = solve(LASSO).x
    f = Smooth(lambda x: kind(np.sum((A @ x - B) ** 2) / 2), lambda x: kind(A.T @ (A @ x - B)))
    for smooth in (f, LeastSquares(kind(A), kind(B))):
        problem = Minimise(smooth, GroupNorm(kind(np.arange(10)[:, None]), kind(1.0)), start=kind(np.ones(10)))
        assert solve(problem).x == pytest.approx(right, abs=1e-6)


def test_the_matrices_of_an_own_object_reach_a_solver_as_numpys():
    class Wrapped:
        inner = make_problem("qcqp", n=6, m=3)

        def __dir__(self):
            return [name for name in dir(self.inner) if name not in ("coefficients", "factorisation_work")]

        def __getattr__(self, name):
            member = getattr(self.inner, name)
            return (lambda x: Tensor(member(x))) if name == "jacobian" else member

    results = [solve(problem, "slsqp", {"residual": 1e-4}) for problem in (Wrapped(), Wrapped.inner)]
    assert (results[0].status, results[0].objective) == ("converged", results[1].objective)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (np.ones((10, 1)), "gave `gradient` an array of shape (10, 1)"),
        (Array(np.ones((5, 2))), "gave `gradient` an array of shape (5, 2)"),
        (Tracer(np.ones(10)), "outside of jit"),
        (np.ones(10, complex), "is complex"),
    ],
)
def test_an_argument_that_is_no_vector_is_named(given, cause):
    def solver(problem: Composite):
        yield problem.gradient(given)

    result = solve(LASSO, solver)
    assert (result.status, cause in result.message) == ("error", True)


@pytest.mark.parametrize("kind", [*KINDS, lambda x: Iterate(list(x)), lambda x: (x, "done"), lambda x: {"x": x}])
def test_a_returned_point_counts_and_anything_else_is_named(kind):
    def library(problem, callback):
        callback(problem.start + 1)
        return kind(np.full(7, 3.0))

    result = solve(VariationalInequality(lambda x: x - 3, shape=7), library)
    if kind in KINDS or isinstance(kind(B), Iterate):
        assert (result.status, *result.x) == ("converged", *7 * [3])
    else:
        assert f"returned a {type(kind(B)).__name__}, which is not a point" in result.message


@pytest.mark.parametrize("kind", [np.array, Array, Tensor])
def test_single_precision_is_named_in_place_of_the_step_or_the_limit(kind):
    def single(x):
        return kind(x, np.float32)

    fine = {"residual": 1e-10, "max_iterations": 500}
    rough = Smooth(lambda x: np.sum((A @ x - B) ** 2) / 2, lambda x: single(A.T @ (A @ x.astype(np.float32) - B)))
    for result, name in (
        (solve(Minimise(rough, L1(1.0), shape=10), "adapgm", fine), "what gradient gave"),
        (solve(LASSO, descent, fine, vector=single), "what the solver gave to `value`"),
    ):
        assert f"{name} has only the precision of float32" in result.message
        assert not any(word in result.message for word in ("step", "raise it"))
    early = solve(LASSO, descent, fine | {"max_iterations": 2}, vector=single)
    assert "raise it" in early.message
    assert solve(LASSO, descent, {"residual": 1e-3}, vector=single).message == ""
