"""The stochastic proximal gradient method, two ways to reduce its variance, and one with momentum.

Their theory needs each F_i to be 1/L_i-cocoercive, as the gradient of a convex function is. Both ways to reduce the
variance then converge for γ < 1/(2L_S). At a solution x*, let Δx = F_S x − F_S x*, and let w be the point that is kept.
A step lowers E‖x − x*‖² by at least (2γ/L_S)·E‖Δx‖², and its noise raises it by at most 2γ²(E‖Δx‖² + E‖Δw‖²). Over the
whole run the two means are alike, since w is an earlier x.
"""

import itertools
import math
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from problems.declaration import Declaration
from problems.errors import Unsuitable
from problems.structures import FiniteSum
from problems.types import Count, Positive, Probability, Share
from solvers.contract import Iterate, Iterates, require
from solvers.parts.sampling import batch_smoothness, batches, check_delta

LARGEST_DELTA = 1.5  # at which δ/(3L_S) reaches the limit
LARGEST_TABLE = 2**28  # numbers, which take 2 GB


def _constant_step(problem: FiniteSum, batch: int, step: float | None, delta: float | None, is_free: bool) -> float:
    """Return the given `step`, which must lie within the theory unless it `is_free`, or else δ/(3L_S)."""
    if step and is_free:
        return step
    usual = 1 / (3 * batch_smoothness(problem, batch))
    require(not step or step < LARGEST_DELTA * usual, f"step < 1/(2L_S) = {LARGEST_DELTA * usual:.6g}", is_free)
    return step or (delta or 1) * usual


_declared = partial(
    Declaration,
    check=partial(check_delta, LARGEST_DELTA),
    fair_setting="delta: [1, 2, 4, 8], outside_theory: true",
    fair_if_set=("delta", "step"),
    samples=True,
)


@_declared("the stochastic gradient method", ("robbins_monro",))
def sgd(
    problem: FiniteSum,
    batch: Count = 10,
    delta: Positive | None = None,
    step: Positive | None = None,
    decay: Share = 0.5,
    outside_theory: bool = False,
    seed: int = 0,
) -> Iterates:
    """Stochastic proximal gradient method (Robbins and Monro, 1951).

    x⁺ = J_γ(x − γF_S x), where F_S is the mean over a random batch S, and γ = γ₀/(1 + epochs)^decay. Its error falls
    only as fast as γ does, unless all the terms agree at the solution.

    Args:
        problem: The problem to solve.
        batch: The number of terms in S. They are drawn independently.
        delta: Sets γ₀ = δ/(3L_S), where L_S = max L_i/|S| + (1 − 1/|S|)L. The default is 1.
        step: γ₀ itself.
        decay: How fast the step shrinks. At 0 it is constant.
        outside_theory: Whether to run with parameters for which convergence is not proved.
        seed: The seed of the batches.
    """
    first = _constant_step(problem, batch, step, delta, outside_theory)
    share = batch / problem.samples
    x = problem.start
    for k, rows in enumerate(batches(np.random.default_rng(seed), problem.samples, batch)):
        gamma = first / (1 + k * share) ** decay
        x = problem.resolvent(x - gamma * problem.sample_forward(x, rows), gamma)
        yield Iterate(x, None, gamma)


@_declared("loopless SVRG", ("kovalev",))
def svrg(
    problem: FiniteSum,
    batch: Count = 10,
    delta: Positive | None = None,
    step: Positive | None = None,
    refresh: Probability | None = None,
    outside_theory: bool = False,
    seed: int = 0,
) -> Iterates:
    """Stochastic variance-reduced gradient method, without an outer loop (Kovalev, Horváth and Richtárik, 2020).

    x⁺ = J_γ(x − γ(F_S x − F_S w + Fw)), and then w ← x with probability p.

    Args:
        problem: The problem to solve.
        batch: The number of terms in the batch S. They are drawn independently.
        delta: Sets γ = δ/(3L_S), where L_S = max L_i/|S| + (1 − 1/|S|)L. The default is 1.
        step: γ itself.
        refresh: The probability p. The default is |S|/N.
        outside_theory: Whether to run with parameters for which convergence is not proved.
        seed: The seed of the random numbers.
    """
    gamma = _constant_step(problem, batch, step, delta, outside_theory)
    p = refresh or batch / problem.samples
    draw = np.random.default_rng(seed)
    x = w = problem.start
    at_w = problem.forward(w)
    for rows in batches(draw, problem.samples, batch):
        direction = problem.sample_forward(x, rows) - problem.sample_forward(w, rows) + at_w
        if draw.random() < p:
            w = x
            at_w = problem.forward(w)
        x = problem.resolvent(x - gamma * direction, gamma)
        yield Iterate(x, None, gamma)


