"""One Gauss-Seidel pass over the rows of L, for an h* that is linear on a box."""

import numpy as np

from problems.kernels.compiling import kernel, require_size
from problems.types import Matrix, Vector


@kernel
def sweep_rows(
    starts: Matrix,
    columns: Matrix,
    values: Vector,
    offset: Vector,
    lower: Vector,
    upper: Vector,
    x: Vector,
    u: Vector,
    primal_step: float,
    dual_step: float,
) -> tuple[Vector, Vector, Vector]:
    require_size(u, offset.size)
    # A running sum stands for all the products a_iᵀa_j, which makes the pass linear in the size of the data.
    v = np.empty(u.size)
    coupling = np.empty(u.size)
    moved = np.zeros(x.size)
    for i in range(u.size):
        along_x = along_moved = 0.0
        for k in range(starts[i], starts[i + 1]):
            along_x += values[k] * x[columns[k]]
            along_moved += values[k] * moved[columns[k]]
        trial = u[i] + dual_step * (along_x - primal_step * along_moved - offset[i])
        v[i] = min(max(trial, lower[i]), upper[i])
        coupling[i] = along_moved
        for k in range(starts[i], starts[i + 1]):
            moved[columns[k]] += (v[i] - u[i]) * values[k]
    return v, coupling, moved
