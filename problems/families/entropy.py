"""Least squares on a box with an entropy constraint: §7.2 of the FBHF paper."""

import math
from typing import Annotated

import numpy as np
import scipy.sparse as sp
from pydantic import Field

from problems.declaration import Declaration
from problems.forms.constraints import ConstraintFunctions, program_growth
from problems.forms.form import Form, extended
from problems.forms.program import ConstrainedProgram, program_parts
from problems.forms.program_measures import ProgramMeasures
from problems.kernels.compiling import require_size
from problems.linalg import TINY
from problems.structures import Growth, GrowthBounded, Program, Split
from problems.terms.least_squares import LeastSquares
from problems.types import Count, Matrix, Vector

LOWER = 0.001  # the lower bound on x
COST_PER_ENTRY = 10  # multiply-adds, of which a logarithm counts as 8


class Entropy(ConstraintFunctions):
    """The single constraint Σ x_i(ln x_i − 1) ≤ `limit`, in `size` variables."""

    def __init__(self, limit: float, size: int) -> None:
        super().__init__(count=1, inequalities=1, cost=COST_PER_ENTRY * size)
        self._limit = limit

    def terms(self, x: Vector, y: Vector, penalty: Vector | None) -> tuple[Vector, Vector, Vector]:
        require_size(y, 1)
        logarithm = np.log(x)
        values = np.array([x.dot(logarithm) - x.sum() - self._limit])
        multipliers = self.multipliers(y, penalty, values)
        return values, multipliers, multipliers[0] * logarithm

    def jacobian(self, x: Vector) -> Matrix:
        return np.log(x)[None]

    def hessian(self, x: Vector, y: Vector) -> Matrix:
        return sp.diags_array(y[0] / x)


class EntropyGrowth:
    """Offers `GrowthBounded` for the `program`, and reports the value of its constraint."""

    def __init__(self, program: Form) -> None:
        self._program = program

    def forward_with_growth(self, z: Vector) -> tuple[Vector, Growth]:
        """Return F and the bound (3.22). ∇g = ln is steepest on the chord from the smallest entry down to LOWER."""
        x = z[:-1]
        excess = max(float(x.min()) / LOWER - 1, TINY)
        slope = np.log1p(excess) / (excess * LOWER)
        logarithm = np.log(x)
        squared_norms = np.array([logarithm.dot(logarithm)])
        growth = program_growth(self._program.smoothness, z[-1:], squared_norms, np.array([slope]))
        return self._program.forward(z), growth

    def metrics(self, z: Vector) -> dict[str, float]:
        return {"constraint": float(self._program.constraints(z[:-1])[0])}


@Declaration(
    "least squares with an entropy constraint",
    ("fbhf",),
    offers=(GrowthBounded, Split, Program),
    size=lambda m, **_: 16 * m * m,
)
def entropy(m: Count = 300, level: Annotated[float, Field(gt=-1, lt=0)] = -0.4, seed: int = 0) -> Form:
    """Minimise ½‖Ax − b‖² over [0.001, 1]^N subject to Σ x_i(ln x_i − 1) ≤ level·N, with N = 2m.

    Assumed, as the paper is silent: A and b ~ N(0, 1), and a start that is uniform in the box.

    Args:
        m: The number of rows of A.
        level: The limit on the entropy, for each variable.
        seed: The seed of the random numbers.
    """
    rng = np.random.default_rng(seed)
    smooth = LeastSquares(rng.standard_normal((m, 2 * m)), rng.standard_normal(m))
    functions = Entropy(level * 2 * m, 2 * m)
    program = ConstrainedProgram(smooth, functions, (LOWER, 1.0), np.append(rng.uniform(LOWER, 1, 2 * m), 0.0))
    form = Form(*program_parts(program, functions), ProgramMeasures(program, functions), monotone_lipschitz=math.inf)
    return extended(form, EntropyGrowth(form))
