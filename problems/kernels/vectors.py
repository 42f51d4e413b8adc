"""Single passes over vectors."""

import math

import numpy as np

from problems.kernels.compiling import kernel, require_size
from problems.types import Vector


@kernel
def soft_threshold(x: Vector, level: float) -> Vector:
    """Return the proximal map of level·‖·‖₁ at x."""
    return x - np.minimum(np.maximum(x, -level), level)


@kernel
def project_box(x: Vector, lower: Vector, upper: Vector) -> Vector:
    require_size(x, lower.size)
    return np.minimum(np.maximum(x, lower), upper)


@kernel
def add_multiple(x: Vector, factor: float, direction: Vector) -> Vector:
    """Return x + factor·direction, in one pass."""
    require_size(direction, x.size)
    result = np.empty(x.size)
    for i in range(x.size):
        result[i] = x[i] + factor * direction[i]
    return result


@kernel
def distance(a: Vector, b: Vector) -> float:
    total = 0.0
    for i in range(a.size):
        total += (a[i] - b[i]) ** 2
    return math.sqrt(total)