@_declared("SAGA", ("defazio",))
def saga(
    problem: FiniteSum,
    batch: Count = 1,
    delta: Positive | None = None,
    step: Positive | None = None,
    outside_theory: bool = False,
    seed: int = 0,
) -> Iterates:
    """SAGA (Defazio, Bach and Lacoste-Julien, 2014).

    x⁺ = J_γ(x − γ(mean over S of (F_i x − t_i) + mean of all t_i)), and then t_i ← F_i x for each i in the batch S. The
    table t starts at 0. It holds a whole vector for each term, since the oracle does not show a linear model as such.

    Args:
        problem: The problem to solve.
        batch: The number of terms in S. They are drawn independently.
        delta: Sets γ = δ/(3L_S), where L_S = max L_i/|S| + (1 − 1/|S|)L. The default is 1.
        step: γ itself.
        outside_theory: Whether to run with parameters for which convergence is not proved.
        seed: The seed of the batches.
    """
    x = problem.start
    count = problem.samples
    if count * x.size > LARGEST_TABLE:
        raise Unsuitable(f"its table of {count} × {x.size} numbers would take over 2 GB; `svrg` needs none")
    gamma = _constant_step(problem, batch, step, delta, outside_theory)
    table = np.zeros((count, x.size))
    mean = np.zeros(x.size)
    for rows in batches(np.random.default_rng(seed), count, batch):
        direction = mean.copy()
        for k, stale in enumerate(table[rows]):
            fresh = problem.sample_forward(x, rows[k : k + 1])
            direction += (fresh - stale) / batch
            mean += (fresh - table[rows[k]]) / count  # not `stale`, since a term may be drawn twice
            table[rows[k]] = fresh
        x = problem.resolvent(x - gamma * direction, gamma)
        yield Iterate(x, None, gamma)


def _check_katyusha(delta: float, outside_theory: bool, **_: Any) -> None:
    require(delta <= 1, "delta ≤ 1", outside_theory)


@_declared(
    "Katyusha",
    ("allen_zhu",),
    check=_check_katyusha,
    fair_setting="delta: [2, 4, 8], momentum: [0.3, 0.5], outside_theory: true",
    fair_if_set=("delta", "momentum"),
)
def katyusha(
    problem: FiniteSum,
    batch: Count = 10,
    delta: Positive = 1.0,
    momentum: Annotated[float, Field(gt=0, le=0.5)] | None = None,
    outside_theory: bool = False,
    seed: int = 0,
) -> Iterates:
    """Katyusha (Allen-Zhu, 2018), which is SVRG with momentum, in its form that needs no strong convexity.

    x = τ₁z + τ₂w + (1 − τ₁ − τ₂)v; z⁺ = J_α(z − α(F_S x − F_S w + Fw)); v⁺ = x + τ₁(z⁺ − z). Here τ₂ = ½ and
    α = δ/(3τ₁L_S). After each round of 2N/|S| steps, w becomes the mean of that round's v. In round s, τ₁ = 2/(s + 4).

    Args:
        problem: The problem to solve.
        batch: The number of terms in the batch S. They are drawn independently.
        delta: The δ in the step, where L_S = max L_i/|S| + (1 − 1/|S|)L.
        momentum: A floor on τ₁. For a μ-strongly convex sum, the paper keeps τ₁ at min{√(2Nμ/(3L_S)), ½}.
        outside_theory: Whether to run with parameters for which convergence is not proved.
        seed: The seed of the batches.
    """
    gamma = delta / (3 * batch_smoothness(problem, batch))
    length = math.ceil(2 * problem.samples / batch)
    drawn = batches(np.random.default_rng(seed), problem.samples, batch)
    v = z = w = problem.start
    for s in itertools.count():
        tau = max(2 / (s + 4), momentum or 0.0)
        alpha = gamma / tau
        at_w = problem.forward(w)
        total = np.zeros(w.size)
        for rows in itertools.islice(drawn, length):
            pulled = w / 2 + (0.5 - tau) * v
            x = tau * z + pulled
            direction = problem.sample_forward(x, rows) - problem.sample_forward(w, rows) + at_w
            z = problem.resolvent(z - alpha * direction, alpha)
            v = tau * z + pulled
            total += v
            yield Iterate(v, None, alpha)
        w = total / length
