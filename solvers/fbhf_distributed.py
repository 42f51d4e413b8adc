"""Distributed splitting over time-varying graphs: §6.3 of the FBHF paper."""

import itertools
import math

import numpy as np

from problems.declaration import Declaration
from problems.structures import Network
from problems.types import Positive
from solvers.contract import Iterate, Iterates, require
from solvers.parts.primal_dual import STEP_MARGIN

PRODUCT_MARGIN = 0.98  # by default, the product of the two steps is this share of its limit
PROBED_GRAPHS = 4  # each costs one exchange


def _graph_changes(problem: Network) -> bool:
    """Tell whether the first few graphs differ, by their products with one vector."""
    probe = np.random.default_rng(0).standard_normal(problem.primal_size)
    first = problem.exchange(probe, 0)
    return any(not np.array_equal(first, problem.exchange(probe, time)) for time in range(1, PROBED_GRAPHS))


@Declaration("distributed FBHF", ("fbhf",))
def fbhf_distributed(
    problem: Network,
    corrected: bool = True,
    primal_step: Positive | None = None,
    dual_step: Positive | None = None,
    outside_theory: bool = False,
) -> Iterates:
    """Consensus over changing graphs, in which an agent reads only its neighbours' values.

    The paper applies I − μP_k(I − S_k) to (x, y), where S_k is a Condat-Vũ step on graph k. Its fixed points depend
    on the graph, so it stalls when the graph changes. `corrected` runs x⁺ = prox(x − γw),
    w⁺ = w + τL_k(2x⁺ − x) instead. On one graph that is Condat-Vũ for the constraint L^½x = 0, with w = L^½y, and it
    converges for γτ‖L‖ < 1. On changing graphs it has no proof. There it has been stable with its default steps, but
    it can diverge with others that meet the same condition, so any other steps need `outside_theory`.

    Args:
        problem: The problem to solve.
        corrected: Whether to run the corrected method, or else the paper's.
        primal_step: The step γ.
        dual_step: The step τ.
        outside_theory: Whether to run with parameters for which convergence is not proved.
    """
    largest = problem.laplacian_norm
    bound = largest if corrected else largest**2
    gamma = primal_step or STEP_MARGIN / (bound * dual_step if dual_step else math.sqrt(bound))
    tau = dual_step or PRODUCT_MARGIN / (bound * gamma)
    require(gamma * tau * bound < 1, f"primal_step·dual_step < {1 / bound:.6g}", outside_theory)
    if corrected and (primal_step or dual_step) and not outside_theory:
        require(not _graph_changes(problem), "one graph, and on changing graphs these steps can diverge", False)
    mu = 1 / (1 / min(gamma, tau) + largest)
    x, y = np.split(problem.start, 2)
    for k in itertools.count():
        w = y if corrected else problem.exchange(y, k)
        p = problem.prox(x - gamma * w, gamma)
        change = tau * problem.exchange(2 * p - x, k)
        if corrected:
            x = p
            y = y + change
        else:
            x = x + mu * ((p - x) / gamma - problem.exchange(change, k))
            y = y + mu * problem.exchange(p, k)
        yield Iterate(np.concatenate([p, w]), None, gamma)
