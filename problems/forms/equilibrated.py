"""A program that solvers see rescaled, while the harness measures it in its own units."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from problems.forms.qcqp import QCQP, QP
from problems.linalg import equilibrate
from problems.types import Vector


class Equilibrated(QCQP):
    """`original` in other units. `units` takes a point of this program to one of that."""

    original: QCQP
    units: Vector

    def objective(self, z: Vector) -> float:
        return self.original.objective(self.units * z)

    def feasibility(self, z: Vector) -> float:
        return self.original.feasibility(self.units * z)

    def optimum_bounds(self, z: Vector) -> tuple[float, float]:
        return self.original.optimum_bounds(self.units * z)


class EquilibratedQP(Equilibrated, QP):
    pass


def _powers_of_two(scales: Any) -> Any:
    """Scaling by these rounds nothing, so a point on a bound stays on it."""
    return np.exp2(np.round(np.log2(np.clip(scales, 1e-6, 1e6))))


def equilibrated(original: QCQP) -> Equilibrated:
    """Ruiz's scaling of [P, Aᵀ; A, 0], and a cost whose largest linear or mean quadratic coefficient is near 1."""
    data, size, count = original.coefficients(False), original.primal_size, original.inequalities
    linear, curvature = sp.csr_array(data.linear), sp.csr_array(data.objective_matrix)
    slopes = abs(linear) + abs(sp.csr_array(original.jacobian(np.ones(size)) - linear))
    scales = _powers_of_two(equilibrate(sp.block_array([[curvature, slopes.T], [slopes, None]])).rows)
    columns, rows = scales[:size], scales[size:]
    rows[count - original._two_sided.size : count] = rows[original._two_sided]
    D = sp.diags_array(columns)
    curvature, vector = D @ curvature @ D, columns * data.objective_vector
    cost = _powers_of_two(1 / (max(abs(curvature).max(axis=1).mean(), np.abs(vector).max()) or 1.0))
    linear, limits = sp.diags_array(rows) @ linear @ D, rows * data.limits
    scaled = (EquilibratedQP if isinstance(original, QP) else Equilibrated)(
        cost * curvature,
        cost * vector,
        [(scale * D @ matrix @ D) for scale, matrix in zip(rows, data.matrices, strict=False)],
        linear[:count],
        limits[:count],
        equalities=(linear[count:], limits[count:]),
        lower=original.lower / columns,
        upper=original.upper / columns,
        assume_convex=True,
    )
    scaled.original, scaled.units = original, np.concatenate([columns, rows / cost])
    scaled._two_sided, scaled.doubt, scaled.is_maximised = original._two_sided, original.doubt, original.is_maximised
    return scaled
