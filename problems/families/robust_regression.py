"""Non-smooth losses of a linear model, h(Lx) + weight·‖x‖₁: §4.2.2 of the adaptive paper, §6.2 of the FBHF paper."""

import numpy as np
import scipy.sparse as sp

from problems.data.dataset import Labelled, Targets
from problems.declaration import Declaration
from problems.forms.saddle import LipschitzBilinear, SeparableBilinear
from problems.forms.three_terms import Measured
from problems.kernels.vectors import add_multiple
from problems.linalg import dense, norm, with_ones
from problems.terms.linear import LinearMap
from problems.terms.norms import L1
from problems.terms.prox import DualBox, project_ball
from problems.terms.proximable import ProxTerm
from problems.terms.smooth import Zero
from problems.types import Matrix, NonNegative, Norms, Vector

ROUNDING = 1e-9  # by how much ‖Lᵀy‖∞ ≤ weight may fail, where weight = 0 leaves no room to shrink y


class Distance(ProxTerm):
    """‖x − offset‖₂."""

    def __init__(self, offset: Vector) -> None:
        self.offset = offset

    def value(self, x: Vector) -> float:
        return norm(x - self.offset)

    def prox(self, x: Vector, step: float) -> Vector:
        return x - project_ball(x - self.offset, step)

    def conjugate_prox(self, y: Vector, step: float) -> Vector:
        return project_ball(add_multiple(y, -step, self.offset))


class LinearModel(Measured):
    """h*(y) = offsetᵀy on a convex set that holds 0."""

    _h: DualBox | Distance
    _weight: float

    def optimum_bounds(self, z: Vector) -> tuple[float, float]:
        y = self.dual_prox(z[self.primal_size :], 0.0)
        reach, room = float(np.abs(self.adjoint(y)).max()), self._weight or ROUNDING
        return -float(self._h.offset.dot(y)) * room / max(reach, room), self.objective(z)


class PiecewiseLinear(LinearModel, SeparableBilinear):
    _h: DualBox

    def __init__(self, matrix: Matrix, box: DualBox, weight: float, norms: Norms = "spectral") -> None:
        super().__init__(Zero(), L1(weight), box, LinearMap(matrix), np.zeros(matrix.shape[1]))
        self._weight, self.norms = weight, norms

    def reference_point(self) -> Vector:
        """From HiGHS on the dual linear program, whose multipliers are x."""
        from scipy.optimize import linprog

        box, size = self._h, self.primal_size
        result = linprog(
            np.append(box.offset, np.zeros(size)),
            A_eq=sp.hstack([sp.csr_array(self._matrix.T), sp.eye_array(size)]),
            b_eq=np.zeros(size),
            bounds=np.vstack([np.column_stack([box.lower, box.upper]), size * [(-self._weight, self._weight)]]),
            options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
        )
        return np.concatenate([result.eqlin.marginals, result.x[:-size]]) if result.success else self.start


class SquareRootLasso(LinearModel, LipschitzBilinear):
    def __init__(self, matrix: Matrix, target: Vector, weight: float, norms: Norms = "spectral") -> None:
        super().__init__(Zero(), L1(weight), Distance(target), LinearMap(matrix), np.zeros(matrix.shape[1]))
        self._weight, self.norms = weight, norms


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


DECLARATIONS = {
    "hinge_risk": Declaration("the hinge loss", ("fbhf",)),
    "lad": Declaration("least absolute deviations", ("adaptive",)),
    "sqrt_lasso": Declaration("the square-root lasso", ("adaptive",)),
}
