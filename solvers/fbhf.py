"""The forward-backward-half-forward algorithm."""

import math
from typing import Any

from problems.declaration import Declaration
from problems.errors import Unsuitable
from problems.kernels.vectors import add_multiple
from problems.structures import Split
from problems.types import AtLeastOne, Fraction, Positive
from solvers.contract import Iterate, Iterates, at_most_one, require
from solvers.parts.line_search import LARGEST_STEP, LipschitzSearch, grown
from solvers.parts.primal_dual import STEP_MARGIN


def _check(
    theta: float,
    epsilon: float | None,
    step: float | None,
    delta: float | None,
    growth: float | None,
    outside_theory: bool,
    **_: Any,
) -> None:
    at_most_one(step=step, delta=delta, growth=growth)
    require(delta is None or delta < 4, "delta < 4", outside_theory)
    if step is None and delta is None and epsilon is not None:
        require(theta**2 < 1 - epsilon, f"theta < √(1 − epsilon) = {math.sqrt(1 - epsilon):.4g}", outside_theory)


@Declaration(
    "FBHF", ("fbhf",), check=_check, fair_setting="growth: 1.1, shrink: 0.5", fair_if_set=("growth", "step", "delta")
)
def fbhf(
    problem: Split,
    theta: Fraction = 0.316,
    epsilon: Fraction | None = 0.88,
    shrink: Fraction = 0.9,
    step: Positive | None = None,
    delta: Positive | None = None,
    outside_theory: bool = False,
    growth: AtLeastOne | None = None,
    shrink_first: bool = True,
) -> Iterates:
    """Forward-backward-half-forward splitting (Briceño-Arias and Davis, 2018, Theorem 2.3).

    x = J_γ(z − γ(B₁ + B₂)z); z⁺ = P_X(x + γ(B₂z − B₂x)), with X = dom C. γ is the first of 2βε·shrink^j, j ≥ 1,
    with γ‖B₂z − B₂x‖ ≤ θ‖z − x‖; where β is infinite, 2βε is replaced by 1. It has no certificate, which would cost a
    second B₁.

    Args:
        problem: The problem to solve.
        theta: The line search's θ. The theory needs θ² < 1 − ε.
        epsilon: The paper's ε, which sets the first trial. None takes 99% of the largest that θ allows.
        shrink: The factor by which the line search multiplies a rejected step.
        step: A constant step γ, in place of the line search.
        delta: Sets the constant step γ = δβ/(1 + √(1 + 16β²L²)).
        outside_theory: Whether to run with parameters for which convergence is not proved.
        growth: Makes each later search start from this multiple of the last step, but from no more than 2βε.
        shrink_first: Whether the search begins at j = 1, as printed, or else at j = 0. The paper's counts fit j = 0.
    """
    if epsilon is None:
        epsilon = STEP_MARGIN * (1 - theta**2)
    longest = 2 * problem.cocoercivity * epsilon
    if step or delta:
        inverse = 1 / problem.cocoercivity
        limit = 4 / (inverse + math.hypot(inverse, 4 * problem.monotone_lipschitz))
        if delta and limit == 0:
            raise Unsuitable("`delta` needs a Lipschitz B₂, which this problem lacks; leave it out")
        first = step or (delta or 0) * limit / 4
        theta = math.inf
        require(first < limit, f"step < χ = {limit:.6g}", outside_theory)
    else:
        first = (shrink if shrink_first else 1) * (longest if longest < math.inf else 1.0)
    z = problem.start
    search = LipschitzSearch(problem, problem.monotone, shrink, theta)
    while True:
        at_z = problem.monotone(z)
        direction = problem.cocoercive(z) + at_z
        trials, gamma, _, x, at_x = search.find(z, at_z, direction, first)
        z = problem.project(add_multiple(x, gamma, at_z - at_x))
        if growth:
            first = grown(gamma, growth, min(longest, LARGEST_STEP))
        yield Iterate(x, None, gamma, trials, z)
