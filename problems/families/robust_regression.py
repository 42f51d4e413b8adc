"""Non-smooth losses of a linear model, h(Lx) + weight·‖x‖₁: §4.2.2 of the adaptive paper, §6.2 of the FBHF paper."""

from functools import partial

import numpy as np
import scipy.sparse as sp

from problems.data.dataset import Labelled, Targets
from problems.declaration import Declaration
from problems.forms.bilinear import BILINEAR, SEPARABLE, Terms
from problems.forms.finite_sum import with_samples
from problems.forms.form import Form, extended
from problems.forms.three_terms import three_terms
from problems.kernels.vectors import add_multiple
from problems.linalg import HIGHS_OPTIONS, norm, squared_row_norms, with_ones
from problems.structures import FiniteSum
from problems.terms.linear import LinearMap
from problems.terms.norms import L1
from problems.terms.prox import DualBox, project_ball
from problems.terms.proximable import ProxTerm
from problems.terms.smooth import Zero
from problems.terms.summands import SkewRows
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


class LinearDual:
    """Bounds the f* of a `model` h(Lx) + `weight`·‖x‖₁, where h*(y) = `offset`ᵀy on a convex set that holds 0."""

    def __init__(self, model: Form, offset: Vector, weight: float) -> None:
        self._model = model
        self._offset = offset
        self._weight = weight

    def optimum_bounds(self, z: Vector) -> tuple[float, float]:
        """Return both bounds. The dual point is y, shrunk until ‖Lᵀy‖∞ ≤ weight."""
        model = self._model
        y = model.dual_prox(z[model.primal_size :], 0.0)
        reach = float(np.abs(model.adjoint(y)).max())
        room = self._weight or ROUNDING
        return -float(self._offset.dot(y)) * room / max(reach, room), model.objective(z)


def linear_model(matrix: Matrix, loss: DualBox | Distance, weight: float, norms: Norms) -> Form:
    """Return the problem of minimising loss(matrix·x) + weight·‖x‖₁."""
    terms = Terms(Zero(), L1(weight), loss, LinearMap(matrix), norms=norms)
    model = with_samples(three_terms(terms, np.zeros(matrix.shape[1])), terms.f, SkewRows(terms.L.matrix()))
    return extended(model, LinearDual(model, loss.offset, weight))


def _simplex_solution(model: Form, box: DualBox, weight: float) -> Vector:
    """Return a solution of the `model`, from HiGHS on the dual linear program, whose multipliers are x."""
    from scipy.optimize import linprog

    size = model.primal_size
    result = linprog(
        np.append(box.offset, np.zeros(size)),
        A_eq=sp.hstack([sp.csr_array(model.linear_matrix.T), sp.eye_array(size)]),
        b_eq=np.zeros(size),
        bounds=np.vstack([np.column_stack([box.lower, box.upper]), size * [(-weight, weight)]]),
        options=HIGHS_OPTIONS,
    )
    return np.concatenate([result.eqlin.marginals, result.x[:-size]]) if result.success else np.array(model.start)


def piecewise_linear(matrix: Matrix, box: DualBox, weight: float, norms: Norms = "spectral") -> Form:
    """Return `linear_model` for a loss that is the conjugate of a `box`, which makes it a linear program."""
    model = linear_model(matrix, box, weight, norms)
    return extended(model, reference_point=partial(_simplex_solution, model, box, weight))


@Declaration("least absolute deviations", ("adaptive",), offers=(*SEPARABLE, FiniteSum))
def lad(data: Targets, weight: NonNegative = 10.0, norms: Norms = "spectral") -> Form:
    """Least absolute deviations: ‖[X, 1]x − b‖₁ + weight·‖x‖₁.

    Args:
        data: A data set whose labels are numbers.
        weight: The weight of the ℓ₁ penalty.
        norms: "frobenius" declares the looser norm of the matrix that the paper's authors used.
    """
    target = data.targets()
    return piecewise_linear(
        with_ones(data.features), DualBox(target, -np.ones(target.size), np.ones(target.size)), weight, norms
    )


@Declaration("the square-root lasso", ("adaptive",), offers=(*BILINEAR, FiniteSum))
def sqrt_lasso(data: Targets, weight: NonNegative = 10.0, norms: Norms = "spectral") -> Form:
    """Square-root lasso: ‖[X, 1]x − b‖₂ + weight·‖x‖₁.

    Args:
        data: A data set whose labels are numbers.
        weight: The weight of the ℓ₁ penalty.
        norms: "frobenius" declares the looser norm of the matrix that the paper's authors used.
    """
    return linear_model(with_ones(data.features), Distance(data.targets()), weight, norms)


@Declaration("the hinge loss", ("fbhf",), offers=(*SEPARABLE, FiniteSum))
def hinge_risk(data: Labelled, weight: NonNegative = 0.0) -> Form:
    """Empirical risk (6.11) with the hinge loss, times the number of rows: Σ max(0, 1 − s_i a_iᵀx) + weight·‖x‖₁.

    The rows of [X, 1] are scaled to norm 1 and the losses scaled back, as the FBHF paper advises.

    Args:
        data: A data set with two classes.
        weight: The weight of the ℓ₁ penalty.
    """
    matrix = with_ones(data.features)
    lengths = np.sqrt(squared_row_norms(matrix))
    box = DualBox(1 / lengths, -lengths, np.zeros(lengths.size))
    return piecewise_linear(sp.diags_array(data.signs() / lengths) @ matrix, box, weight)
