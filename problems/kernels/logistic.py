"""The mean logistic loss and its gradient, in one read of the data."""

import math
from typing import Any

import numba
import numpy as np

from problems.kernels.compiling import ordered_kernel, require_size, unsigned_csr
from problems.kernels.parts import MOST_PARTS, added, in_parts, part_edges
from problems.types import Matrix, Vector

BLOCK = 256  # rows to a logarithm; their product stays below 2²⁵⁶


class LogisticRows:
    def __init__(self, matrix: Matrix, signs: Vector) -> None:
        self._csr = unsigned_csr(matrix)
        self._signs = signs
        self._size = matrix.shape[1]
        # Each part adds a whole gradient, so that splitting pays less with many features.
        self._edges = part_edges(signs.size, 2 * self._csr[2].size - MOST_PARTS * self._size)

    def evaluate(self, x: Vector, want_gradient: bool) -> tuple[float, Vector]:
        require_size(x, self._size)
        totals = np.empty(self._edges.size - 1)
        gradients = np.empty((self._edges.size - 1, x.size))
        in_parts(_parts, self._edges, *self._csr, self._signs, x, want_gradient, totals, gradients)
        return sum(totals.tolist()) / self._signs.size, added(gradients) / self._signs.size


@numba.njit(fastmath={"contract"}, forceinline=True)  # type: ignore[untyped-decorator]
def _row_product(k: Any, end: Any, columns: Matrix, values: Vector, x: Vector) -> float:
    """Return the product of a row with x. It keeps four sums, since a single one would wait for each addition."""
    one = np.uint64(1)
    two = np.uint64(2)
    three = np.uint64(3)
    four = np.uint64(4)
    a = b = c = d = 0.0
    while k + four <= end:
        a += values[k] * x[columns[k]]
        b += values[k + one] * x[columns[k + one]]
        c += values[k + two] * x[columns[k + two]]
        d += values[k + three] * x[columns[k + three]]
        k += four
    while k < end:
        a += values[k] * x[columns[k]]
        k += one
    return (a + b) + (c + d)


@ordered_kernel
def _parts(
    first: int,
    last: int,
    edges: Matrix,
    starts: Matrix,
    columns: Matrix,
    values: Vector,
    signs: Vector,
    x: Vector,
    want_gradient: bool,
    totals: Vector,
    gradients: Matrix,
) -> None:
    for part in range(first, last):
        total = 0.0
        gradient = np.zeros(x.size)
        for begin in range(edges[part], edges[part + 1], BLOCK):
            excess = 0.0  # Π(1 + tail) − 1, which keeps its digits where the tails are tiny
            for i in range(begin, min(begin + BLOCK, edges[part + 1])):
                margin = signs[i] * _row_product(starts[i], starts[i + 1], columns, values, x)
                tail = math.exp(-abs(margin))
                excess += tail * (1 + excess)
                total += max(-margin, 0.0)
                if want_gradient:
                    slope = -signs[i] * (tail if margin > 0 else 1.0) / (1 + tail)
                    for k in range(starts[i], starts[i + 1]):
                        gradient[columns[k]] += slope * values[k]
            total += math.log1p(excess)
        totals[part] = total
        gradients[part] = gradient
