"""The obstacle problem on a grid: §6.1 of the FBHF paper."""

from typing import Annotated

import numpy as np
import scipy.sparse as sp
from pydantic import Field

from problems.declaration import Declaration
from problems.forms.form import Form
from problems.forms.linearly_constrained import QUADRATIC_PROGRAM, linearly_constrained
from problems.forms.program_measures import ProgramMeasures, Sizes
from problems.structures import Lagrangian
from problems.terms.least_squares import LeastSquares
from problems.types import Vector


class MembraneMeasures(ProgramMeasures):
    """Judges a point of the obstacle problem, whose box has no upper bound."""

    def _dual_value(self, x: Vector, at: Lagrangian, sizes: Sizes) -> float:
        """Return the dual value on a bounded box. By the maximum principle, no solution is above the obstacle's top."""
        lower = self._program.lower
        corner = np.where(at.gradient > 0, lower, max(float(lower.max()), 0.0))
        return at.value + float(at.multipliers.dot(at.constraints) + at.gradient.dot(corner - x))


def obstacle_height(n: int) -> Vector:
    """Return two paraboloid bumps on the n × n grid over the unit square, both below 0 on its boundary."""
    s, t = np.meshgrid(*2 * [np.linspace(0, 1, n)], indexing="ij")
    bumps = 0.5 - 8 * ((s - 0.35) ** 2 + (t - 0.4) ** 2), 0.3 - 10 * ((s - 0.72) ** 2 + (t - 0.68) ** 2)
    height: Vector = np.maximum(np.maximum(*bumps), -0.1)
    return height


@Declaration("an obstacle problem", ("fbhf",), offers=QUADRATIC_PROGRAM, size=lambda n: 400 * n * n)
def obstacle(n: Annotated[int, Field(ge=3)] = 33) -> Form:
    """A membrane on an n × n grid, fixed at 0 on the boundary and lying above an obstacle.

    Minimise ½Σ(u_a − u_b)² over the grid's edges subject to u ≥ φ and Tu = 0, where T reads the boundary. The
    metric is Euclidean, in which the projection is a clip; in the paper's H¹ it would be another obstacle problem.

    Args:
        n: The number of grid points along each side.
    """
    difference = sp.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(n - 1, n))
    identity = sp.eye_array(n)
    edges = sp.vstack([sp.kron(difference, identity, "csr"), sp.kron(identity, difference, "csr")])
    boundary = np.flatnonzero(np.pad(np.zeros((n - 2, n - 2)), 1, constant_values=1))
    trace = sp.eye_array(n * n, format="csr")[boundary]
    energy = LeastSquares(edges, np.zeros(edges.shape[0]))
    bounds = (obstacle_height(n).ravel(), np.inf)
    return linearly_constrained(
        energy, trace, np.zeros(n * n), bounds, equality=True, has_coefficients=True, measures=MembraneMeasures
    )
