"""The linear fractional objective's inner products and gradient, each in as few passes as it allows."""

import numpy as np

from problems.kernels.compiling import kernel, require_size
from problems.kernels.parts import added, in_parts, part_edges
from problems.types import Matrix, Vector


def two_products(d: Vector, h: Vector, x: Vector) -> tuple[float, float]:
    require_size(x, d.size)
    edges = part_edges(x.size, 2 * x.size)
    sums = np.empty((edges.size - 1, 2))
    in_parts(_products, edges, d, h, x, sums)
    along_d, along_h = added(sums).tolist()
    return along_d, along_h


def fractional_gradient(d: Vector, d0: float, h: Vector, h0: float, eta: float, x: Vector) -> tuple[Vector, float]:
    along_d, along_h = two_products(d, h, x)
    numerator = along_h + h0
    gradient = np.empty(x.size)
    in_parts(_gradient, part_edges(x.size, 2 * x.size), d, h, eta, numerator, along_d + d0, gradient)
    return gradient, numerator


@kernel
def _products(first: int, last: int, edges: Matrix, d: Vector, h: Vector, x: Vector, sums: Matrix) -> None:
    for part in range(first, last):
        along_d = along_h = 0.0
        for i in range(np.uint64(edges[part]), np.uint64(edges[part + 1])):
            along_d += d[i] * x[i]
            along_h += h[i] * x[i]
        sums[part, 0] = along_d
        sums[part, 1] = along_h


@kernel
def _gradient(
    first: int, last: int, edges: Matrix, d: Vector, h: Vector, eta: float, top: float, bottom: float, out: Vector
) -> None:
    inverse = 1 / bottom
    factor = eta - top * inverse * inverse
    for part in range(first, last):
        for i in range(np.uint64(edges[part]), np.uint64(edges[part + 1])):
            out[i] = factor * d[i] + inverse * h[i]
