"""Least squares on a box with linear inequalities: §7.1 of the FBHF paper."""

import numpy as np

from problems.program import QuadraticProgram
from problems.smooth import LeastSquares
from problems.types import Count, needs_bytes


@needs_bytes(lambda m, p: 16 * m * (m + p))
def linear_inequalities(m: Count = 1000, p: Count = 100, seed: int = 0) -> QuadraticProgram:
    """Minimise ½‖Ax − b‖² over [0, 1]^N subject to Dx ≤ 0, with N = 2m and p inequalities.

    Assumed, as the paper is silent: A, b and D ~ N(0, 1), and a start that is uniform in the box.
    """
    rng = np.random.default_rng(seed)
    smooth = LeastSquares(rng.standard_normal((m, 2 * m)), rng.standard_normal(m))
    matrix = rng.standard_normal((p, 2 * m))
    return QuadraticProgram(smooth, matrix, rng.uniform(size=2 * m), 0.0, 1.0, equality=False)
