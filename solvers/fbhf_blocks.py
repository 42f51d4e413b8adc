"""FBHF's Gauss-Seidel primal-dual scheme (Theorem 5.1), and its incremental form (§6.2)."""

import itertools
import math

import numpy as np
from scipy.optimize import brentq

from problems.declaration import Declaration
from problems.linalg import spectral_norm, squared_row_norms
from problems.structures import Separable
from problems.types import Count, Fraction, NonNegative, Positive
from solvers.contract import Iterate, Iterates, matrix_for_setup, require
from solvers.fbhf_metric import Extrapolation
from solvers.parts.primal_dual import STEP_MARGIN, check_steps, descend, split_start

LOG_STEP_RANGE = 80  # the largest valid step is sought between exp(−80) and exp(80)


@Declaration("block FBHF", ("fbhf",), check=check_steps, has_step_ratio=True)
def fbhf_blocks(
    problem: Separable,
    blocks: Count = 4,
    primal_step: Positive | None = None,
    dual_step: Positive | None = None,
    theta: Extrapolation = 0.0,
    coupling: NonNegative = 1.0,
    relaxation: Fraction = 0.99,
    outside_theory: bool = False,
    t: Positive | None = None,
) -> Iterates:
    """The block Gauss-Seidel primal-dual scheme of Theorem 5.1.

    The rows of L form `blocks` blocks, and P₀₀ = I/τ, P_ii = I/σ, P_i0 = −(1 + θ)L_i, P_ij = coupling·τL_iL_jᵀ.
    Each block sees the new duals of those before it. coupling = 0 is Corollary 5.2. Given t, σ = t²τ.

    Args:
        problem: The problem to solve.
        blocks: The number of blocks.
        primal_step: The step τ.
        dual_step: The step σ. If only one step is given, the other equals it.
        theta: The extrapolation θ.
        coupling: The weight of the blocks P_ij.
        relaxation: The relaxation, as a share of the largest that the theory allows.
        outside_theory: Whether to run with parameters for which convergence is not proved.
        t: The square root of the ratio of the dual step to the primal step.
    """
    matrix = matrix_for_setup(problem)
    edges = np.linspace(0, matrix.shape[0], min(blocks, matrix.shape[0]) + 1).astype(int)
    parts = [slice(int(a), int(b)) for a, b in itertools.pairwise(edges)]
    norms, crossed = np.zeros((2, len(parts) + 1, len(parts) + 1))
    for i, rows in enumerate(parts, 1):
        norms[i, 0] = spectral_norm(matrix[rows])
        crossed[i, 1:i] = [coupling * spectral_norm(matrix[rows] @ matrix[other].T) for other in parts[: i - 1]]
    norms = norms + norms.T
    crossed = crossed + crossed.T

    def margin(tau: float, sigma: float) -> float:
        """Return a number that is positive exactly when (5.7) holds."""
        diagonal = np.diag([1 / tau, *len(parts) * [1 / sigma]])
        rho = np.linalg.eigvalsh(diagonal - ((1 + theta) * norms + tau * crossed) / 2)[0]
        skew = np.linalg.norm((1 - theta) * norms + tau * crossed, 2) / 2
        return float(rho - problem.smoothness / 4 - math.hypot(problem.smoothness / 4, skew))

    ratio = (t or 1.0) ** 2

    def largest_step() -> float:
        return math.exp(brentq(lambda u: margin(math.exp(u), ratio * math.exp(u)), -LOG_STEP_RANGE, LOG_STEP_RANGE))

    tau = primal_step or dual_step or STEP_MARGIN * largest_step()
    sigma = dual_step or ratio * tau
    require(margin(tau, sigma) > 0, "‖Σ‖² < ρ(ρ − 1/(2β)), condition (5.7), which needs smaller steps", outside_theory)
    rate = relaxation / float(1 / min(tau, sigma) + np.linalg.norm((1 + theta) * norms + tau * crossed, 2) / 2)

    def iterate() -> Iterates:
        x, u = split_start(problem)
        while True:
            y = descend(problem, x, problem.adjoint(u), tau)
            v = np.empty(u.size)
            u_next = np.empty(u.size)
            moved = np.zeros(x.size)
            at_y = problem.linear(y)
            for rows in parts:
                is_shifted = theta or (coupling and rows.start)
                shift = problem.linear_rows(theta * (y - x) - coupling * tau * moved, rows) if is_shifted else 0.0
                v[rows] = problem.dual_prox_rows(u[rows] + sigma * (at_y[rows] + shift), rows, sigma)
                u_next[rows] = u[rows] + rate * ((v[rows] - u[rows]) / sigma - shift)
                moved += problem.adjoint_rows(v[rows] - u[rows], rows)
            x = x + rate * ((y - x) / tau - moved)
            u = u_next
            yield Iterate(np.concatenate([y, v]), None, tau, state=np.concatenate([x, u]))

    return iterate()


@Declaration("incremental FBHF", ("fbhf",))
def fbhf_incremental(
    problem: Separable, step: Positive | None = None, relaxation: Fraction = 0.99, outside_theory: bool = False
) -> Iterates:
    """The incremental method (6.14): Theorem 5.1 with one row in each block, θ = 0, and all steps equal.

    An iteration is one compiled sweep over the data. The step must meet (6.15), to which a smooth term adds L_f/2.

    Args:
        problem: The problem to solve.
        step: The step, by default 99% of the largest that (6.15) allows.
        relaxation: The relaxation, as a share of the largest that the theory allows.
        outside_theory: Whether to run with parameters for which convergence is not proved.
    """
    squares = squared_row_norms(matrix_for_setup(problem))
    total = float(squares.sum())
    widest = float(squares.max())
    fixed = math.sqrt(total) + problem.smoothness / 2
    growing = total + float(np.ptp(squares)) / 2
    limit = 2 / (fixed + math.sqrt(fixed**2 + 4 * growing))
    sigma = step or STEP_MARGIN * limit
    require(sigma < limit, f"step < {limit:.6g}, condition (6.15)", outside_theory)
    rate = relaxation / (1 / sigma + math.sqrt(total) / 2 + sigma * (total + widest) / 2)

    def iterate() -> Iterates:
        x, u = split_start(problem)
        while True:
            y = descend(problem, x, problem.adjoint(u), sigma)
            v, coupled, moved = problem.sweep(y, u, sigma, sigma)
            x = x + rate * ((y - x) / sigma - moved)
            u = u + rate * ((v - u) / sigma + sigma * coupled)
            yield Iterate(np.concatenate([y, v]), None, sigma, state=np.concatenate([x, u]))

    return iterate()
