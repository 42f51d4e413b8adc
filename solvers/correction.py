"""The second forward step that Tseng's method and AFBF share."""

import math

import numpy as np

from problems.linalg import kernel
from problems.types import Vector


@kernel
def correct(x: Vector, z: Vector, p: Vector, at_p: Vector, step: float) -> tuple[Vector, float]:
    """x − γu and ‖u‖, in one pass. u = (z − p)/γ + Fp lies in (F + C)p when p = J_γ(z)."""
    moved, squares, inverse = np.empty(x.size), 0.0, 1 / step
    for i in range(x.size):
        u = (z[i] - p[i]) * inverse + at_p[i]
        moved[i] = x[i] - step * u
        squares += u * u
    return moved, math.sqrt(squares)


def certificate(z: Vector, p: Vector, at_p: Vector, step: float) -> float:
    """‖u‖ alone."""
    return correct(p, z, p, at_p, step)[1]
