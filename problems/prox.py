"""Proximal maps and projections."""

import math
from dataclasses import dataclass

import numpy as np

from problems.linalg import kernel, norm
from problems.types import Vector


@kernel
def soft_threshold(x: Vector, level: float) -> Vector:
    """prox of level·‖·‖₁."""
    return x - np.minimum(np.maximum(x, -level), level)


@kernel
def project_box(x: Vector, lower: Vector, upper: Vector) -> Vector:
    return np.minimum(np.maximum(x, lower), upper)


def project_ball(x: Vector, radius: float = 1.0) -> Vector:
    length = norm(x)
    return x * (radius / length) if length > radius else x


def project_simplex(y: Vector) -> Vector:
    """On {y ≥ 0, Σy = 1}, by sorting. Shifting by the maximum keeps the 1 from vanishing beside large entries."""
    shifted = y - y.max()
    levels = (np.cumsum(np.sort(shifted)[::-1]) - 1) / np.arange(1, y.size + 1)
    result: Vector = np.maximum(shifted - levels.max(), 0)
    return result


def project_halfspace(x: Vector, normal: Vector, squared_norm: float) -> Vector:
    """On {x : normalᵀx ≥ 0}."""
    inner = float(normal.dot(x))
    return x if inner >= 0 else add_multiple(x, -inner / squared_norm, normal)


def project_cap(x: Vector, height: float) -> Vector:
    """On {‖x‖ ≤ 1, x₁ ≥ height}: the projection on one of the two sets, or else on their common rim."""
    on_ball = project_ball(x)
    if on_ball[0] >= height:
        return on_ball
    return np.concatenate([[height], project_ball(x[1:], math.sqrt(1 - height**2))])


@kernel
def add_multiple(x: Vector, factor: float, direction: Vector) -> Vector:
    """x + factor·direction, in one pass."""
    result = np.empty(x.size)
    for i in range(x.size):
        result[i] = x[i] + factor * direction[i]
    return result


@dataclass(frozen=True)
class DualBox:
    """h*(y) = offsetᵀy on a box. h is then a sum of absolute values, hinges, inequalities or equalities."""

    offset: Vector
    lower: Vector
    upper: Vector

    def prox(self, y: Vector, step: float, rows: slice = slice(None)) -> Vector:
        return project_box(add_multiple(y, -step, self.offset[rows]), self.lower[rows], self.upper[rows])
