"""The compiled steps of `interior_point`.

The limits apply to w, which is x followed by the values of the rows. Each finite limit of an inequality has a slack
s > 0 and a multiplier z > 0. An equality has no slack, and a multiplier of any sign.
"""

from typing import NamedTuple

import numpy as np

from problems.kernels.compiling import kernel
from problems.linalg import TINY
from problems.types import Matrix, Vector
from solvers.parts.factors import Factors, solve_in_place
from solvers.parts.saddle_system import Scaled, product

UNLIMITED = 1e-30  # the weight of an entry of w without limits
MOST_REFINEMENTS = 5
REFINED = 1e-8  # a linear solve is refined until it leaves this share of its right-hand side
REFINEMENT_GAIN = 5  # and only for as long as each refinement divides that share by this
TO_BOUNDARY = 0.995  # a step goes this share of the way to where a slack or a multiplier would be 0


class Limits(NamedTuple):
    """The finite limits of the inequalities, each of which is sign·w[entry] ≤ value, and the equalities."""

    entries: Matrix
    signs: Vector
    values: Vector
    equalities: Matrix


class Point(NamedTuple):
    """An iterate, or a direction."""

    x: Vector
    free: Vector  # the multipliers of the equalities
    s: Vector
    z: Vector


class Residuals(NamedTuple):
    dual: Vector  # the gradient of the Lagrangian
    equalities: Vector
    inequalities: Vector
    error: float  # the largest of these and of the gap, each over the size of its terms


def limits_of(qp: Scaled) -> Limits:
    is_equality = qp.lower == qp.upper
    below = np.flatnonzero(np.isfinite(qp.lower) & ~is_equality)
    above = np.flatnonzero(np.isfinite(qp.upper) & ~is_equality)
    signs = np.repeat([-1.0, 1.0], [below.size, above.size])
    values = np.concatenate([-qp.lower[below], qp.upper[above]])
    equalities = np.flatnonzero(is_equality).astype(np.uint32)
    return Limits(np.concatenate([below, above]).astype(np.uint32), signs, values, equalities)


@kernel
def multipliers(limits: Limits, point: Point, size: int) -> Vector:
    """Return the multiplier of each entry of w, which is positive at an upper limit."""
    y = np.zeros(size)
    for k, i in enumerate(limits.equalities):
        y[i] = point.free[k]
    for k, i in enumerate(limits.entries):
        y[i] += limits.signs[k] * point.z[k]
    return y


@kernel
def residuals(qp: Scaled, limits: Limits, point: Point, y: Vector, image: Vector) -> Residuals:
    """Return the residuals. The `image` is the gradient without q and the bounds, followed by the rows' values."""
    n = point.x.size
    w = np.concatenate((point.x, image[n:]))
    dual = image[:n] + qp.q + y[:n]
    equalities = w[limits.equalities] - qp.upper[limits.equalities]
    inequalities = limits.signs * w[limits.entries] + point.s - limits.values
    sizes = np.abs(image[:n]) + np.abs(qp.q) + np.abs(y[:n])
    errors = (
        np.abs(np.concatenate((equalities, inequalities, np.zeros(1)))).max() / (1 + np.abs(w).max()),
        np.abs(dual).max() / (1 + sizes.max()),
        (point.s * point.z).sum() / (1 + (sizes * np.abs(point.x)).sum()),
    )
    return Residuals(dual, equalities, inequalities, np.array(errors).max())


@kernel
def bent(limits: Limits, at: Residuals, bend: Vector) -> Residuals:
    """Return the residuals with `bend` added to the gradient and to the rows' values."""
    n = at.dual.size
    w = np.concatenate((np.zeros(n), bend[n:]))
    return Residuals(at.dual + bend[:n], at.equalities, at.inequalities + limits.signs * w[limits.entries], at.error)


@kernel
def diagonal(limits: Limits, point: Point, size: int, rho: float, delta: float) -> Vector:
    """Return what the barrier and the proximal terms add to the diagonal of the linear system."""
    n = point.x.size
    weights = np.full(size, UNLIMITED)
    for i in limits.equalities:
        weights[i] = 1 / delta
    for k, i in enumerate(limits.entries):
        weights[i] += 1 / (point.s[k] / point.z[k] + delta)
    return np.concatenate((weights[:n] + rho, -1 / weights[n:]))


@kernel
def _refined(qp: Scaled, factors: Factors, shifts: Vector, target: Vector) -> tuple[Vector, float, int]:
    """Solve the linear system. Return the solution, the share of the `target` that it leaves, and the solves."""
    scratch = np.empty(target.size)
    units = 1 / np.maximum(np.abs(shifts), 1.0)
    size = max(np.abs(units * target).max(), TINY)
    best = np.zeros(target.size)
    left = target.copy()
    least = np.inf
    for solves in range(1, MOST_REFINEMENTS + 2):  # noqa: B007
        solve_in_place(factors, left, scratch)
        trial = best + left
        left = target - product(qp, trial) - shifts * trial
        error = np.abs(units * left).max() / size
        is_slow = not error < least / REFINEMENT_GAIN
        if error < least:
            best = trial
            least = error
        if is_slow or error < REFINED:
            break
    return best, least, solves


@kernel
def direction(
    qp: Scaled, factors: Factors, shifts: Vector, limits: Limits, point: Point, at: Residuals, aim: Vector, delta: float
) -> tuple[Point, float, int]:
    """Return Newton's direction towards sz = `aim`, with the error and the number of solves of its linear system."""
    n = point.x.size
    weights = 1 / (point.s / point.z + delta)
    excess = at.inequalities + aim / point.z - point.s
    target = np.zeros(shifts.size)
    for k, i in enumerate(limits.equalities):
        target[i] = -at.equalities[k] / delta
    for k, i in enumerate(limits.entries):
        target[i] -= limits.signs[k] * weights[k] * excess[k]
    target[:n] -= at.dual
    target[n:] *= -shifts[n:]
    move, error, solves = _refined(qp, factors, shifts, target)
    dw = np.concatenate((move[:n], target[n:] - shifts[n:] * move[n:]))
    free = np.empty(limits.equalities.size)
    for k, i in enumerate(limits.equalities):
        free[k] = move[i] if i >= n else (move[i] + at.equalities[k]) / delta
    dz = weights * (limits.signs * dw[limits.entries] + excess)
    return Point(move[:n], free, (aim - point.s * dz) / point.z - point.s, dz), error, solves


@kernel
def longest_step(point: Point, move: Point) -> float:
    """Return the step along `move`, up to 1, that keeps the slacks and their multipliers positive."""
    step = 1 / TO_BOUNDARY
    for v, change in ((point.s, move.s), (point.z, move.z)):
        for k in range(v.size):
            if step * change[k] < -v[k]:
                step = -v[k] / change[k]
    return TO_BOUNDARY * step


@kernel
def moved(point: Point, move: Point) -> Point:
    """Return the point at the longest step along `move`."""
    step = longest_step(point, move)
    return Point(
        point.x + step * move.x, point.free + step * move.free, point.s + step * move.s, point.z + step * move.z
    )
