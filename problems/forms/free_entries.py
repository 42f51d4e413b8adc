"""A lower bound on f + g where g leaves some entries free, as it does the intercept of a linear model."""

import math

import numpy as np
from scipy.special import expit

from problems.forms.duality import Minorant, lower_bound
from problems.linalg import EPSILON, dense
from problems.terms.least_squares import LeastSquares
from problems.terms.logistic import Logistic
from problems.terms.proximable import ProxTerm
from problems.terms.smooth import SmoothTerm
from problems.types import Vector

SLOPE_NOISE = 100 * EPSILON  # what Newton's method may leave of a slope, as a share of the sizes of its terms
NEWTON_STEPS = 8
MOST_MULTIPLY_ADDS = 1e8  # in one of those steps


def _row_terms(f: LeastSquares | Logistic, x: Vector) -> tuple[Vector, Vector]:
    """Return the second derivative of each row's loss at x, and the size of the terms in its first derivative."""
    reach = abs(f.matrix) @ np.abs(x)
    if isinstance(f, LeastSquares):
        return np.ones(reach.size), reach + np.abs(f.target)
    misfit = expit(-f.signs * (f.matrix @ x))
    return misfit * (1 - misfit) / reach.size, misfit * (1 + reach) / reach.size


def bound_with_free_entries(x: Vector, f: SmoothTerm, g: ProxTerm) -> float:
    """Return a lower bound on f + g where f is a linear model, and −∞ for any other f.

    A plane gives a bound only if it is level along the free entries. So f is first minimised over them, from x, until
    no more than rounding is left of their slopes.
    """
    free = np.flatnonzero(g.unpenalised(x))
    if not (isinstance(f, Logistic) or (isinstance(f, LeastSquares) and f.is_explicit)):
        return -math.inf
    if not free.size or f.strong_convexity:
        return -math.inf
    if (f.matrix.shape[0] + free.size) * free.size**2 > MOST_MULTIPLY_ADDS:
        return -math.inf
    columns = dense(f.matrix[:, free])
    x = x.copy()
    for _ in range(NEWTON_STEPS):
        value, slope = f.value_and_gradient(x)
        curvatures, sizes = _row_terms(f, x)
        if not np.isfinite(slope).all():
            break
        if (np.abs(slope[free]) <= SLOPE_NOISE * (sizes @ np.abs(columns))).all():
            left = float(np.abs(slope[free]).dot(np.abs(x[free])))
            slope[free] = 0.0
            return lower_bound(x, Minorant(value, slope, 0.0, f.floor), g) - left
        x[free] -= np.linalg.lstsq(columns.T @ (curvatures[:, None] * columns), slope[free])[0]
    return -math.inf
