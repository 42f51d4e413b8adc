"""f(x) + g(x) + h(Lx) built from terms, with its objective and its duality gap."""

import math

import numpy as np

from problems.forms.composite import AllMonotone
from problems.forms.duality import Minorant, lower_bound
from problems.forms.saddle import Bilinear, LipschitzBilinear, SeparableBilinear
from problems.types import Vector

FEASIBLE = 1e-9  # the largest distance of Lx from dom h at which a value is taken as an upper bound on f*


class Measured(Bilinear):
    @property
    def doubt(self) -> str:
        return self.smooth.doubt

    def objective(self, z: Vector) -> float:
        x = z[: self.primal_size]
        return self.smooth.value(x) + self._g.value(x) + self._h.value(self.linear(x))

    def _excess(self, image: Vector) -> Vector:
        return image - self._h.prox(image, 0.0) if self._h.is_restricted else np.zeros(1)

    def feasibility(self, z: Vector) -> float:
        return float(
            max(np.abs(z - self.project(z)).max(), np.abs(self._excess(self.linear(z[: self.primal_size]))).max())
        )

    def optimum_bounds(self, z: Vector) -> tuple[float, float]:
        """p = prox_h(y + Lx) gives the subgradient y + Lx − p of h at p, so h needs no conjugate."""
        x = self.prox(z[: self.primal_size], 0.0)
        image, (value, slope) = self.linear(x), self.smooth.value_and_gradient(x)
        shifted = z[self.primal_size :] + image
        p, y = self._h.prox(shifted, 1.0), self.dual_prox(shifted, 1.0)
        tangent = value + self._h.value(p) + float(y.dot(image - p))
        below = Minorant(tangent, slope + self.adjoint(y), self._convexity, self.smooth.floor + self._h.floor)
        excess, upper = self._excess(image), math.inf
        if np.abs(excess).max() <= FEASIBLE:
            upper = value + self._g.value(x) + self._h.value(image) + 2 * float((np.abs(y) * np.abs(excess)).sum())
        return lower_bound(x, below, self._g), upper


class ThreeTerms(Measured, LipschitzBilinear):
    pass


class SeparableThreeTerms(Measured, SeparableBilinear):
    pass


class LocalThreeTerms(AllMonotone, Measured):
    """∇f has no known Lipschitz constant."""

    def forward(self, z: Vector) -> Vector:
        return Bilinear.monotone(self, z) + Bilinear.cocoercive(self, z)
