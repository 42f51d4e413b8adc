"""The standard form of a QP with linear constraints."""

import numpy as np
import scipy.sparse as sp

from problems.linalg import entries
from problems.structures import StandardForm
from problems.terms.least_squares import LeastSquares
from problems.terms.smooth import QuadraticTerm
from problems.types import Matrix, Vector

SPARSE_ENOUGH = 200  # coefficients for each variable and row
NO_ROWS = np.zeros(0, int)


class WithStandardForm:
    """Offers `Polyhedral`, for the constraints Lx ≤ r and Lx = r."""

    smooth: LeastSquares | QuadraticTerm
    lower: Vector
    upper: Vector
    inequalities: int
    _two_sided: Matrix = NO_ROWS  # the rows whose negatives are the last inequalities

    def _linear_rows(self) -> tuple[Matrix, Vector]:
        """L and r."""
        return sp.csr_array((0, self.lower.size)), np.zeros(0)

    def charge(self, multiply_adds: float) -> None:
        """The harness does the counting."""

    @property
    def factorisation_work(self) -> float:
        matrix, limits = self._linear_rows()
        if isinstance(self.smooth, LeastSquares):
            return min(self.smooth.map.shape[0] + limits.size, self.lower.size)
        width = (entries(self.smooth.matrix) + entries(matrix)) / (self.lower.size + limits.size)
        return width if width > SPARSE_ENOUGH else 0.0

    def standard_form(self) -> StandardForm:
        matrix, limits = self._linear_rows()
        count, paired = limits.size, self._two_sided.size
        first = self.inequalities - paired
        kept = np.r_[:first, self.inequalities : count]
        row_lower = np.concatenate([np.full(first, -np.inf), limits[self.inequalities :]])
        row_lower[self._two_sided] = -limits[first : self.inequalities]
        rows = np.concatenate([np.arange(first), self._two_sided, np.arange(first, kept.size)])
        sides = np.repeat([1.0, -1.0, 0.0], [first, paired, count - self.inequalities])
        matrix = sp.csr_array(matrix)[kept] if paired else sp.csr_array(matrix, copy=True)
        curvature = None if isinstance(self.smooth, LeastSquares) else sp.csr_array(self.smooth.matrix, copy=True)
        bounds = self.lower.copy(), self.upper.copy()
        vector = self.smooth.vector.copy()
        form = StandardForm(curvature, vector, matrix, row_lower, limits[kept], *bounds, vector.size, rows, sides)
        return _with_residuals(form, self.smooth) if isinstance(self.smooth, LeastSquares) else form


def _with_residuals(form: StandardForm, fit: LeastSquares) -> StandardForm:
    """½‖t‖² with the rows Ax − t = b, so that AᵀA is never formed."""
    count = fit.target.size
    free = np.full(count, np.inf)
    return form._replace(
        P=sp.block_diag([sp.csr_array((form.q.size, form.q.size)), sp.eye_array(count)], format="csr"),
        q=np.append(form.q, np.zeros(count)),
        A=sp.block_array([[form.A, None], [sp.csr_array(fit.matrix), -sp.eye_array(count)]], format="csr"),
        row_lower=np.append(form.row_lower, fit.target),
        row_upper=np.append(form.row_upper, fit.target),
        lower=np.append(form.lower, -free),
        upper=np.append(form.upper, free),
    )
