"""Non-smooth losses of a linear model, h(Lx) + weight·‖x‖₁: §4.2.2 of the adaptive paper, §6.2 of the FBHF paper."""

from abc import abstractmethod

import numpy as np
import scipy.sparse as sp

from problems.data.dataset import Labelled, Targets
from problems.linalg import dense, norm, with_ones
from problems.prox import DualBox, add_multiple, project_ball, soft_threshold
from problems.saddle import Bilinear, SeparableBilinear
from problems.smooth import Zero
from problems.types import Matrix, NonNegative, Norms, Vector

ROUNDING = 1e-9  # by how much ‖Lᵀy‖∞ ≤ weight may fail, where weight = 0 leaves no room to shrink y


class LinearModel(Bilinear):
    """h*(y) = targetᵀy on a convex set that holds 0."""

    weight: float
    _target: Vector

    @abstractmethod
    def _loss(self, residual: Vector) -> float: ...

    def prox(self, x: Vector, step: float) -> Vector:
        return soft_threshold(x, step * self.weight)

    def objective(self, z: Vector) -> float:
        x = z[: self.primal_size]
        return self._loss(self.linear(x) - self._target) + self.weight * float(np.abs(x).sum())

    def optimum_bounds(self, z: Vector) -> tuple[float, float]:
        y = self.dual_prox(z[self.primal_size :], 0.0)
        reach, room = float(np.abs(self.adjoint(y)).max()), self.weight or ROUNDING
        return -float(self._target.dot(y)) * room / max(reach, room), self.objective(z)


class PiecewiseLinear(LinearModel, SeparableBilinear):
    def __init__(self, matrix: Matrix, box: DualBox, weight: float, norms: Norms = "spectral") -> None:
        SeparableBilinear.__init__(self, Zero(), matrix, np.zeros(matrix.shape[1]), box)
        self.weight, self._target, self.norms = weight, box.offset, norms

    def _loss(self, residual: Vector) -> float:
        return float(np.maximum(self._dual_box.lower * residual, self._dual_box.upper * residual).sum())

    def reference_point(self) -> Vector:
        """From HiGHS on the dual linear program, whose multipliers are x."""
        from scipy.optimize import linprog

        box, size = self._dual_box, self.primal_size
        result = linprog(
            np.append(box.offset, np.zeros(size)),
            A_eq=sp.hstack([sp.csr_array(self._transpose), sp.eye_array(size)]),
            b_eq=np.zeros(size),
            bounds=np.vstack([np.column_stack([box.lower, box.upper]), size * [(-self.weight, self.weight)]]),
            options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
        )
        return np.concatenate([result.eqlin.marginals, result.x[:-size]]) if result.success else self.start


class SquareRootLasso(LinearModel):
    def __init__(self, matrix: Matrix, target: Vector, weight: float, norms: Norms = "spectral") -> None:
        super().__init__(Zero(), matrix, np.zeros(matrix.shape[1]))
        self.weight, self._target, self.norms = weight, target, norms

    def _loss(self, residual: Vector) -> float:
        return norm(residual)

    def dual_prox(self, y: Vector, step: float) -> Vector:
        return project_ball(add_multiple(y, -step, self._target))


def lad(data: Targets, weight: NonNegative = 10.0, norms: Norms = "spectral") -> PiecewiseLinear:
    """Least absolute deviations: ‖[X, 1]x − b‖₁ + weight·‖x‖₁."""
    target = data.targets()
    return PiecewiseLinear(
        with_ones(data.features), DualBox(target, -np.ones(target.size), np.ones(target.size)), weight, norms
    )


def sqrt_lasso(data: Targets, weight: NonNegative = 10.0, norms: Norms = "spectral") -> SquareRootLasso:
    """Square-root lasso: ‖[X, 1]x − b‖₂ + weight·‖x‖₁."""
    return SquareRootLasso(with_ones(data.features), data.targets(), weight, norms)


def hinge_risk(data: Labelled, weight: NonNegative = 0.0) -> PiecewiseLinear:
    """Empirical risk (6.11) with the hinge loss, times the number of rows: Σ max(0, 1 − s_i a_iᵀx) + weight·‖x‖₁.

    The rows of [X, 1] are scaled to norm 1 and the losses scaled back, as the FBHF paper advises.
    """
    matrix = with_ones(data.features)
    lengths = np.sqrt(dense((matrix**2).sum(axis=1)))
    box = DualBox(1 / lengths, -lengths, np.zeros(lengths.size))
    return PiecewiseLinear(sp.diags_array(data.signs() / lengths) @ matrix, box, weight)
