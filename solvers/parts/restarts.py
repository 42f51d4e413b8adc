"""When a primal-dual method restarts, and how it then changes the ratio of its steps."""

import math

from problems.kernels.vectors import distance
from problems.linalg import norm
from problems.types import Vector

RESTART_FALL = 5  # an epoch ends when the residual has been divided by this
EPOCH_DIVISOR = 3  # or when it is a third of the run
LEAST_MOVE = 1e-13  # a shorter relative move is rounding, and says nothing of the ratio of the steps


def is_epoch_over(residual: float, first: float, length: int, done: int) -> bool:
    """Tell whether to end an epoch that began at the residual `first`, and has `length` of the `done` iterations."""
    return residual <= first / RESTART_FALL or EPOCH_DIVISOR * length >= done


def rebalanced(t: float, before: tuple[Vector, Vector], after: tuple[Vector, Vector], least: float) -> float:
    """Move t = √(σ/γ) halfway, in logarithms, to the ratio of the distances that y and x have travelled.

    Below `least`, γ is already near 2/L_f, and a smaller t would only starve the dual step.
    """
    x, y = after
    along = distance(x, before[0])
    across = distance(y, before[1])
    if min(across / (1 + norm(y)), along / (1 + norm(x))) > LEAST_MOVE:
        return max(math.sqrt(t * across / along), least)
    return t
