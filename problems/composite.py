"""Problems of the form f(x) + weight·‖x‖₁, and every structure that follows from that form."""

import math

import numpy as np

from problems.linalg import reciprocal
from problems.prox import soft_threshold
from problems.smooth import Smooth
from problems.structures import Growth
from problems.types import Vector


class WithSmoothTerm:
    """Offers the oracles of a smooth term as the problem's own."""

    smooth: Smooth

    def value(self, x: Vector) -> float:
        return self.smooth.value(x)

    def gradient(self, x: Vector) -> Vector:
        return self.smooth.gradient(x)

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        return self.smooth.value_and_gradient(x)

    @property
    def smoothness(self) -> float:
        return self.smooth.smoothness


class Regularised(WithSmoothTerm):
    """f(x) + weight·‖x‖₁ with f convex and differentiable."""

    start: Vector

    def __init__(self, smooth: Smooth, weight: float, start: Vector) -> None:
        self.smooth, self.weight, self.start = smooth, weight, start
        self.drift = weight * math.sqrt(start.size)  # the Lipschitz constant of weight·‖·‖₁
        self.weights = {"value": smooth.value_share, "prox": start.size / smooth.cost}

    def forward(self, z: Vector) -> Vector:
        return self.smooth.gradient(z)

    def resolvent(self, z: Vector, step: float) -> Vector:
        return soft_threshold(z, step * self.weight)

    prox = resolvent

    def project(self, z: Vector) -> Vector:
        return z

    def regulariser(self, x: Vector) -> float:
        return self.weight * float(np.abs(x).sum())

    def objective(self, z: Vector) -> float:
        return self.smooth.value(z) + self.regulariser(z)


class SmoothRegularised(Regularised):
    """The same with ∇f Lipschitz, and so cocoercive: B₁ = ∇f and B₂ = 0."""

    monotone_lipschitz = 0.0

    def __init__(self, smooth: Smooth, weight: float, start: Vector) -> None:
        super().__init__(smooth, weight, start)
        self.weights |= {"cocoercive": 1.0, "monotone": 0.0}

    def cocoercive(self, z: Vector) -> Vector:
        return self.smooth.gradient(z)

    def monotone(self, z: Vector) -> Vector:
        return np.zeros(z.size)

    @property
    def lipschitz(self) -> float:
        return self.smooth.smoothness

    @property
    def cocoercivity(self) -> float:
        return reciprocal(self.smooth.smoothness)

    forward_cocoercivity = cocoercivity

    def forward_with_growth(self, z: Vector) -> tuple[Vector, Growth]:
        return self.forward(z), Growth(self.lipschitz, drift=self.drift)
