"""‖Ax − b‖², and its half gradient added to a vector, in one read of A."""

from problems.kernels.compiling import kernel, require_size
from problems.types import Matrix, Vector


@kernel
def dense_least_squares(matrix: Matrix, target: Vector, x: Vector, gradient: Vector) -> float:
    require_size(x, gradient.size)
    squares = 0.0
    grouped = target.size - target.size % 4
    for i in range(0, grouped, 4):  # four rows share each load of x and each store of the gradient
        a = matrix[i]
        b = matrix[i + 1]
        c = matrix[i + 2]
        d = matrix[i + 3]
        p = -target[i]
        q = -target[i + 1]
        r = -target[i + 2]
        s = -target[i + 3]
        for j in range(x.size):
            p += a[j] * x[j]
            q += b[j] * x[j]
            r += c[j] * x[j]
            s += d[j] * x[j]
        for j in range(x.size):
            gradient[j] += p * a[j] + q * b[j] + r * c[j] + s * d[j]
        squares += p * p + q * q + r * r + s * s
    for i in range(grouped, target.size):
        p = (matrix[i] * x).sum() - target[i]
        gradient += p * matrix[i]
        squares += p * p
    return squares


@kernel
def sparse_least_squares(
    starts: Matrix, columns: Matrix, values: Vector, target: Vector, x: Vector, gradient: Vector
) -> float:
    require_size(x, gradient.size)
    squares = 0.0
    for i in range(target.size):
        residual = -target[i]
        for k in range(starts[i], starts[i + 1]):
            residual += values[k] * x[columns[k]]
        for k in range(starts[i], starts[i + 1]):
            gradient[columns[k]] += residual * values[k]
        squares += residual * residual
    return squares
