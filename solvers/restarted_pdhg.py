"""PDHG with Halpern anchoring, restarts and primal-dual balancing."""

import itertools
import math

import numpy as np

from problems.declaration import Declaration
from problems.linalg import norm
from problems.structures import PrimalDual
from solvers.contract import Iterate, Iterates
from solvers.parts.primal_dual import condat_vu_step, finite_smoothness, gradient, split_start
from solvers.parts.restarts import is_epoch_over, rebalanced


@Declaration("restarted Halpern PDHG", ("lu_yang", "halpern", "condat", "vu"))
def restarted_pdhg(problem: PrimalDual) -> Iterates:
    """Restarted Halpern iteration on the Condat-Vũ map T, with the ratio of the steps rebalanced at each restart.

    z⁺ = (k·Rz + z⁰)/(k + 1), where R = 2T − I if f = 0, and T otherwise. It restarts when the fixed-point residual
    has fallen fivefold, or the epoch is a third of the run. t = √(σ/γ) then moves halfway, in logarithms, to the
    ratio of the distances that y and x have travelled. Each epoch has a proof; the rebalancing has none.

    With f = 0, this is Lu and Yang's r²HPDHG (2024), without their scaling of the data. Otherwise it has no
    certificate, which would cost a second gradient.

    Args:
        problem: The problem to solve.
    """
    x, y = split_start(problem)
    size = problem.linear_norm
    half = finite_smoothness(problem) / 2
    reflection = 1.0 if problem.has_smooth_term else 2.0
    state = [x, y, problem.linear(x), problem.adjoint(y)]
    t = 1.0
    done = 0
    while True:
        gamma = condat_vu_step(half, size, t)
        sigma = t * t * gamma
        anchor = state
        first = 0.0
        for k in itertools.count(1):
            x, y, image, pulled = state
            p = problem.prox(x - gamma * (gradient(problem, x) + pulled), gamma)
            at_p = problem.linear(p)
            v = problem.dual_prox(y + sigma * (2 * at_p - image), sigma)
            mapped = [p, v, at_p, problem.adjoint(v)]
            primal = (x - p) / gamma + mapped[3] - pulled
            dual = (y - v) / sigma + at_p - image
            certificate = None if problem.has_smooth_term else math.hypot(norm(primal), norm(dual))
            yield Iterate(np.concatenate([p, v]), certificate, gamma)
            residual = math.sqrt(max(primal.dot(x - p) + dual.dot(y - v), 0.0))
            first = first or residual
            done += 1
            if is_epoch_over(residual, first, k, done):
                break
            state = [
                (k * (a + reflection * (b - a)) + c) / (k + 1) for a, b, c in zip(state, mapped, anchor, strict=True)
            ]
        state = mapped
        t = rebalanced(t, (anchor[0], anchor[1]), (p, v), least=half / (2 * size))
