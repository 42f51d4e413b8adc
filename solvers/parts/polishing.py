"""Solving a QP on a guess at its active limits."""

import numpy as np

from problems.kernels.compiling import kernel
from problems.types import Vector
from solvers.parts.factors import Factors, solve_in_place
from solvers.parts.halpern import SIGMA, Point, residuals
from solvers.parts.saddle_system import Scaled, product

FIRM = 1e8  # the penalty of an active limit
SLACK = 1e-30  # the penalty of any other
MOST_REFINEMENTS = 12


def penalties(qp: Scaled, point: Point) -> Vector:
    return np.where((point.y != 0) | (qp.lower == qp.upper), FIRM, SLACK)


@kernel
def refine(qp: Scaled, factors: Factors, rho: Vector, guess: Point) -> tuple[Point, int, int]:
    """Run the proximal method of multipliers from the guess, for as long as its residual halves.

    Return the result as the next guess, the number of solves, and the number of limits that enter or leave.
    """
    n = guess.x.size
    is_held = rho == FIRM
    x = guess.x.copy()
    z = guess.z
    y = guess.y.copy()
    for j in range(n):
        x[j] = z[j] if is_held[j] else x[j]
    scratch = np.empty(z.size)
    last = np.inf
    solves = 0
    while solves < MOST_REFINEMENTS:
        v = residuals(qp, Point(x, z, y))
        for i in range(z.size):
            v[i] = 0.0 if is_held[i] == (i < n) else v[i]
        size = np.abs(v).max()
        if not size < last / 2:
            break
        solve_in_place(factors, v, scratch)
        for j in range(n):
            x[j] += 0.0 if is_held[j] else v[j]
        for i in range(n, z.size):
            y[i] += v[i] if is_held[i] else 0.0
        last = size
        solves += 1
    image = product(qp, np.concatenate((x, y[n:])))
    y[:n] = -image[:n] - qp.q
    image[:n] = x
    z = z.copy()
    changes = 0
    for i in range(z.size):
        if not is_held[i]:
            z[i] = min(max(image[i], qp.lower[i]), qp.upper[i])
            y[i] = SIGMA * (image[i] - z[i])
            changes += y[i] != 0
        elif qp.lower[i] < qp.upper[i] and (y[i] > 0) != (z[i] == qp.upper[i]) and y[i] != 0:
            y[i] = 0.0
            changes += 1
    return Point(x, z, y), solves, changes
