"""The coefficients of a QP with linear constraints, in the layouts that libraries read."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from problems.constants import constant
from problems.kernels.fill import dense_factorisation_cost, factorisation_cost
from problems.linalg import entries
from problems.structures import Coefficients, StandardForm
from problems.terms.least_squares import LeastSquares
from problems.terms.smooth import QuadraticTerm
from problems.types import Matrix, Vector


class LinearRows(NamedTuple):
    """The constraints Lx ≤ r in the first `inequalities` rows, and Lx = r in the rest."""

    matrix: Matrix
    limits: Vector
    inequalities: int
    two_sided: Matrix = np.zeros(0, int)  # the rows whose negatives are the last inequalities


def linear_coefficients(f: LeastSquares | QuadraticTerm, rows: LinearRows, factored: bool) -> Coefficients:
    """Return the coefficients of `f` and of the `rows`. No constraint has a matrix, so `factored` changes nothing."""
    return Coefficients(*f.expanded(), [], rows.matrix.copy(), rows.limits.copy())


class StandardFormPart:
    """Offers `Polyhedral`, for the objective `f`, the bounds `lower` and `upper`, and the constraints in `rows`."""

    def __init__(self, f: LeastSquares | QuadraticTerm, lower: Vector, upper: Vector, rows: LinearRows) -> None:
        self._f = f
        self._lower = lower
        self._upper = upper
        self._rows = rows

    def charge(self, multiply_adds: float) -> None:
        """Do nothing. The meter gives a solver its own `charge`, which counts the `multiply_adds`."""

    @constant
    def factorisation_work(self) -> float:
        count, size = self._rows.matrix.shape
        if isinstance(self._f, LeastSquares):
            count += self._f.map.shape[0]
            cost = dense_factorisation_cost(min(count, size), count + size)
        else:
            cost = factorisation_cost(self._f.matrix, self._rows.matrix)
        return cost / max(self._f.cost + 2 * entries(self._rows.matrix), 1)

    def standard_form(self) -> StandardForm:
        """Return the standard form, in which the two sides of a two-sided constraint are one row again."""
        matrix, limits, inequalities, two_sided = self._rows
        upper_sides = inequalities - two_sided.size
        kept = np.r_[:upper_sides, inequalities : limits.size]
        row_lower = np.concatenate([np.full(upper_sides, -np.inf), limits[inequalities:]])
        row_lower[two_sided] = -limits[upper_sides:inequalities]
        form = StandardForm(
            P=None if isinstance(self._f, LeastSquares) else sp.csr_array(self._f.matrix, copy=True),
            q=self._f.vector.copy(),
            A=sp.csr_array(matrix)[kept] if two_sided.size else sp.csr_array(matrix, copy=True),
            row_lower=row_lower,
            row_upper=limits[kept],
            lower=self._lower.copy(),
            upper=self._upper.copy(),
            primal_size=self._lower.size,
            rows=np.concatenate([np.arange(upper_sides), two_sided, np.arange(upper_sides, kept.size)]),
            sides=np.repeat([1.0, -1.0, 0.0], [upper_sides, two_sided.size, limits.size - inequalities]),
        )
        return _with_residuals(form, self._f) if isinstance(self._f, LeastSquares) else form


def _with_residuals(form: StandardForm, fit: LeastSquares) -> StandardForm:
    """Write least squares as ½‖t‖² with the further rows Ax − t = b, so that AᵀA is never formed."""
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
