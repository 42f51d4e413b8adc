"""Least squares on a box with an entropy constraint: §7.2 of the FBHF paper."""

from typing import Annotated

import numpy as np
import scipy.sparse as sp
from pydantic import Field

from problems.declaration import Declaration
from problems.forms.program import NonlinearProgram
from problems.kernels.compiling import require_size
from problems.structures import Growth
from problems.terms.least_squares import LeastSquares
from problems.types import Count, Matrix, Vector

LOWER = 0.001


class EntropyConstrained(NonlinearProgram):
    def __init__(self, smooth: LeastSquares, limit: float, start: Vector) -> None:
        super().__init__(smooth, start, np.zeros(1), 10 * start.size)  # a logarithm counts as 8 multiply-adds
        self._set_bounds(LOWER, 1.0, 1)
        self._limit = limit

    def _constraint_terms(self, x: Vector, y: Vector, penalty: Vector | None) -> tuple[Vector, Vector, Vector]:
        require_size(y, 1)
        logarithm = np.log(x)
        constraints = np.array([x.dot(logarithm) - x.sum() - self._limit])
        multipliers = self._multipliers(y, penalty, constraints)
        return constraints, multipliers, multipliers[0] * logarithm

    def jacobian(self, x: Vector) -> Matrix:
        return np.log(x)[None]

    def constraint_hessian(self, x: Vector, y: Vector) -> Matrix:
        return sp.diags_array(y[0] / x)

    def forward_with_growth(self, z: Vector) -> tuple[Vector, Growth]:
        """(3.22), where ∇g = ln is steepest on the chord from the smallest entry down to the lower bound."""
        x = z[:-1]
        excess, logarithm = max(float(x.min()) / LOWER - 1, 1e-300), np.log(x)
        slope = np.log1p(excess) / (excess * LOWER)
        return self.forward(z), self._growth(z[-1:], np.array([logarithm.dot(logarithm)]), np.array([slope]))

    def metrics(self, z: Vector) -> dict[str, float]:
        return {"constraint": float(self.constraints(z[:-1])[0])}


def entropy(m: Count = 300, level: Annotated[float, Field(gt=-1, lt=0)] = -0.4, seed: int = 0) -> EntropyConstrained:
    """Minimise ½‖Ax − b‖² over [0.001, 1]^N subject to Σ x_i(ln x_i − 1) ≤ level·N, with N = 2m.

    Assumed, as the paper is silent: A and b ~ N(0, 1), and a start that is uniform in the box.
    """
    rng = np.random.default_rng(seed)
    smooth = LeastSquares(rng.standard_normal((m, 2 * m)), rng.standard_normal(m))
    return EntropyConstrained(smooth, level * 2 * m, rng.uniform(LOWER, 1, 2 * m))


DECLARATIONS = {
    "entropy": Declaration("least squares with an entropy constraint", ("fbhf",), size=lambda m, **_: 16 * m * m)
}
