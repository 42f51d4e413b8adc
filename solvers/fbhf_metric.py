"""FBHF in the non-self-adjoint metric P = [[I/τ, 0], [−(1 + θ)L, I/σ]], on f(x) + g(x) + h(Lx).

P is block triangular, so its resolvent is a primal step followed by a dual one. With N = ‖L‖, the symmetric part U
of P has the extreme eigenvalues of [[1/τ, −(1 + θ)N/2], [−(1 + θ)N/2, 1/σ]], and B₂ − S has norm K = (1 − θ)N/2.
"""

import itertools
import math
from collections.abc import Iterable
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field
from scipy.linalg import cho_factor, cho_solve

from problems.declaration import Declaration
from problems.linalg import dense
from problems.structures import PrimalDual
from problems.types import Count, Fraction, Positive, Vector
from solvers.contract import Iterate, Iterates, matrix_for_setup, require
from solvers.parts.primal_dual import STEP_MARGIN, check_steps, descend, finite_smoothness, split_start

Extrapolation = Annotated[float, Field(ge=-1, le=1)]


class Metric(NamedTuple):
    tau: float
    sigma: float
    theta: float
    norm: float  # ‖U‖


class Steps(NamedTuple):
    primal: float | None
    dual: float | None
    t: float | None  # √(σ/τ), where neither step is given


def _metric(problem: PrimalDual, steps: Steps, theta: float, outside_theory: bool) -> Metric:
    """Return the metric for these steps, after checking (3.4), which is also (5.18).

    If one step is given, the other equals it. If none is, both are 99% of the largest.
    """
    coupling = (1 + theta) * problem.linear_norm / 2
    skew = (1 - theta) * problem.linear_norm / 2
    least = finite_smoothness(problem) / 4 + math.hypot(problem.smoothness / 4, skew)
    ratio = (steps.t or 1.0) ** 2
    # The root of (1/τ − least)(1/σ − least) = coupling², with σ = ratio·τ.
    inverse = least * (1 + ratio) / 2 + math.hypot(least * (1 - ratio) / 2, coupling * math.sqrt(ratio))
    tau = steps.primal or steps.dual or STEP_MARGIN / inverse
    sigma = steps.dual or ratio * tau
    middle = (1 / tau + 1 / sigma) / 2
    spread = math.hypot((1 / tau - 1 / sigma) / 2, coupling)
    condition = f"K² < ρ(ρ − 1/(2β)), that is ρ > {least:.6g}, but these steps give ρ = {middle - spread:.6g}"
    require(middle - spread > least, condition, outside_theory)
    return Metric(tau, sigma, theta, middle + spread)


def _resolve(
    problem: PrimalDual, x: Vector, u: Vector, pulled: Vector, metric: Metric
) -> tuple[Vector, Vector, Vector]:
    """Return (y, v) = J_{P⁻¹A}(z − P⁻¹Bz), and the dual half of P(p − z) + B₂z − B₂p. `pulled` is Lᵀu.

    The primal half is (y − x)/τ + Lᵀ(u − v).
    """
    tau, sigma, theta, _ = metric
    y = descend(problem, x, pulled, tau)
    at_y = problem.linear(y)
    ahead = theta * (at_y - problem.linear(x)) if theta else 0.0
    v = problem.dual_prox(u + sigma * (at_y + ahead), sigma)
    return y, v, (v - u) / sigma - ahead


def _without_inverse(problem: PrimalDual, metrics: Iterable[Metric], relaxation: float) -> Iterates:
    x, u = split_start(problem)
    pulled = problem.adjoint(u)
    for metric in metrics:
        y, v, dual = _resolve(problem, x, u, pulled, metric)
        rate = relaxation / metric.norm
        back = problem.adjoint(u - v)
        x = x + rate * ((y - x) / metric.tau + back)
        u = u + rate * dual
        yield Iterate(np.concatenate([y, v]), None, metric.tau, state=np.concatenate([x, u]))
        # With θ = 0, u has moved along v − u, whose product with Lᵀ is known.
        pulled = problem.adjoint(u) if metric.theta else pulled - rate / metric.sigma * back


