"""A minimax problem whose coupling is not bilinear: Example 3.2 of the AFBF paper."""

import math

import numpy as np

from problems.declaration import Declaration
from problems.forms.duality import Minorant, lower_bound
from problems.forms.qcqp import QCQP
from problems.kernels.vectors import soft_threshold
from problems.structures import Growth, GrowthBounded, Split
from problems.terms.norms import L1
from problems.terms.prox import project_simplex
from problems.types import Count, NonNegative, Vector


class WorstGroup:
    """min_x max_{y in the simplex} Σ y_i g_i(x) + ½‖x‖² + weight·‖x‖₁ − ½‖y‖², with g_i convex quadratics."""

    cocoercivity = 1.0
    monotone_lipschitz = math.inf

    def __init__(self, groups: QCQP, weight: float) -> None:
        self._groups = groups
        self._weight = weight
        self.primal_size = groups.primal_size
        self.start = self.project(groups.start)
        self.weights = {"cocoercive": groups.weights["prox"], "monotone": 1.0, "prox": groups.weights["prox"]}

    def cocoercive(self, z: Vector) -> Vector:
        return z.copy()

    def monotone(self, z: Vector) -> Vector:
        coupling: Vector = self._groups.monotone(z)
        return coupling

    def forward(self, z: Vector) -> Vector:
        return self.monotone(z) + z

    def forward_with_growth(self, z: Vector) -> tuple[Vector, Growth]:
        forward, growth = self._groups.forward_with_growth(z)
        forward[self.primal_size :] += z[self.primal_size :]
        return forward, Growth(1.0, growth.terms, self._weight * math.sqrt(self.primal_size))

    def resolvent(self, z: Vector, step: float) -> Vector:
        x = z[: self.primal_size]
        y = z[self.primal_size :]
        return np.concatenate([soft_threshold(x, step * self._weight), project_simplex(y)])

    def project(self, z: Vector) -> Vector:
        return self.resolvent(z, 0.0)

    def _payoff(self, x: Vector, y: Vector | None) -> float:
        losses = self._groups.constraints(x)
        y = project_simplex(losses) if y is None else y
        return float(y.dot(losses) + (x.dot(x) - y.dot(y)) / 2 + self._weight * np.abs(x).sum())

    def objective(self, z: Vector) -> float:
        return self._payoff(z[: self.primal_size], None)

    def optimum_bounds(self, z: Vector) -> tuple[float, float]:
        z = self.project(z)
        x = z[: self.primal_size]
        y = z[self.primal_size :]
        smooth_part = self._payoff(x, y) - self._weight * float(np.abs(x).sum())
        below = Minorant(smooth_part, self.forward(z)[: self.primal_size], 1.0, -math.inf)
        return lower_bound(x, below, L1(self._weight)), self.objective(z)


@Declaration(
    "a minimax problem",
    ("afbf",),
    offers=(GrowthBounded, Split),
    size=lambda n, groups, rows, **_: 16 * groups * n * (n + rows),
)
def minimax(
    n: Count = 20, groups: Count = 5, rows: Count = 40, weight: NonNegative = 0.02, seed: int = 0
) -> WorstGroup:
    """Regression for the worst of several groups, with g_i(x) = ‖A_i x − b_i‖²/(2·rows).

    The paper gives no instance. Here A_i (rows × n) and b_i ~ N(0, 1), and the start is uniform.

    Args:
        n: The number of variables.
        groups: The number of groups.
        rows: The number of samples in each group.
        weight: The weight of the ℓ₁ penalty.
        seed: The seed of the random numbers.
    """
    rng = np.random.default_rng(seed)
    blocks = rng.standard_normal((groups, rows, n)) / math.sqrt(rows)
    targets = rng.standard_normal((groups, rows)) / math.sqrt(rows)
    linear = -np.einsum("gri,gr->gi", blocks, targets)
    limits = -(targets**2).sum(axis=1) / 2
    matrices = [block.T @ block for block in blocks]
    return WorstGroup(QCQP(np.eye(n), np.zeros(n), matrices, linear, limits, start=rng.uniform(size=n)), weight)
