"""Norms of groups of entries. A label of −1 puts an entry in no group."""

import numpy as np

from problems.kernels.compiling import kernel, require_size
from problems.types import Matrix, Vector


@kernel
def group_norms(x: Vector, labels: Matrix, count: int) -> Vector:
    require_size(x, labels.size)
    squares = np.zeros(count + 1)
    for j in range(x.size):
        squares[labels[j]] += x[j] * x[j]
    return np.sqrt(squares[:count])


@kernel
def project_groups(x: Vector, labels: Matrix, radii: Vector, scale: float) -> Vector:
    """Project each group on its ball of radius scale·radii. An entry in no group becomes 0."""
    norms = group_norms(x, labels, radii.size)
    factors = np.zeros(radii.size + 1)
    for k in range(radii.size):
        factors[k] = scale * radii[k] / norms[k] if norms[k] > scale * radii[k] else 1.0
    result = np.empty(x.size)
    for j in range(x.size):
        result[j] = factors[labels[j]] * x[j]
    return result
