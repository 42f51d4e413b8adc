"""Saddle-point problems on z = (x, y): F = (∇f(x), 0) + a monotone coupling."""

from abc import ABC, abstractmethod

import numpy as np

from problems.composite import WithSmoothTerm
from problems.constants import constant
from problems.linalg import by_rows, entries, frobenius_norm, kernel, product, reciprocal, spectral_norm
from problems.prox import DualBox
from problems.smooth import Smooth, unsigned_csr
from problems.structures import Growth
from problems.types import Matrix, Norms, Vector


class Saddle(WithSmoothTerm, ABC):
    start: Vector
    primal_size: int

    def __init__(self, smooth: Smooth, primal: Vector, dual: Vector, coupling_cost: float) -> None:
        self.smooth, self.start, self.primal_size = smooth, np.concatenate([primal, dual]), primal.size
        whole = smooth.cost + coupling_cost
        first, second = smooth.cost / whole, coupling_cost / whole
        self.weights = {
            "gradient": first,
            "value": first * smooth.value_share,
            "cocoercive": first,
            "monotone": second,
            "linear": second / 2,
            "prox": self.start.size / whole,
        }

    @abstractmethod
    def monotone(self, z: Vector) -> Vector: ...

    def cocoercive(self, z: Vector) -> Vector:
        result = np.zeros(z.size)
        result[: self.primal_size] = self.smooth.gradient(z[: self.primal_size])
        return result

    def forward(self, z: Vector) -> Vector:
        result = self.monotone(z)
        result[: self.primal_size] += self.smooth.gradient(z[: self.primal_size])
        return result

    @property
    def cocoercivity(self) -> float:
        return reciprocal(self.smooth.smoothness)


class Bilinear(Saddle):
    """f(x) + g(x) + h(Lx), whose coupling is (Lᵀy, −Lx). Subclasses give the proximal maps."""

    has_smooth_term: bool
    norms: Norms = "spectral"

    def __init__(self, smooth: Smooth, matrix: Matrix, primal: Vector) -> None:
        self._matrix = by_rows(matrix)
        self._transpose = self._matrix.T
        self.has_smooth_term = smooth.cost > 0
        Saddle.__init__(self, smooth, primal, np.zeros(matrix.shape[0]), 2 * entries(self._matrix))

    @abstractmethod
    def prox(self, x: Vector, step: float) -> Vector: ...

    @abstractmethod
    def dual_prox(self, y: Vector, step: float) -> Vector: ...

    def linear(self, x: Vector) -> Vector:
        return product(self._matrix, x)

    def adjoint(self, y: Vector) -> Vector:
        return product(self._transpose, y)

    def monotone(self, z: Vector) -> Vector:
        return np.concatenate([self.adjoint(z[self.primal_size :]), -self.linear(z[: self.primal_size])])

    def resolvent(self, z: Vector, step: float) -> Vector:
        return np.concatenate([self.prox(z[: self.primal_size], step), self.dual_prox(z[self.primal_size :], step)])

    def project(self, z: Vector) -> Vector:
        return self.resolvent(z, 0.0)

    @property
    def linear_matrix(self) -> Matrix:
        return self._matrix

    @constant
    def linear_norm(self) -> float:
        return (spectral_norm if self.norms == "spectral" else frobenius_norm)(self._matrix)

    @property
    def monotone_lipschitz(self) -> float:
        return self.linear_norm

    @property
    def lipschitz(self) -> float:
        return self.smooth.smoothness + self.linear_norm

    def forward_with_growth(self, z: Vector) -> tuple[Vector, Growth]:
        return self.forward(z), Growth(self.lipschitz)


class SeparableBilinear(Bilinear):
    """The same with h* linear on a box, so that h is a sum over the rows of L."""

    def __init__(self, smooth: Smooth, matrix: Matrix, primal: Vector, dual_box: DualBox) -> None:
        Bilinear.__init__(self, smooth, matrix, primal)
        self._dual_box = dual_box
        self._blocks: dict[tuple[int, int], tuple[Matrix, Matrix]] = {}

    def dual_prox(self, y: Vector, step: float) -> Vector:
        return self._dual_box.prox(y, step)

    def dual_prox_rows(self, y: Vector, rows: slice, step: float) -> Vector:
        return self._dual_box.prox(y, step, rows)

    def linear_rows(self, x: Vector, rows: slice) -> Vector:
        return product(self._block(rows)[0], x)

    def adjoint_rows(self, y: Vector, rows: slice) -> Vector:
        return product(self._block(rows)[1], y)

    def _block(self, rows: slice) -> tuple[Matrix, Matrix]:
        key = rows.start, rows.stop
        if key not in self._blocks:
            self._blocks[key] = self._matrix[rows], self._matrix[rows].T
        return self._blocks[key]

    @constant
    def _csr(self) -> tuple[Matrix, Matrix, Vector]:
        return unsigned_csr(self._matrix)

    def sweep(self, x: Vector, u: Vector, primal_step: float, dual_step: float) -> tuple[Vector, Vector, Vector]:
        box = self._dual_box
        return _sweep(*self._csr, box.offset, box.lower, box.upper, x, u, primal_step, dual_step)


@kernel
def _sweep(
    starts: Matrix, columns: Matrix, values: Vector, offset: Vector, lower: Vector, upper: Vector,
    x: Vector, u: Vector, primal_step: float, dual_step: float,
) -> tuple[Vector, Vector, Vector]:  # fmt: skip
    # A running sum stands for all the products a_iᵀa_j, which makes the pass linear in the size of the data.
    v, coupling, moved = np.empty(u.size), np.empty(u.size), np.zeros(x.size)
    for i in range(u.size):
        along_x = along_moved = 0.0
        for k in range(starts[i], starts[i + 1]):
            along_x += values[k] * x[columns[k]]
            along_moved += values[k] * moved[columns[k]]
        trial = u[i] + dual_step * (along_x - primal_step * along_moved - offset[i])
        v[i], coupling[i] = min(max(trial, lower[i]), upper[i]), along_moved
        for k in range(starts[i], starts[i + 1]):
            moved[columns[k]] += (v[i] - u[i]) * values[k]
    return v, coupling, moved
