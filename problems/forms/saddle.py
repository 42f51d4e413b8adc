"""Saddle-point problems on z = (x, y), where F is (∇f(x), 0) plus a monotone coupling."""

import numpy as np

from problems.linalg import reciprocal
from problems.terms.smooth import SmoothTerm
from problems.types import Operator, Vector


class Saddle:
    """Offers F, and its split into B₁ = (∇f, 0) and the coupling B₂.

    Args:
        f: The smooth term.
        coupling: B₂. It returns a new array.
        cost: The multiply-adds in one evaluation of B₂.
        primal_size: The length of x.
        size: The length of z.
    """

    def __init__(self, f: SmoothTerm, coupling: Operator, cost: float, primal_size: int, size: int) -> None:
        self._f = f
        self.monotone = coupling
        self.primal_size = primal_size
        whole = max(f.cost + cost, 1)
        gradient_share = f.cost / whole
        coupling_share = cost / whole
        self.weights = {
            "gradient": gradient_share,
            "value": gradient_share * f.value_share,
            "cocoercive": gradient_share,
            "monotone": coupling_share,
            "linear": coupling_share / 2,
            "prox": size / whole,
            "multiply_add": 1 / whole,
        }

    def cocoercive(self, z: Vector) -> Vector:
        result = np.zeros(z.size)
        result[: self.primal_size] = self._f.gradient(z[: self.primal_size])
        return result

    def forward(self, z: Vector) -> Vector:
        result = self.monotone(z)
        result[: self.primal_size] += self._f.gradient(z[: self.primal_size])
        return result

    @property
    def cocoercivity(self) -> float:
        return reciprocal(self._f.smoothness)
