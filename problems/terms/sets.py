"""Indicators of convex sets. The conjugate of each is the set's support function."""

from typing import Any

import numpy as np

from problems.arrays import as_bounds, as_flat, as_number
from problems.linalg import TINY, norm
from problems.terms.prox import project_ball, project_simplex
from problems.terms.proximable import ProxTerm, common_size
from problems.types import Matrix, Vector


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

    def prox(self, x: Vector, step: float) -> Vector:
        return self.centre + project_ball(x - self.centre, self.radius)

    def conjugate_prox(self, y: Vector, step: float) -> Vector:
        shifted = y - step * self.centre
        return shifted - project_ball(shifted, step * self.radius)

    def conjugate(self, v: Vector) -> float:
        return self.radius * norm(v) + float((v * self.centre).sum())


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
