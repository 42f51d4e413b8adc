"""Indicators of convex sets. The conjugate of each is the set's support function."""

import math
from typing import Any

import numpy as np

from problems.arrays import as_bounds, as_flat, as_matrix, as_number, require_length, shape_of
from problems.errors import Caution, InputError
from problems.linalg import MOST_FORMED_ENTRIES, ROUNDING, TINY, dense, norm, product
from problems.terms.prox import project_ball, project_l1_ball, project_simplex
from problems.terms.proximable import INSIDE_RELATIVE, Costs, ProxTerm, common_size
from problems.types import Matrix, Vector

SINGLE_ROUNDING = 1e-6  # the share by which numbers in single precision may miss an equation


class Indicator(ProxTerm):
    is_restricted = True

    def value(self, x: Vector) -> float:
        return 0.0


class Box(Indicator):
    """The constraint lower ≤ x ≤ upper.

    Args:
        lower: A number, an array with one for each entry, or None for no bound.
        upper: The same for the upper bound.
    """

    def __init__(self, lower: Any = None, upper: Any = None) -> None:
        self.lower, self.upper = as_bounds(lower, upper, None)
        self.size = common_size(bounds=self.lower)
        self.shape = shape_of(lower, upper)

    def prox(self, x: Vector, step: float) -> Vector:
        return np.minimum(np.maximum(x, self.lower), self.upper)

    def conjugate_prox(self, y: Vector, step: float) -> Vector:
        step = max(step, TINY)  # so that an infinite bound stays infinite
        return y - np.clip(y, step * self.lower, step * self.upper)

    def conjugate(self, v: Vector) -> float:
        return float(v.dot(np.where(v > 0, self.upper, np.where(v < 0, self.lower, 0.0))))

    def unpenalised(self, x: Vector) -> Matrix:
        return (self.lower < x) & (x < self.upper) & np.isinf(self.upper - self.lower)


class Ball(Indicator):
    """The constraint ‖x − centre‖₂ ≤ radius.

    Args:
        radius: A number of at least 0.
        centre: A number, or an array with one for each entry.
    """

    def __init__(self, radius: Any = 1.0, centre: Any = 0.0) -> None:
        self.radius = as_number("radius", radius, 0.0)
        self.centre = as_flat("centre", centre)
        self.size = common_size(centre=self.centre)
        self.shape = shape_of(centre)

    def _project(self, x: Vector, radius: float) -> Vector:
        return project_ball(x, radius)

    def prox(self, x: Vector, step: float) -> Vector:
        return self.centre + self._project(x - self.centre, self.radius)

    def conjugate_prox(self, y: Vector, step: float) -> Vector:
        shifted = y - step * self.centre
        return shifted - self._project(shifted, step * self.radius)

    def conjugate(self, v: Vector) -> float:
        return self.radius * norm(v) + float((v * self.centre).sum())


class L1Ball(Ball):
    """The constraint ‖x − centre‖₁ ≤ radius.

    Args:
        radius: A number of at least 0.
        centre: A number, or an array with one for each entry.
    """

    def _project(self, x: Vector, radius: float) -> Vector:
        return project_l1_ball(x, radius)

    def conjugate(self, v: Vector) -> float:
        return self.radius * float(np.abs(v).max()) + float((v * self.centre).sum())


class AffineSet(Indicator):
    """The constraint Ax = b. The projection on it is exact, from a dense factorisation that is made once.

    Args:
        A: A dense or sparse matrix. Its rows may depend on each other.
        b: A vector.
    """

    def __init__(self, A: Any, b: Any) -> None:
        matrix = as_matrix("A", A)
        target = as_flat("b", b)
        rows, self.size = matrix.shape
        require_length("b", target.size, f"A has {rows} rows", rows)
        if not 0 < rows * self.size <= MOST_FORMED_ENTRIES:
            raise InputError(f"A is {rows} × {self.size}, which cannot be factorised; write h=Box(b, b) with L=A")
        matrix = dense(matrix)
        # Each row is scaled to length 1, so that a short one is not taken for a dependent one.
        lengths = np.linalg.norm(matrix, axis=1)
        lengths[lengths == 0] = 1.0
        target = target / lengths
        left, values, right = np.linalg.svd(matrix / lengths[:, None], full_matrices=False)
        rank = np.count_nonzero(values > ROUNDING * values[0])
        along = target @ left[:, :rank]
        miss = norm(target - left[:, :rank] @ along) / (norm(target) or 1.0)
        if miss > SINGLE_ROUNDING:
            raise InputError(f"no x has Ax = b, since the rows of A contradict each other by {miss:.1e} of b")
        if miss > INSIDE_RELATIVE:
            text = f"b was moved by {miss:.1e} of its size, as single precision may need, so that some x has Ax = b"
            self.cautions = (Caution(text),)
        self._basis = right[:rank]  # the set is {x : basis·x = levels}
        self._levels = along / values[:rank]

    def costs_at(self, size: int) -> Costs:
        cost = 2 * self._basis.size
        return Costs(prox=cost, projection=cost, dual_projection=cost)

    def prox(self, x: Vector, step: float) -> Vector:
        return x - self.conjugate_prox(x, 1.0)

    def conjugate_prox(self, y: Vector, step: float) -> Vector:
        return product(self._basis.T, self._basis @ y - step * self._levels)

    def conjugate(self, v: Vector) -> float:
        return float(self._levels.dot(self._basis @ v))

    def gauge(self, v: Vector) -> float:
        return math.inf if norm(v - self.conjugate_prox(v, 0.0)) > ROUNDING * norm(v) else 0.0


class Simplex(Indicator):
    """The constraint that x ≥ 0 and Σx = total.

    Args:
        total: A number of at least 0.
    """

    def __init__(self, total: Any = 1.0) -> None:
        self.total = as_number("total", total, 0.0)

    def prox(self, x: Vector, step: float) -> Vector:
        return project_simplex(np.asarray(x, dtype=float), self.total)

    def conjugate_prox(self, y: Vector, step: float) -> Vector:
        return y - project_simplex(y, step * self.total)

    def conjugate(self, v: Vector) -> float:
        return self.total * float(v.max())
