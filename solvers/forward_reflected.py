"""Forward-reflected-backward splitting."""

import numpy as np

from problems.declaration import Declaration
from problems.kernels.vectors import distance
from problems.structures import Inclusion
from problems.types import Fraction, Positive
from solvers.contract import Iterate, Iterates
from solvers.parts.correction import certificate
from solvers.parts.line_search import STEP_GROWTH, grown, trial_steps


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
    x = problem.start
    first = step or 1.0
    at_x = problem.forward(x)
    reflection = np.zeros(x.size)
    while True:
        for trials, gamma in trial_steps(first, shrink):  # noqa: B007
            z = x - gamma * at_x - reflection
            p = problem.resolvent(z, gamma)
            at_p = problem.forward(p)
            if step or 2 * gamma * distance(at_p, at_x) <= theta * distance(p, x):
                break
        reflection = gamma * (at_p - at_x)
        x = p
        at_x = at_p
        first = step or grown(gamma, STEP_GROWTH)
        yield Iterate(x, certificate(z, x, at_x, gamma), gamma, 0 if step else trials)
