"""Problems of the form f(x) + g(x), and every structure that follows from that form."""

import math
from collections.abc import Callable

import numpy as np

from problems.constants import constant
from problems.forms.duality import Minorant, lower_bound
from problems.linalg import reciprocal
from problems.structures import Growth
from problems.terms.proximable import ProxTerm
from problems.terms.smooth import SmoothTerm
from problems.types import Vector


class WithSmoothTerm:
    """Offers the oracles of a smooth term as the problem's own."""

    smooth: SmoothTerm

    def value(self, x: Vector) -> float:
        return self.smooth.value(x)

    def gradient(self, x: Vector) -> Vector:
        return self.smooth.gradient(x)

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        return self.smooth.value_and_gradient(x)

    @property
    def smoothness(self) -> float:
        return self.smooth.smoothness

    @constant
    def _convexity(self) -> float:
        return self.smooth.convexity()


class CompositeForm(WithSmoothTerm):
    """f(x) + g(x) with f convex and differentiable."""

    start: Vector

    def __init__(self, smooth: SmoothTerm, g: ProxTerm, start: Vector) -> None:
        self.smooth, self._g, self.start, self.doubt = smooth, g, start, smooth.doubt
        whole = max(smooth.cost, 1)
        self.weights = {"value": smooth.value_share, "prox": start.size / whole, "multiply_add": 1 / whole}

    def forward(self, z: Vector) -> Vector:
        return self.smooth.gradient(z)

    def resolvent(self, z: Vector, step: float) -> Vector:
        return self._g.prox(z, step)

    prox = resolvent

    def project(self, z: Vector) -> Vector:
        return self._g.prox(z, 0.0) if self._g.is_restricted else z

    def regulariser(self, x: Vector) -> float:
        return self._g.value(x)

    def objective(self, z: Vector) -> float:
        return self.smooth.value(z) + self._g.value(z)

    def optimum_bounds(self, z: Vector) -> tuple[float, float]:
        x = self.project(z)
        value, slope = self.smooth.value_and_gradient(x)
        below = Minorant(value, slope, self._convexity, self.smooth.floor)
        return lower_bound(x, below, self._g), value + self._g.value(x)


class AllMonotone:
    """The split of an F that has no cocoercive part: B₁ = 0 and B₂ = F."""

    forward: Callable[[Vector], Vector]
    cocoercivity = math.inf

    def cocoercive(self, z: Vector) -> Vector:
        return np.zeros(z.size)

    def monotone(self, z: Vector) -> Vector:
        return self.forward(z)

    @property
    def monotone_lipschitz(self) -> float:
        return float(getattr(self, "lipschitz", math.inf))


class LipschitzComposite(CompositeForm):
    """f + g with ∇f Lipschitz, and so cocoercive: B₁ = ∇f and B₂ = 0."""

    monotone_lipschitz = 0.0

    def __init__(self, smooth: SmoothTerm, g: ProxTerm, start: Vector) -> None:
        super().__init__(smooth, g, start)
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
        return self.forward(z), Growth(self.lipschitz)