@Declaration("FBHF in a metric", ("fbhf",), check=check_steps, has_step_ratio=True)
def fbhf_metric(
    problem: PrimalDual,
    primal_step: Positive | None = None,
    dual_step: Positive | None = None,
    theta: Extrapolation = 0.0,
    outside_theory: bool = False,
    t: Positive | None = None,
) -> Iterates:
    """FBHF in a non-self-adjoint metric (Theorem 3.2, with X the whole space).

    z⁺ = z + U⁻¹(P(p − z) + B₂z − B₂p). U is inverted through the Cholesky factor of its smaller Schur complement.
    θ = 1 gives the Condat-Vũ method, and θ = −1 gives FBHF itself.

    Args:
        problem: The problem to solve.
        primal_step: The step τ.
        dual_step: The step σ. If only one step is given, the other equals it.
        theta: The extrapolation θ.
        outside_theory: Whether to run with parameters for which convergence is not proved.
        t: The square root of the ratio of the dual step to the primal step.
    """
    metric = _metric(problem, Steps(primal_step, dual_step, t), theta, outside_theory)
    tau = metric.tau
    sigma = metric.sigma
    half = (1 + theta) / 2
    matrix = matrix_for_setup(problem)
    is_tall = matrix.shape[0] >= matrix.shape[1]
    gram = dense(matrix.T @ matrix if is_tall else matrix @ matrix.T)
    factor = cho_factor(np.eye(len(gram)) - half**2 * tau * sigma * gram)

    def iterate() -> Iterates:
        x, u = split_start(problem)
        pulled = problem.adjoint(u)
        while True:
            y, v, dual = _resolve(problem, x, u, pulled, metric)
            if is_tall:
                right = (y - x) / tau + problem.adjoint(u - v + half * sigma * dual)
                primal = tau * cho_solve(factor, right, check_finite=False)
                u = u + sigma * (dual + half * problem.linear(primal))
                pulled = problem.adjoint(u)
            else:
                primal = (y - x) / tau + problem.adjoint(u - v)
                u = u + sigma * cho_solve(factor, dual + half * tau * problem.linear(primal), check_finite=False)
                before, pulled = pulled, problem.adjoint(u)
                primal = tau * (primal + half * (pulled - before))
            x = x + primal
            yield Iterate(np.concatenate([y, v]), None, tau, state=np.concatenate([x, u]))

    return iterate()


@Declaration("variable-metric FBHF", ("fbhf",), check=check_steps, has_step_ratio=True)
def fbhf_variable_metric(
    problem: PrimalDual,
    primal_step: Positive | None = None,
    dual_step: Positive | None = None,
    metrics: Count = 3,
    relaxation: Fraction = 0.99,
    outside_theory: bool = False,
    t: Positive | None = None,
) -> Iterates:
    """FBHF with a metric that changes at every iteration and is never inverted (Theorem 4.2).

    z⁺ = z + λ_k(P_k(p − z) + B₂z − B₂p), with λ_k = relaxation/‖U_k‖. The theorem leaves the sequence free; here θ
    cycles through `metrics` equally spaced values from −1 to 1.

    Args:
        problem: The problem to solve.
        primal_step: The step τ.
        dual_step: The step σ. If only one step is given, the other equals it.
        metrics: How many metrics are used in turn.
        relaxation: The relaxation, as a share of the largest that the theory allows.
        outside_theory: Whether to run with parameters for which convergence is not proved.
        t: The square root of the ratio of the dual step to the primal step.
    """
    steps = Steps(primal_step, dual_step, t)
    cycle = [_metric(problem, steps, float(theta), outside_theory) for theta in np.linspace(-1, 1, metrics)]
    return _without_inverse(problem, itertools.cycle(cycle), relaxation)


@Declaration("primal-dual FBHF", ("fbhf",), check=check_steps, has_step_ratio=True)
def fbhf_primal_dual(
    problem: PrimalDual,
    primal_step: Positive | None = None,
    dual_step: Positive | None = None,
    theta: Extrapolation = 1.0,
    relaxation: Fraction = 0.99,
    outside_theory: bool = False,
    t: Positive | None = None,
) -> Iterates:
    """The primal-dual scheme of Corollary 5.2 with one dual block; θ = 1 is (6.10). `fbhf_blocks` takes several.

    y = prox_{τg}(x − τ(∇f(x) + Lᵀu)); v = prox_{σh*}(u + σL(y + θ(y − x)));
    x⁺ = x + λ((y − x)/τ + Lᵀ(u − v)); u⁺ = u + λ((v − u)/σ − θL(y − x)), with λ = relaxation/‖U‖.

    Args:
        problem: The problem to solve.
        primal_step: The step τ.
        dual_step: The step σ. If only one step is given, the other equals it.
        theta: The extrapolation θ.
        relaxation: The relaxation, as a share of the largest that the theory allows.
        outside_theory: Whether to run with parameters for which convergence is not proved.
        t: The square root of the ratio of the dual step to the primal step.
    """
    metric = _metric(problem, Steps(primal_step, dual_step, t), theta, outside_theory)
    return _without_inverse(problem, itertools.repeat(metric), relaxation)
