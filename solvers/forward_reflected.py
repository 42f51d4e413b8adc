"""Forward-reflected-backward splitting, and its form for three operators."""

import math
from typing import Any

import numpy as np

from problems.declaration import Declaration
from problems.kernels.vectors import distance
from problems.linalg import reciprocal
from problems.structures import Inclusion, Split
from problems.types import Fraction, Operator, Positive
from solvers.contract import Iterate, Iterates, at_most_one, require
from solvers.parts.correction import certificate
from solvers.parts.line_search import LARGEST_STEP, STEP_GROWTH, grown, trial_steps
from solvers.parts.primal_dual import STEP_MARGIN


@Declaration("forward-reflected-backward splitting", ("malitsky_tam",))
def forward_reflected(
    problem: Inclusion, step: Positive | None = None, theta: Fraction = 0.9, shrink: Fraction = 0.5
) -> Iterates:
    """Forward-reflected-backward splitting (Malitsky and Tam, 2020).

    x⁺ = J_γ(x − γFx − γ⁻(Fx − Fx⁻)). Without `step`, γ is the first to give 2γ‖Fx⁺ − Fx‖ ≤ θ‖x⁺ − x‖, backtracking
    from 1.1 times the last step.

    Args:
        problem: The problem to solve.
        step: A constant step γ, in place of the line search.
        theta: The line search's θ.
        shrink: The factor by which the line search multiplies a rejected step.
    """
    return _reflect(problem, problem.forward, None, step or 1.0, None if step else theta, shrink)


def _check(step: float | None, theta: float | None, **_: Any) -> None:
    at_most_one(step=step, theta=theta)


@Declaration(
    "forward-half-reflected-backward splitting",
    ("malitsky_tam",),
    check=_check,
    fair_setting="theta: [null, 0.1, 0.5, 0.9]",
    fair_if_set=("theta", "step"),
)
def forward_half_reflected(
    problem: Split, step: Positive | None = None, theta: Fraction | None = None, outside_theory: bool = False
) -> Iterates:
    """Forward-reflected-backward splitting with a cocoercive term that is not reflected (Malitsky and Tam, 2020).

    x⁺ = J_γ(x − γ(2B₂x − B₂x⁻ + B₁x)), with γ just below 2/(4L + 1/β). With `theta`, or where B₂ has no Lipschitz
    constant L, it searches on B₂ as `forward_reflected` does, with γ < 2β(1 − θ). That search is our extension. It
    keeps the decrease in the paper's proof, since θ takes the place of 2γL there.

    Args:
        problem: The problem to solve.
        step: The constant step γ, in place of the default.
        theta: The line search's θ. Where it has to search, the default is 0.5, or 0.9 if B₁ is constant.
        outside_theory: Whether to run with parameters for which convergence is not proved.
    """
    if not (theta or (step and outside_theory)):
        limit = 2 * reciprocal(4 * problem.monotone_lipschitz + 1 / problem.cocoercivity)
        require(not step or step < limit, f"step < 2/(4L + 1/β) = {limit:.6g}", outside_theory)
        step = step or (STEP_MARGIN * limit if limit < math.inf else 1.0)  # where F is constant, any step will do
    if step:
        return _reflect(problem, problem.monotone, problem.cocoercive, step, None)
    theta = theta or (0.9 if problem.cocoercivity == math.inf else 0.5)
    longest = STEP_MARGIN * 2 * problem.cocoercivity * (1 - theta)
    first = longest if longest < math.inf else 1.0
    return _reflect(problem, problem.monotone, problem.cocoercive, first, theta, longest=min(longest, LARGEST_STEP))


def _reflect(
    problem: Inclusion,
    reflected: Operator,
    rest: Operator | None,
    first: float,
    theta: float | None,
    shrink: float = 0.5,
    longest: float = LARGEST_STEP,
) -> Iterates:
    """Run the method for F = `reflected` + `rest`. Without `theta`, the step is constant."""
    x = problem.start
    at_x = reflected(x)
    whole = at_x + rest(x) if rest else at_x
    reflection = np.zeros(x.size)
    while True:
        for trials, gamma in trial_steps(first, shrink):  # noqa: B007
            z = x - gamma * whole - reflection
            p = problem.resolvent(z, gamma)
            at_p = reflected(p)
            if not theta or 2 * gamma * distance(at_p, at_x) <= theta * distance(p, x):
                break
        reflection = gamma * (at_p - at_x)
        x = p
        at_x = at_p
        whole = at_x + rest(x) if rest else at_x
        first = grown(gamma, STEP_GROWTH, longest) if theta else gamma
        yield Iterate(x, certificate(z, x, whole, gamma), gamma, trials if theta else 0)
