"""The extragradient method with variance reduction."""

import math
from functools import partial

import numpy as np

from problems.declaration import Declaration
from problems.structures import FiniteSum
from problems.types import Count, Positive, Probability
from solvers.contract import Iterate, Iterates, require
from solvers.parts.primal_dual import STEP_MARGIN
from solvers.parts.sampling import batches, check_delta, mean_square_sampling


@Declaration(
    "the extragradient method with variance reduction",
    ("alacaoglu_malitsky",),
    check=partial(check_delta, 1.0),
    fair_setting="delta: [0.99, 3, 9, 27], outside_theory: true",
    fair_if_set=("delta", "step"),
    samples=True,
)
def vr_extragradient(
    problem: FiniteSum,
    batch: Count = 1,
    delta: Positive | None = None,
    step: Positive | None = None,
    refresh: Probability | None = None,
    outside_theory: bool = False,
    seed: int = 0,
) -> Iterates:
    """Extragradient method with variance reduction (Alacaoglu and Malitsky, 2021). F need only be monotone.

    x̄ = (1 − p)x + pw; u = J_γ(x̄ − γFw); x⁺ = J_γ(x̄ − γ(Fw + F_S u − F_S w)); and w ← x⁺ with probability p. It
    converges for γ < √p/L, where L is the Lipschitz constant of F_S in mean square.

    Args:
        problem: The problem to solve.
        batch: The number of terms in the batch S. A single term is drawn by importance, and more are drawn uniformly.
        delta: Sets γ = δ√p/L. The default is 0.99.
        step: γ itself.
        refresh: The probability p. The default is |S|/N, as in the authors' code for games.
        outside_theory: Whether to run with parameters for which convergence is not proved.
        seed: The seed of the random numbers.
    """
    count = problem.samples
    p = refresh or min(batch / count, 1.0)
    shares, lipschitz = mean_square_sampling(problem, batch)
    limit = math.sqrt(p) / lipschitz
    require(not step or step < limit, f"step < √p/L = {limit:.6g}", outside_theory)
    gamma = step or (delta or STEP_MARGIN) * limit
    draw = np.random.default_rng(seed)
    x = w = problem.start
    at_w = problem.forward(w)
    for rows in batches(draw, count, batch, shares):
        weight = 1.0 if shares is None else 1 / (count * shares[rows[0]])
        anchored = (1 - p) * x + p * w - gamma * at_w
        u = problem.resolvent(anchored, gamma)
        change = problem.sample_forward(u, rows) - problem.sample_forward(w, rows)
        x = problem.resolvent(anchored - gamma * weight * change, gamma)
        yield Iterate(x, None, gamma)
        if draw.random() < p:
            w = x
            at_w = problem.forward(w)
