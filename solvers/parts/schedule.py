"""Giving up on a method that falls behind, so that another can take over."""

import math
from collections.abc import Generator

import numpy as np

from problems.kernels.vectors import distance
from problems.linalg import norm
from problems.types import Vector
from solvers.contract import Iterate, Iterates

DIGITS = 6  # which a method must gain in each budget of iterations
GRACE = 0.2  # the share of the first budget in which it need not gain any


def _move(before: Vector, after: Vector, size: int | None) -> float:
    if size is None:
        return distance(after, before)
    blocks = zip(np.split(before, [size]), np.split(after, [size]), strict=True)
    return math.hypot(*(distance(new, old) / (max(norm(new), norm(old)) or 1.0) for old, new in blocks))


def on_schedule(
    iterates: Iterates, start: Vector, budget: float, size: int | None = None
) -> Generator[Iterate, None, Vector]:
    """Pass on the `iterates` from a `start` while they gain DIGITS in each `budget` of them. Return the last point.

    The gain is that of the least certificate so far, or of the shortest move if the method has no certificate.
    Multipliers have other units than x. So if x has a `size`, each of the two moves is divided by its own norm.
    """
    point = start
    first = least = math.inf
    for k, iterate in enumerate(iterates, 1):
        yield iterate
        error = _move(point, iterate.point, size) if iterate.certificate is None else iterate.certificate
        point = iterate.point
        if k == 1:  # the first move may only lead to the domain
            continue
        least = min(least, error)
        first = least if k == 2 else first
        if not least < first * 0.1 ** (DIGITS * (k / budget - GRACE)):
            break
    return point
