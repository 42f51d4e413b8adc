"""A composite problem whose gradient is Hölder but not Lipschitz: Example 3.1 of the AFBF paper."""

import math

import numpy as np

from problems.constants import constant
from problems.declaration import Declaration
from problems.forms.composite import unsplit_composite
from problems.forms.form import Form, extended
from problems.linalg import product, spectral_norm
from problems.structures import Composite, Growth, GrowthBounded, Split
from problems.terms.norms import L1
from problems.terms.smooth import SmoothTerm
from problems.types import Count, Fraction, Matrix, NonNegative, Vector


class PowerLoss(SmoothTerm):
    """mean |Ax − b|^(1+ν)/(1+ν) + ½‖x‖²."""

    def __init__(self, matrix: Matrix, target: Vector, nu: float) -> None:
        self.matrix = matrix
        self.target = target
        self.nu = nu
        self.cost = 2 * matrix.size

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        residual = product(self.matrix, x) - self.target
        slope = np.sign(residual) * np.abs(residual) ** self.nu / residual.size
        return float(slope.dot(residual) / (1 + self.nu) + x.dot(x) / 2), product(self.matrix.T, slope) + x

    def curvature(self) -> float:
        return math.inf

    def convexity(self) -> float:
        return 1.0


class HolderSplit:
    """Offers `Split` and `GrowthBounded`. B₁ is the gradient of ½‖x‖², and B₂ is the rest of the `loss`.

    Args:
        loss: The smooth term.
        drift: The Lipschitz constant of g.
    """

    cocoercivity = 1.0
    monotone_lipschitz = math.inf

    def __init__(self, loss: PowerLoss, drift: float) -> None:
        self._loss = loss
        self._drift = drift
        self.weights = {"cocoercive": loss.matrix.shape[1] / loss.cost, "monotone": 1.0}

    def cocoercive(self, z: Vector) -> Vector:
        return z.copy()

    def monotone(self, z: Vector) -> Vector:
        return self._loss.gradient(z) - z

    @constant
    def _holder(self) -> float:
        """Return the Hölder constant of B₂.

        It follows from |φ(s) − φ(t)| ≤ 2^(1−ν)|s − t|^ν for φ = sign·|·|^ν, and Jensen's inequality over the rows.
        """
        loss = self._loss
        scaled_norm = spectral_norm(loss.matrix) / math.sqrt(loss.target.size)
        return math.pow(2, 1 - loss.nu) * math.pow(scaled_norm, 1 + loss.nu)

    def forward_with_growth(self, z: Vector) -> tuple[Vector, Growth]:
        return self._loss.gradient(z), Growth(1.0, ((self._holder**2, 2 * self._loss.nu),), self._drift)


@Declaration(
    "regression with a Hölder gradient",
    ("afbf",),
    offers=(GrowthBounded, Split, Composite),
    size=lambda m, n, **_: 16 * m * n,
)
def holder_regression(
    m: Count = 200, n: Count = 50, nu: Fraction = 0.75, weight: NonNegative = 0.05, seed: int = 0
) -> Form:
    """Regression with a ν-Hölder gradient: mean |Ax − b|^(1+ν)/(1+ν) + ½‖x‖² + weight·‖x‖₁.

    The paper gives no instance. Here A (m × n), b and the start ~ N(0, 1).

    Args:
        m: The number of rows of A.
        n: The number of variables.
        nu: The Hölder exponent ν of the gradient.
        weight: The weight of the ℓ₁ penalty.
        seed: The seed of the random numbers.
    """
    rng = np.random.default_rng(seed)
    loss = PowerLoss(rng.standard_normal((m, n)), rng.standard_normal(m), nu)
    form = unsplit_composite(loss, L1(weight), rng.standard_normal(n))
    return extended(form, HolderSplit(loss, weight * math.sqrt(n)))
