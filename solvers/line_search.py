"""Backtracking, always bounded."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from problems.linalg import kernel
from problems.prox import add_multiple
from problems.structures import Inclusion
from problems.types import Vector
from solvers.contract import SolverStopped

LARGEST_STEP = 1e12  # a step that may grow stops here, since at a solution nothing else would stop it


def trial_steps(first: float, shrink: float) -> Iterator[tuple[int, float]]:
    """The number of each trial and its step. Running out of them stops the solver."""
    step, trials = first, 0
    while trials < 10_000 and step > 1e-40 * min(first, 1.0):
        trials += 1
        yield trials, step
        step *= shrink
    raise SolverStopped(
        f"the line search accepted no step from {first:.3g} down to {step:.3g} in {trials} trials; "
        "check that the operator is finite and continuous"
    )


@kernel
def distance(a: Vector, b: Vector) -> float:
    total = 0.0
    for i in range(a.size):
        total += (a[i] - b[i]) ** 2
    return math.sqrt(total)


def lipschitz_search(
    problem: Inclusion, operator: Callable[[Vector], Vector], x: Vector, at_x: Vector, direction: Vector,
    first: float, shrink: float, theta: float,
) -> tuple[int, float, Vector, Vector, Vector]:  # fmt: skip
    """The first γ with γ‖Bx − Bp‖ ≤ θ‖x − p‖, where p = J_γ(z) and z = x − γ·direction. θ = ∞ accepts `first`.

    Returns the number of trials, γ, z, p and Bp.
    """
    for trials, step in trial_steps(first, shrink):
        z = add_multiple(x, -step, direction)
        p = problem.resolvent(z, step)
        at_p = operator(p)
        if theta == math.inf:
            return 0, step, z, p, at_p
        if step * distance(at_x, at_p) <= theta * distance(x, p) < math.inf:
            break
        if trials == 1 and not np.isfinite(direction).all():
            raise FloatingPointError("the operator is not finite at the iterate")
    return trials, step, z, p, at_p
