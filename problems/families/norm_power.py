"""A quadratic plus a power of the norm: the cubic Newton subproblem, and Example 4.7 of the AFBF paper."""

import math
from typing import Annotated

import numpy as np
import scipy.sparse as sp
from pydantic import Field

from problems.data.dataset import Labelled
from problems.declaration import Declaration
from problems.forms.composite import unsplit_composite
from problems.forms.form import Form, extended
from problems.forms.known_solution import KnownSolution
from problems.linalg import dense, norm, reciprocal, with_ones
from problems.structures import Composite, Growth, GrowthBounded, Split
from problems.terms.norms import L1
from problems.terms.smooth import QuadraticTerm, SmoothTerm
from problems.types import Count, Positive, Vector

LEAST_RADIUS = 1e-12  # keeps the shifted matrix of the cubic's bound regular
OFFERS = (GrowthBounded, Split, Composite)


class PowerTerm(SmoothTerm):
    """½xᵀQx + bᵀx + factor·‖x‖^q/q, with q ≥ 2."""

    def __init__(self, quadratic: QuadraticTerm, factor: float, q: float) -> None:
        self.quadratic = quadratic
        self.factor = factor
        self.q = q
        self.cost = quadratic.cost + 2 * quadratic.vector.size

    def power_gradient(self, x: Vector) -> Vector:
        return self.factor * float(np.power(norm(x), self.q - 2)) * x

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        value, gradient = self.quadratic.value_and_gradient(x)
        power = self.power_gradient(x)
        return value + float(power.dot(x)) / self.q, gradient + power

    def curvature(self) -> float:
        return self.quadratic.smoothness + self.factor if self.q == 2 else math.inf


class PowerSplit:
    """Offers `Split` and `GrowthBounded`. B₁ is the gradient of the `term`'s quadratic, and B₂ that of its power."""

    monotone_lipschitz = math.inf

    def __init__(self, term: PowerTerm) -> None:
        self._term = term
        self.cocoercive = term.quadratic.gradient
        self.monotone = term.power_gradient
        share = term.quadratic.cost / term.cost
        self.weights = {"cocoercive": share, "monotone": 1 - share}

    @property
    def cocoercivity(self) -> float:
        return reciprocal(self._term.quadratic.smoothness)

    def forward_with_growth(self, z: Vector) -> tuple[Vector, Growth]:
        """Within δ of z, the power's Hessian is at most factor·(q − 1)(‖z‖ + δ)^(q−2). Convexity splits that sum."""
        term = self._term
        power = 2 * (term.q - 2)
        scale = (term.factor * (term.q - 1)) ** 2 * max(1.0, 2 ** (power - 1))
        terms = ((scale * float(np.power(norm(z), power)), 2.0), (scale, 2 + power))
        return term.gradient(z), Growth(term.quadratic.smoothness, terms)


class CubicDual:
    """Bounds the minimum of a `term` whose power is 3."""

    def __init__(self, term: PowerTerm) -> None:
        self._term = term

    def optimum_bounds(self, z: Vector) -> tuple[float, float]:
        """Return both bounds. For any r ≥ 0, ‖x‖³/3 ≥ r‖x‖²/2 − r³/6, which leaves a quadratic to minimise."""
        term = self._term
        radius = max(norm(z), LEAST_RADIUS)
        shifted = dense(term.quadratic.matrix) + term.factor * radius * np.eye(z.size)
        lowest = -float(term.quadratic.vector @ np.linalg.solve(shifted, term.quadratic.vector)) / 2
        return lowest - term.factor * radius**3 / 6, term.value(z)


def _power_regularised(term: PowerTerm, start: Vector) -> Form:
    return extended(unsplit_composite(term, L1(0.0), start), PowerSplit(term))


@Declaration(
    "cubic regularisation", ("adaptive",), offers=OFFERS, size=lambda data, **_: 32 * data.features.shape[1] ** 2
)
def cubic(data: Labelled, weight: Positive = 1.0) -> Form:
    """Cubic regularisation: ½xᵀQx + qᵀx + weight·‖x‖³/6, with Q and q those of the logistic loss at 0.

    Args:
        data: A data set with two classes.
        weight: The weight of the cubic term.
    """
    matrix = with_ones(data.features)
    rows = data.labels.size
    quadratic = QuadraticTerm(matrix.T @ matrix / (4 * rows), matrix.T @ data.signs() / (-2 * rows))
    term = PowerTerm(quadratic, weight / 2, 3.0)
    return extended(_power_regularised(term, np.zeros(matrix.shape[1])), CubicDual(term))


@Declaration("a power of the norm", ("afbf",), offers=OFFERS, size=lambda n, **_: 100 * n)
def norm_power(n: Count = 50, q: Annotated[float, Field(ge=2, le=20)] = 4.0, seed: int = 0) -> Form:
    """The uniformly convex ‖x‖^q/q, from a random start of norm 1.

    Args:
        n: The number of variables.
        q: The exponent.
        seed: The seed of the random numbers.
    """
    start = np.random.default_rng(seed).standard_normal(n)
    term = PowerTerm(QuadraticTerm(sp.csr_array((n, n)), np.zeros(n)), 1.0, q)
    return extended(_power_regularised(term, start / norm(start)), KnownSolution(np.zeros(n), 0.0))
