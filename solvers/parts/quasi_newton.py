"""Limited-memory BFGS on a box: the two-loop recursion, restricted to the variables that are free to move."""

import math

import numpy as np

from problems.kernels.compiling import kernel
from problems.types import Vector

LEAST_COSINE = 1e-8  # a pair whose vectors are nearer to a right angle is skipped
LONG_MEMORY = 50  # pairs; so many save evaluations of F, but cost time where F is cheap


class Memory:
    """The most recent moves of x and changes of the gradient."""

    def __init__(self, size: int, pairs: int, scale: float) -> None:
        self.moves = np.empty((pairs, size))
        self.changes = np.empty((pairs, size))
        self.count = 0
        self.scale = scale

    def remember(self, move: Vector, change: Vector) -> None:
        slot = self.count % len(self.moves)
        self.moves[slot] = move
        self.changes[slot] = change
        self.count += 1

    def direction(self, gradient: Vector, free: Vector, most: int | None = None) -> Vector:
        """Return the quasi-Newton direction in the variables where `free` is 1, from at `most` so many pairs."""
        kept = min(self.count, len(self.moves), most or self.count)
        direction, self.scale = _two_loops(self.moves, self.changes, self.count, kept, gradient, free, self.scale)
        return direction


@kernel
def free_variables(x: Vector, gradient: Vector, lower: Vector, upper: Vector) -> tuple[Vector, float]:
    """Return a mask of the free variables, and the norm of the gradient over them.

    The mask is 0 where a bound holds the variable against the gradient, and 1 elsewhere.
    """
    free = np.empty(x.size)
    squares = 0.0
    for j in range(x.size):
        held = (x[j] <= lower[j] and gradient[j] > 0) or (x[j] >= upper[j] and gradient[j] < 0)
        free[j] = 0.0 if held else 1.0
        squares += free[j] * gradient[j] ** 2
    return free, math.sqrt(squares)


@kernel
def _two_loops(
    moves: Vector, changes: Vector, count: int, kept: int, gradient: Vector, free: Vector, scale: float
) -> tuple[Vector, float]:
    pairs = len(moves)
    q = -gradient * free
    is_scaled = False
    inverse = np.zeros(kept)
    alpha = np.zeros(kept)
    for age in range(kept):
        s = moves[(count - 1 - age) % pairs]
        y = changes[(count - 1 - age) % pairs]
        sy = yy = ss = sq = 0.0
        for j in range(q.size):
            sy += free[j] * s[j] * y[j]
            yy += free[j] * y[j] * y[j]
            ss += free[j] * s[j] * s[j]
            sq += s[j] * q[j]
        if sy > LEAST_COSINE * math.sqrt(ss * yy):  # on the free variables, a pair may have lost its curvature
            inverse[age] = 1 / sy
            alpha[age] = sq / sy
            if not is_scaled:
                scale = sy / yy
                is_scaled = True
            weight = alpha[age]
            for j in range(q.size):
                q[j] -= weight * free[j] * y[j]
    q *= scale
    for age in range(kept - 1, -1, -1):
        s = moves[(count - 1 - age) % pairs]
        y = changes[(count - 1 - age) % pairs]
        yq = 0.0
        for j in range(q.size):
            yq += y[j] * q[j]
        weight = alpha[age] - inverse[age] * yq
        for j in range(q.size):
            q[j] += weight * free[j] * s[j]
    return q, scale
