"""Solvers from other libraries, joined through `callback`."""

from collections.abc import Callable

from scipy.optimize import minimize

from splitbench import Composite, Vector

NO_LIMIT = 10**9  # the harness ends the run, so a library's own limits are put out of reach


def lbfgs(problem: Composite, callback: Callable[[Vector], None]) -> str:
    """SciPy's L-BFGS-B. It sees f alone, so it suits a problem without g."""
    options = {"ftol": 0, "gtol": 0, "maxiter": NO_LIMIT, "maxfun": NO_LIMIT}
    result = minimize(
        problem.value_and_gradient, problem.start, jac=True, method="L-BFGS-B", callback=callback, options=options
    )
    return str(result.message)


def pyproximal_fista(problem: Composite, callback: Callable[[Vector], None], max_steps: int = 100_000) -> None:
    """PyProximal's FISTA. Its two terms call the problem's oracles, so its work is counted.

    It fills an array of `max_steps` entries before it starts, on its own clock. So that limit is not put out of reach.
    """
    from pyproximal import ProxOperator
    from pyproximal.optimization.primal import ProximalGradient

    class Smooth(ProxOperator):  # type: ignore[misc]
        def __call__(self, x: Vector) -> float:
            return problem.value(x)

        def grad(self, x: Vector) -> Vector:
            return problem.gradient(x)

    class Regulariser(ProxOperator):  # type: ignore[misc]
        def __call__(self, x: Vector) -> float:
            return problem.regulariser(x)

        def prox(self, x: Vector, tau: float) -> Vector:
            return problem.prox(x, float(tau))

    step = 1 / problem.smoothness
    f = Smooth(hasgrad=True)
    ProximalGradient(
        f, Regulariser(), problem.start, tau=step, niter=max_steps, acceleration="fista", callback=callback
    )
