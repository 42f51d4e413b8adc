"""A program that solvers see rescaled, while the harness measures it in its own units."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from problems.forms.form import extended
from problems.forms.qcqp import BY_CONSTRUCTION, QCQP, constraint_functions, with_two_sided
from problems.linalg import equilibrate
from problems.types import Vector

LARGEST_SCALE = 1e6


class Rescaled:
    """Judges a point by the `original` program. Multiplied by `units`, it is a point of that program."""

    is_rescaled = True

    def __init__(self, original: QCQP, units: Vector) -> None:
        self.original = original
        self.units = units
        self.warning = original.warning
        self.is_maximised = original.is_maximised

    def objective(self, z: Vector) -> float:
        return float(self.original.objective(self.units * z))

    def feasibility(self, z: Vector) -> float:
        return float(self.original.feasibility(self.units * z))

    def optimum_bounds(self, z: Vector) -> tuple[float, float]:
        lower, upper = self.original.optimum_bounds(self.units * z)
        return lower, upper


def _powers_of_two(scales: Any) -> Any:
    """Round the scales to powers of two. Scaling by those rounds nothing, so a point on a bound stays on it."""
    return np.exp2(np.round(np.log2(np.clip(scales, 1 / LARGEST_SCALE, LARGEST_SCALE))))


def equilibrated(original: QCQP) -> QCQP:
    """Return the `original` program after Ruiz's scaling of [P, Aᵀ; A, 0].

    The objective is then scaled so that its largest linear or its mean quadratic coefficient is near 1.
    """
    data = original.coefficients(False)
    size = original.primal_size
    inequalities = original.inequalities
    two_sided = constraint_functions(original).two_sided
    linear = sp.csr_array(data.linear)
    curvature = sp.csr_array(data.objective_matrix)

    slopes = abs(linear) + abs(sp.csr_array(original.jacobian(np.ones(size)) - linear))
    scales = _powers_of_two(equilibrate(sp.block_array([[curvature, slopes.T], [slopes, None]])).rows)
    columns = scales[:size]
    rows = scales[size:]
    rows[inequalities - two_sided.size : inequalities] = rows[two_sided]

    D = sp.diags_array(columns)
    curvature = D @ curvature @ D
    vector = columns * data.objective_vector
    cost = _powers_of_two(1 / (max(abs(curvature).max(axis=1).mean(), np.abs(vector).max()) or 1.0))
    linear = sp.diags_array(rows) @ linear @ D
    limits = rows * data.limits
    scaled = QCQP(
        cost * curvature,
        cost * vector,
        [(scale * D @ matrix @ D) for scale, matrix in zip(rows, data.matrices, strict=False)],
        linear[:inequalities],
        limits[:inequalities],
        equalities=(linear[inequalities:], limits[inequalities:]),
        lower=original.lower / columns,
        upper=original.upper / columns,
        assume_convex=bool(original.assumed_convex) or BY_CONSTRUCTION,
    )
    return extended(with_two_sided(scaled, two_sided), Rescaled(original, np.concatenate([columns, rows / cost])))
