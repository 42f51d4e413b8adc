"""A strongly pseudo-monotone map that is not monotone: Example 4.8 of the AFBF paper."""

import numpy as np

from problems.declaration import Declaration
from problems.linalg import norm
from problems.structures import Growth, GrowthBounded, Lipschitz
from problems.terms.prox import project_cap
from problems.types import Count, Vector

CAP_HEIGHT = 0.5  # the least x₁


class RadialMap:
    """F(x) = (2/‖x‖ − 1)x on the cap {‖x‖ ≤ 1, x₁ ≥ ½}, from the projection of `start`."""

    lipschitz = 3.0

    def __init__(self, start: Vector) -> None:
        self.start = self.project(start)
        self.weights = {"prox": 1.0}

    def forward(self, z: Vector) -> Vector:
        return float(np.divide(2, norm(z)) - 1) * z

    def forward_with_growth(self, z: Vector) -> tuple[Vector, Growth]:
        return self.forward(z), Growth(self.lipschitz)

    def project(self, z: Vector) -> Vector:
        return project_cap(z, CAP_HEIGHT)

    def resolvent(self, z: Vector, step: float) -> Vector:
        return self.project(z)

    def distance(self, z: Vector) -> float:
        return float(np.hypot(z[0] - CAP_HEIGHT, norm(z[1:])))


@Declaration(
    "a pseudo-monotone map", ("afbf",), offers=(Lipschitz, GrowthBounded), has_optimum=False, size=lambda n: 100 * n
)
def pseudo_monotone(n: Count = 50, seed: int = 0) -> RadialMap:
    """F(x) = (2/‖x‖ − 1)x on {‖x‖ ≤ 1, x₁ ≥ ½}, whose solution is e₁/2.

    The paper poses it on the punctured ball, where it has no zero and no growth bound.

    Args:
        n: The number of variables.
        seed: The seed of the start.
    """
    return RadialMap(np.random.default_rng(seed).standard_normal(n))
