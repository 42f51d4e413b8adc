"""Saddle-point problems on z = (x, y): F = (∇f(x), 0) + a monotone coupling."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from problems.constants import constant
from problems.forms.composite import WithSmoothTerm
from problems.kernels.compiling import require_size, unsigned_csr
from problems.kernels.sweep import sweep_rows
from problems.linalg import frobenius_norm, product, reciprocal
from problems.structures import Growth
from problems.terms.linear import LinearMap
from problems.terms.prox import DualBox
from problems.terms.proximable import ProxTerm
from problems.terms.smooth import SmoothTerm, Zero
from problems.types import Matrix, Norms, Vector


class Saddle(WithSmoothTerm, ABC):
    start: Vector
    primal_size: int

    def __init__(self, smooth: SmoothTerm, primal: Vector, dual: Vector, coupling_cost: float) -> None:
        self.smooth, self.start, self.primal_size = smooth, np.concatenate([primal, dual]), primal.size
        whole = max(smooth.cost + coupling_cost, 1)
        first, second = smooth.cost / whole, coupling_cost / whole
        self.weights = {
            "gradient": first,
            "value": first * smooth.value_share,
            "cocoercive": first,
            "monotone": second,
            "linear": second / 2,
            "prox": self.start.size / whole,
            "multiply_add": 1 / whole,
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
    """f(x) + g(x) + h(Lx), whose coupling is (Lᵀy, −Lx)."""

    has_smooth_term: bool
    _given_norm: float | None = None
    norms: Norms = "spectral"

    def __init__(self, smooth: SmoothTerm, g: ProxTerm, h: ProxTerm, linear: LinearMap, primal: Vector) -> None:
        self._g, self._h, self._map = g, h, linear
        self.has_smooth_term = not isinstance(smooth, Zero)
        Saddle.__init__(self, smooth, primal, h.conjugate_prox(np.zeros(linear.shape[0]), 0.0), 2 * linear.cost)

    def prox(self, x: Vector, step: float) -> Vector:
        return self._g.prox(x, step)

    def dual_prox(self, y: Vector, step: float) -> Vector:
        return self._h.conjugate_prox(y, step)

    def linear(self, x: Vector) -> Vector:
        return self._map.apply(x)

    def adjoint(self, y: Vector) -> Vector:
        return self._map.adjoint(y)

    def monotone(self, z: Vector) -> Vector:
        return np.concatenate([self.adjoint(z[self.primal_size :]), -self.linear(z[: self.primal_size])])

    def resolvent(self, z: Vector, step: float) -> Vector:
        return np.concatenate([self.prox(z[: self.primal_size], step), self.dual_prox(z[self.primal_size :], step)])

    def project(self, z: Vector) -> Vector:
        return self.resolvent(z, 0.0)

    @constant
    def linear_matrix(self) -> Matrix:
        return self._map.matrix()

    @constant
    def linear_norm(self) -> float:
        return self._given_norm or (
            self._map.norm() if self.norms == "spectral" else frobenius_norm(self.linear_matrix)
        )

    @property
    def monotone_lipschitz(self) -> float:
        return self.linear_norm


class LipschitzBilinear(Bilinear):
    """The same with ∇f Lipschitz."""

    @property
    def lipschitz(self) -> float:
        return self.smooth.smoothness + self.linear_norm

    def forward_with_growth(self, z: Vector) -> tuple[Vector, Growth]:
        return self.forward(z), Growth(self.lipschitz)


class SeparableBilinear(LipschitzBilinear):
    """The same with h* linear on a box, so that h is a sum over the rows of L."""

    _h: DualBox

    def __init__(self, smooth: SmoothTerm, g: ProxTerm, h: DualBox, linear: LinearMap, primal: Vector) -> None:
        Bilinear.__init__(self, smooth, g, h, linear, primal)
        self._matrix = linear.matrix()
        self._blocks: dict[tuple[int, int], tuple[Matrix, Matrix]] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_blocks": {}}

    def dual_prox_rows(self, y: Vector, rows: slice, step: float) -> Vector:
        return self._h.conjugate_prox(y, step, rows)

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
        require_size(x, self.primal_size)
        box = self._h
        return sweep_rows(*self._csr, box.offset, box.lower, box.upper, x, u, primal_step, dual_step)
