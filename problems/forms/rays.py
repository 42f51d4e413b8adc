"""Rays that prove a QP to have no solution.

A ray that passes is exact for matrices whose entries each differ from the form's by a relative 1e-9 at most.
"""

import numpy as np

from problems.arrays import LIMIT_ROUNDING
from problems.structures import StandardForm
from problems.types import Matrix, Vector

SLACK = 1e-9
MARGIN = 100  # a sum counts as negative only if it is so by this many times the slack


def _clear_product(matrix: Matrix, ray: Vector) -> Vector:
    """Return the product, with 0 wherever its terms cancel to within SLACK."""
    image = matrix @ ray
    return np.where(np.abs(image) <= SLACK * (abs(matrix) @ np.abs(ray)), 0.0, image)


def _reach(direction: Vector, lower: Vector, upper: Vector) -> Vector:
    """Return the terms of the largest inner product of `direction` with a point of the box."""
    return direction * np.select([direction > 0, direction < 0], [upper, lower], 0.0)


def _is_clearly_negative(terms: Vector) -> bool:
    return bool(terms.sum() < -MARGIN * SLACK * np.abs(terms).sum())


def proves_infeasible(form: StandardForm, y: Vector) -> bool:
    """Return whether yᵀAv exceeds what the rows' limits allow at every v within the bounds (Farkas' lemma)."""
    if y.shape != form.row_lower.shape:
        return False
    bounds = _reach(-_clear_product(form.A.T, y), form.lower, form.upper)
    rounding = LIMIT_ROUNDING * np.abs(y)
    return _is_clearly_negative(np.concatenate([_reach(y, form.row_lower, form.row_upper) + rounding, bounds]))


def proves_unbounded(form: StandardForm, d: Vector) -> bool:
    """Return whether the objective falls linearly along d and no limit stops it. The QP may be infeasible too."""
    if d.shape != form.q.shape or not _is_clearly_negative(form.q * d) or _clear_product(form.P, d).any():
        return False
    image = _clear_product(form.A, d)
    limits = np.concatenate(
        [form.row_upper[image > 0], form.row_lower[image < 0], form.upper[d > 0], form.lower[d < 0]]
    )
    return not np.isfinite(limits).any()
