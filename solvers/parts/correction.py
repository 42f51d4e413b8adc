"""The steps of Tseng's method and AFBF, each as one pass over the vectors.

At a million variables these passes are the whole cost, so they write into an oracle's result, which its caller owns.
"""

import math

from problems.kernels.compiling import kernel
from problems.types import Vector


@kernel
def forward_step(x: Vector, at_x: Vector, step: float) -> Vector:
    """Return x − γFx, written over Fx."""
    for i in range(x.size):
        at_x[i] = x[i] - step * at_x[i]
    return at_x


@kernel
def correct(x: Vector, z: Vector, p: Vector, at_p: Vector, step: float) -> tuple[Vector, float]:
    """Return x − γu, written over Fp, and ‖u‖. Here u = (z − p)/γ + Fp, which lies in (F + C)p when p = J_γ(z)."""
    squares = 0.0
    inverse = 1 / step
    for i in range(x.size):
        u = (z[i] - p[i]) * inverse + at_p[i]
        at_p[i] = x[i] - step * u
        squares += u * u
    return at_p, math.sqrt(squares)


@kernel
def certificate(z: Vector, p: Vector, at_p: Vector, step: float) -> float:
    """Return ‖u‖, where u = (z − p)/γ + Fp."""
    squares = 0.0
    inverse = 1 / step
    for i in range(z.size):
        squares += ((z[i] - p[i]) * inverse + at_p[i]) ** 2
    return math.sqrt(squares)
