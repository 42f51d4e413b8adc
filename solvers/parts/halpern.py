"""The compiled steps of `restarted_admm`: Peaceman-Rachford on OSQP's splitting, drawn towards an anchor."""

import math
from typing import NamedTuple

import numpy as np

from problems.kernels.compiling import kernel
from problems.types import Vector
from solvers.parts.factors import Factors, solve_in_place
from solvers.parts.saddle_system import Scaled, product

SIGMA = 1e-8  # the proximal weight on x, which keeps the linear system quasi-definite
LOOK_EVERY = 10  # the number of steps between two computations of the fixed-point residual
# An epoch ends when the residual has fallen to the first share, or to the second and then risen again.
SUFFICIENT_DECAY = 0.2
NECESSARY_DECAY = 0.8


class Point(NamedTuple):
    x: Vector
    z: Vector  # x and Ax, within their limits
    y: Vector  # the multipliers of those limits


class Epoch(NamedTuple):
    """The state between two restarts.

    Its vectors are measured from the anchor, so that rounding errors shrink as the iterates settle.
    """

    anchor: Point
    lower: Vector
    upper: Vector
    base: Vector  # y/ρ, which is w at the anchor
    offset: Vector  # what the anchor leaves of the linear system
    x: Vector
    w: Vector


class Progress(NamedTuple):
    steps: int
    first: float  # the fixed-point residual at the epoch's first step
    last: float


@kernel
def shifts(rho: Vector, size: int) -> Vector:
    """Return what the penalties add to the diagonal of the linear system."""
    return np.concatenate((SIGMA + rho[:size], -1 / rho[size:]))


@kernel
def residuals(qp: Scaled, point: Point) -> Vector:
    """Return −(Px + q + Aᵀy) without the bounds' multipliers, followed by z − Ax."""
    n = point.x.size
    return np.concatenate((-qp.q, point.z[n:])) - product(qp, np.concatenate((point.x, point.y[n:])))


@kernel
def begin_epoch(qp: Scaled, anchor: Point, rho: Vector) -> Epoch:
    n = anchor.x.size
    base = anchor.y / rho
    offset = residuals(qp, anchor)
    offset[:n] += rho[:n] * (anchor.z[:n] - anchor.x)
    offset[n:] += base[n:]
    return Epoch(anchor, qp.lower - anchor.z, qp.upper - anchor.z, base, offset, np.zeros(n), base.copy())


@kernel
def _point(qp: Scaled, rho: Vector, epoch: Epoch, x: Vector, w: Vector) -> Point:
    z = epoch.anchor.z + w
    y = np.zeros(w.size)
    for i in range(w.size):
        if w[i] <= epoch.lower[i]:
            z[i] = qp.lower[i]
            y[i] = rho[i] * (w[i] - epoch.lower[i])
        elif w[i] >= epoch.upper[i]:
            z[i] = qp.upper[i]
            y[i] = rho[i] * (w[i] - epoch.upper[i])
    return Point(epoch.anchor.x + x, z, y)


@kernel
def advance(
    qp: Scaled, factors: Factors, rho: Vector, epoch: Epoch, progress: Progress, most: int, longest: int
) -> tuple[Point, Progress, bool]:
    """Take up to `most` steps. Return the last step's image, the progress, and whether the epoch is over."""
    anchor, lower, upper, base, offset, x, w = epoch
    n = x.size
    k, first, last = progress
    inverse = 1 / rho
    z = np.empty(w.size)
    v = np.empty(w.size)
    scratch = np.empty(w.size)
    apart = anchor.z[:n] - anchor.x
    end = k + most
    while True:
        k += 1
        for i in range(w.size):
            z[i] = min(max(w[i], lower[i]), upper[i])
        for i in range(n):
            v[i] = rho[i] * (2 * z[i] - w[i]) + SIGMA * x[i] + offset[i]
        for i in range(n, w.size):
            v[i] = 2 * z[i] - w[i] + offset[i]
        solve_in_place(factors, v, scratch)
        move = scratch  # z̃ − z
        for i in range(n):
            move[i] = v[i] - apart[i] - z[i]
        for i in range(n, w.size):
            move[i] = z[i] - w[i] + base[i] + v[i] * inverse[i]
        is_over = False
        if k == 1 or k % LOOK_EVERY == 0:
            now = math.sqrt((rho * move * move).sum() + SIGMA * ((v[:n] - x) ** 2).sum())
            first = now if k == 1 else first
            is_over = k > 1 and (
                not now > SUFFICIENT_DECAY * first or last < now <= NECESSARY_DECAY * first or k >= longest
            )
            last = now
        is_last = is_over or k >= end
        image = w + move if is_last else w
        share = k / (k + 1)
        for i in range(n):
            x[i] = share * (2 * v[i] - x[i])
        for i in range(w.size):
            w[i] = base[i] + share * (w[i] + 2 * move[i] - base[i])
        if is_last:
            return _point(qp, rho, epoch, v[:n], image), Progress(k, first, last), is_over
