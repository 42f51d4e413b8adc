"""Parts that describe F, and that several forms share."""

import math
from collections.abc import Callable

import numpy as np

from problems.structures import Growth
from problems.terms.smooth import SmoothTerm
from problems.types import Operator, Vector

# A constant is passed as a function, so that it is computed only if a solver reads it.
Modulus = Callable[[], float]


class SmoothOracles:
    """Offers the oracles of a `smooth` term as the problem's own."""

    def __init__(self, smooth: SmoothTerm) -> None:
        self.smooth = smooth
        self.value = smooth.value
        self.gradient = smooth.gradient
        self.value_and_gradient = smooth.value_and_gradient

    @property
    def smoothness(self) -> float:
        return self.smooth.smoothness


class LipschitzOperator:
    """Offers `Lipschitz` and `GrowthBounded`, for the operator `forward` with the constant `lipschitz()`."""

    def __init__(self, forward: Operator, lipschitz: Modulus) -> None:
        self._forward = forward
        self._lipschitz = lipschitz

    @property
    def lipschitz(self) -> float:
        return self._lipschitz()

    def forward_with_growth(self, z: Vector) -> tuple[Vector, Growth]:
        return self._forward(z), Growth(self._lipschitz())


class AllMonotone:
    """Offers `Split` with B₁ = 0 and B₂ = `forward`. Without `lipschitz`, B₂ has no Lipschitz constant."""

    cocoercivity = math.inf

    def __init__(self, forward: Operator, lipschitz: Modulus | None = None) -> None:
        self.monotone = forward
        self.weights = {"cocoercive": 0.0, "monotone": 1.0}
        self._lipschitz = lipschitz

    def cocoercive(self, z: Vector) -> Vector:
        return np.zeros(z.size)

    @property
    def monotone_lipschitz(self) -> float:
        return self._lipschitz() if self._lipschitz else math.inf


class AllCocoercive:
    """Offers `Cocoercive`, and `Split` with B₁ = `forward` and B₂ = 0. The modulus of B₁ is `cocoercivity()`."""

    monotone_lipschitz = 0.0

    def __init__(self, forward: Operator, cocoercivity: Modulus) -> None:
        self.cocoercive = forward
        self.weights = {"cocoercive": 1.0, "monotone": 0.0}
        self._cocoercivity = cocoercivity

    def monotone(self, z: Vector) -> Vector:
        return np.zeros(z.size)

    @property
    def cocoercivity(self) -> float:
        return self._cocoercivity()

    forward_cocoercivity = cocoercivity
