"""Norms and projections of groups of entries. A label of −1 puts an entry in no group."""

import numpy as np

from problems.kernels.compiling import kernel, ordered_kernel, require_size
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


@ordered_kernel
def project_simplices(x: Vector, starts: Matrix, totals: Vector) -> Vector:
    """Project each block x[starts[k]:starts[k + 1]] on the simplex with the sum totals[k], by Michelot's method.

    The level is found from the entries that are above the last one. The shift keeps a total from vanishing beside large
    entries.
    """
    require_size(x, starts[-1])
    result = np.empty(x.size)
    for k in range(totals.size):
        first, end = np.uint64(starts[k]), np.uint64(starts[k + 1])
        top = x[first]
        for j in range(first, end):
            top = max(top, x[j])
        for j in range(first, end):
            result[j] = x[j] - top
        level = -totals[k]
        before = x.size + 1
        while True:
            above, count = 0.0, 0
            for j in range(first, end):
                is_above = result[j] > level
                above += result[j] if is_above else 0.0
                count += is_above
            if not 0 < count < before:
                break
            level, before = (above - totals[k]) / count, count
        for j in range(first, end):
            result[j] = np.maximum(result[j] - level, 0.0)
    return result
