"""A program with quadratic constraints, as a linear system whose entries follow the iterate."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from problems.structures import Coefficients, Quadratic, StandardForm
from problems.types import Matrix, Vector
from solvers.parts.saddle_system import SaddleSystem, product
from solvers.parts.units import one_or


def _entries(matrices: list[Matrix]) -> tuple[Matrix, Matrix, Matrix, Vector]:
    """Return k, i, j and the value of each nonzero entry (i, j) of the k-th of the `matrices`."""
    parts = [matrix if isinstance(matrix, sp.coo_array) else sp.coo_array(matrix) for matrix in matrices]
    owners = np.repeat(np.arange(len(parts)), [part.nnz for part in parts])
    i, j = (np.concatenate([np.zeros(0, np.int64), *(part.coords[axis] for part in parts)]) for axis in (0, 1))
    values = np.concatenate([np.zeros(0), *(part.data for part in parts)])
    kept = values != 0
    return owners[kept], i[kept], j[kept], values[kept]


def _linear_part(problem: Quadratic, data: Coefficients) -> StandardForm:
    """Return the program without the matrices of its constraints."""
    is_inequality = np.arange(data.limits.size) < problem.inequalities
    return StandardForm(
        P=sp.csr_array(data.objective_matrix),
        q=data.objective_vector,
        A=sp.csr_array(data.linear),
        row_lower=np.where(is_inequality, -np.inf, data.limits),
        row_upper=data.limits,
        lower=problem.lower,
        upper=problem.upper,
        primal_size=problem.primal_size,
        rows=np.arange(data.limits.size),
        sides=is_inequality.astype(float),
    )


def _usual_sizes(flat: StandardForm, rows: Matrix, values: Vector) -> tuple[float, float]:
    """Return the sizes of x and of the multipliers, where the constraints' matrices have `values` in these `rows`."""
    if not values.size:
        return 1.0, 1.0
    bend = float(np.median(np.abs(values)))
    x = one_or(float(np.sqrt(np.median(np.abs(flat.row_upper[rows] / values)))))
    return x, one_or(max(abs(flat.P).max(), np.abs(flat.q).max() / x) / bend)


class CurvedSystem(SaddleSystem):
    """The system of Newton's method for the `problem`, with P + Σ y_k·Q_k for P, and l_k + Q_k·x for row k of A.

    Its entries are an affine function of v = (x, y), in equilibrated units. Its arithmetic is declared to `charge`.
    """

    def __init__(self, problem: Quadratic, charge: Callable[[float], None]) -> None:
        data = problem.coefficients(False)
        flat = _linear_part(problem, data)
        k, i, j, values = _entries(data.matrices)
        # The sizes of all the entries give the pattern and the scaling, since no two of them can cancel.
        x, y = _usual_sizes(flat, k, values)
        curvatures = abs(flat.P) + sp.csr_array((y * np.abs(values), (i, j)), shape=flat.P.shape)
        slopes = abs(flat.A) + sp.csr_array((x * np.abs(values), (k, i)), shape=flat.A.shape)
        curvatures.sort_indices()
        slopes.sort_indices()
        super().__init__(flat._replace(P=curvatures, A=slopes), charge)
        scales = np.concatenate([self.columns, self.rows])
        fixed = sp.coo_array(sp.block_array([[self.cost * sp.triu(flat.P), flat.A.T]]))
        fixed.eliminate_zeros()
        row, column = fixed.coords
        self._fixed = np.bincount(
            self._places(row, column), fixed.data * scales[row] * scales[column], self.qp.values.size
        )
        k = k + self.size
        values = values * scales[k] * scales[i] * scales[j]
        upper = i <= j
        places = np.concatenate([self._places(i[upper], j[upper]), self._places(i, k)])
        self._varying = sp.csr_array(
            (np.concatenate([values[upper], values]), (places, np.concatenate([k[upper], j]))),
            shape=(self.qp.values.size, scales.size),
        )

    def _places(self, rows: Matrix, columns: Matrix) -> Matrix:
        """Return where these entries of the upper triangle are stored."""
        order = self.qp.starts.size - 1
        keys = np.repeat(np.arange(order), np.diff(self.qp.starts)) * order + self.qp.indices
        return np.searchsorted(keys, columns.astype(np.int64) * order + rows)

    def _change(self, v: Vector) -> Vector:
        self.charge(self._varying.nnz)
        change: Vector = self._varying @ v
        return change

    def linearise(self, v: Vector) -> Vector:
        change = self._change(v)
        self.qp.values[:] = self._fixed + change
        self.charge(self.product_cost)
        return product(self.qp._replace(values=self._fixed + change / 2), v)

    def second_order(self, move: Vector) -> Vector:
        """Return what the linearisation misses of the gradient and of the rows' values, along a `move` of v."""
        self.charge(self.product_cost)
        return product(self.qp._replace(values=self._change(move) / 2), move)
