"""A quadratic plus a power of the norm: the cubic Newton subproblem, and Example 4.7 of the AFBF paper."""

import math
from typing import Annotated

import numpy as np
import scipy.sparse as sp
from pydantic import Field

from problems.data.dataset import Labelled
from problems.declaration import Declaration
from problems.forms.composite import CompositeForm
from problems.linalg import dense, norm, reciprocal, with_ones
from problems.structures import Growth
from problems.terms.norms import L1
from problems.terms.smooth import QuadraticTerm, SmoothTerm
from problems.types import Count, Positive, Vector


class PowerTerm(SmoothTerm):
    """½xᵀQx + bᵀx + factor·‖x‖^q/q, with q ≥ 2."""

    def __init__(self, quadratic: QuadraticTerm, factor: float, q: float) -> None:
        self.quadratic, self.factor, self.q = quadratic, factor, q
        self.cost = quadratic.cost + 2 * quadratic.vector.size

    def power_gradient(self, x: Vector) -> Vector:
        return self.factor * float(np.power(norm(x), self.q - 2)) * x

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        value, gradient = self.quadratic.value_and_gradient(x)
        power = self.power_gradient(x)
        return value + float(power.dot(x)) / self.q, gradient + power

    def curvature(self) -> float:
        return self.quadratic.smoothness + self.factor if self.q == 2 else math.inf


class PowerRegularised(CompositeForm):
    """B₁ is the gradient of the quadratic, and B₂ that of the power."""

    smooth: PowerTerm
    monotone_lipschitz = math.inf

    def __init__(self, smooth: PowerTerm, start: Vector) -> None:
        super().__init__(smooth, L1(0.0), start)
        share = smooth.quadratic.cost / smooth.cost
        self.weights |= {"cocoercive": share, "monotone": 1 - share}

    def cocoercive(self, z: Vector) -> Vector:
        return self.smooth.quadratic.gradient(z)

    def monotone(self, z: Vector) -> Vector:
        return self.smooth.power_gradient(z)

    @property
    def cocoercivity(self) -> float:
        return reciprocal(self.smooth.quadratic.smoothness)

    def forward_with_growth(self, z: Vector) -> tuple[Vector, Growth]:
        """The power's Hessian is at most factor·(q − 1)(‖z‖ + δ)^(q−2) within δ of z; convexity splits the sum."""
        term, power = self.smooth, 2 * (self.smooth.q - 2)
        scale = (term.factor * (term.q - 1)) ** 2 * max(1.0, 2 ** (power - 1))
        terms = ((scale * float(np.power(norm(z), power)), 2.0), (scale, 2 + power))
        return self.forward(z), Growth(term.quadratic.smoothness, terms)


class Cubic(PowerRegularised):
    def optimum_bounds(self, z: Vector) -> tuple[float, float]:
        """For any r ≥ 0, ‖x‖³/3 ≥ r‖x‖²/2 − r³/6, which leaves a quadratic to minimise."""
        term, radius = self.smooth, max(norm(z), 1e-12)
        shifted = dense(term.quadratic.matrix) + term.factor * radius * np.eye(z.size)
        lowest = -float(term.quadratic.vector @ np.linalg.solve(shifted, term.quadratic.vector)) / 2
        return lowest - term.factor * radius**3 / 6, self.objective(z)


class NormPower(PowerRegularised):
    optimum = 0.0

    def distance(self, z: Vector) -> float:
        return norm(z)


def cubic(data: Labelled, weight: Positive = 1.0) -> Cubic:
    """Cubic regularisation: ½xᵀQx + qᵀx + weight·‖x‖³/6, with Q and q those of the logistic loss at 0."""
    matrix, rows = with_ones(data.features), data.labels.size
    quadratic = QuadraticTerm(matrix.T @ matrix / (4 * rows), matrix.T @ data.signs() / (-2 * rows))
    return Cubic(PowerTerm(quadratic, weight / 2, 3.0), np.zeros(matrix.shape[1]))


def norm_power(n: Count = 50, q: Annotated[float, Field(ge=2, le=20)] = 4.0, seed: int = 0) -> NormPower:
    """The uniformly convex ‖x‖^q/q, from a random start of norm 1."""
    start = np.random.default_rng(seed).standard_normal(n)
    return NormPower(PowerTerm(QuadraticTerm(sp.csr_array((n, n)), np.zeros(n)), 1.0, q), start / norm(start))


DECLARATIONS = {
    "norm_power": Declaration("a power of the norm", ("afbf",), size=lambda n, **_: 100 * n),
    "cubic": Declaration(
        "cubic regularisation", ("adaptive",), size=lambda data, **_: 32 * data.features.shape[1] ** 2
    ),
}
