"""First steps that suit a problem in any units."""

import math

import numpy as np

from problems.kernels.vectors import distance
from problems.structures import Inclusion, Program
from problems.types import Vector

USUAL = 30  # an estimate within this factor of 1 is no better a guess than 1
MOST_TRIALS = 8
SETTLED = 4  # a step is found when its next estimate is within this factor
LEAP = 1e4  # the factor by which a step changes where F shows no slope, or no end to one


def one_or(estimate: float) -> float:
    """Return 1, unless the `estimate` shows that the problem has other units."""
    return estimate if 0 < estimate < 1 / USUAL or USUAL < estimate < math.inf else 1.0


def local_step(problem: Inclusion) -> float:
    """Return about the inverse of the Lipschitz constant of F near the start, from a few secants."""
    x = problem.start
    image = problem.forward(x)
    step = 1.0
    for _ in range(MOST_TRIALS):
        moved = problem.resolvent(x - step * image, step)
        change = distance(problem.forward(moved), image)
        if not change:
            step *= LEAP
            continue
        estimate = distance(moved, x) / change if change < math.inf else step / LEAP
        if step / SETTLED <= estimate <= step * SETTLED:
            return estimate
        step = estimate
    return step


def length_of(problem: Program, x: Vector, norms: Vector) -> float:
    """Return the usual distance from `x` to the bounds, or else to the constraints, whose slopes have `norms`."""
    gaps = np.concatenate([x - problem.lower, problem.upper - x])
    if not ((gaps > 0) & (gaps < math.inf)).any():
        gaps = np.abs(problem.constraints(x)) / norms
    known = gaps[(gaps > 0) & (gaps < math.inf)]
    return float(np.median(known)) if known.size else 1.0
