"""A QP in equilibrated units, and the factors of [P + diag(a), Aᵀ; A, −diag(b)] for any positive a and b."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import qdldl
import scipy.sparse as sp

from problems.kernels.compiling import kernel
from problems.structures import StandardForm
from problems.types import Matrix, Vector
from solvers.contract import SolverStopped
from solvers.parts.factors import Factors, Layout, factor_again, layout_of
from solvers.parts.units import one_or

ROUNDS = 10  # of Ruiz's scaling, as in OSQP
VECTOR_PASSES = 10  # about how many multiply-adds a step makes for each entry, outside the triangular solves


class ZeroPivot(SolverStopped):
    def __init__(self) -> None:
        super().__init__("its linear system has a zero pivot; rescale the program")


class Scaled(NamedTuple):
    """The equilibrated QP. Its vectors hold the variables and then the rows, so bounds are treated as rows are."""

    starts: Matrix  # the upper triangle of [P, Aᵀ; A, 0] by columns, each of which ends in its diagonal entry
    indices: Matrix
    values: Vector
    q: Vector
    lower: Vector
    upper: Vector


@kernel
def _upper_triangle(
    p_starts: Matrix, p_columns: Matrix, p_values: Vector, a_starts: Matrix, a_columns: Matrix, a_values: Vector
) -> tuple[Matrix, Matrix, Vector]:
    n = p_starts.size - 1
    m = a_starts.size - 1
    most = p_values.size + a_values.size + n + m
    starts = np.zeros(n + m + 1, np.int64)
    indices = np.empty(most, np.uint32)
    values = np.zeros(most)
    at = 0
    for j in range(n + m):
        diagonal = 0.0
        for k in range(p_starts[j], p_starts[j + 1]) if j < n else range(a_starts[j - n], a_starts[j - n + 1]):
            i, value = (p_columns[k], p_values[k]) if j < n else (a_columns[k], a_values[k])
            if i == j:
                diagonal += value
            elif i < j and value != 0:
                indices[at] = i
                values[at] = value
                at += 1
        indices[at] = j
        values[at] = diagonal
        at += 1
        starts[j + 1] = at
    return starts, indices[:at], values[:at]


@kernel
def _equilibrate(
    starts: Matrix, indices: Matrix, values: Vector, q: Vector, is_bounded: Matrix
) -> tuple[Vector, float]:
    """Apply Ruiz's scaling in place, and then scale the cost. A bound counts as an entry of its column."""
    n = q.size
    scales = np.ones(starts.size - 1)
    bounds = np.where(is_bounded, 1.0, 0.0)
    for done in range(1, ROUNDS + 1):
        largest = np.zeros(scales.size)
        largest[:n] = bounds
        for j in range(scales.size):
            for k in range(starts[j], starts[j + 1]):
                largest[j] = max(largest[j], abs(values[k]))
                largest[indices[k]] = max(largest[indices[k]], abs(values[k]))
        factors = 1 / np.sqrt(np.where(largest > 0, largest, 1.0))
        if done == ROUNDS:  # scaling by powers of two rounds nothing, so a point on a bound stays on it
            factors = np.exp2(np.rint(np.log2(scales * factors))) / scales
        for j in range(scales.size):
            for k in range(starts[j], starts[j + 1]):
                values[k] *= factors[j] * factors[indices[k]]
        scales *= factors
        bounds = np.sqrt(bounds) * factors[:n]
    scales = np.exp2(np.rint(np.log2(scales)))
    curvatures = np.zeros(n)
    for j in range(n):
        for k in range(starts[j], starts[j + 1]):
            curvatures[j] = max(curvatures[j], abs(values[k]))
            curvatures[indices[k]] = max(curvatures[indices[k]], abs(values[k]))
    size = max(curvatures.mean(), np.abs(q * scales[:n]).max())
    cost = 1 / size if size > 0 else 1.0
    values[: starts[n]] *= cost
    return scales, cost


@kernel
def product(qp: Scaled, v: Vector) -> Vector:
    """Return [P, Aᵀ; A, 0]v."""
    result = np.zeros(v.size)
    for j in range(v.size):
        last = qp.starts[j + 1] - 1
        total = qp.values[last] * v[j]
        for k in range(qp.starts[j], last):
            total += qp.values[k] * v[qp.indices[k]]
            result[qp.indices[k]] += qp.values[k] * v[j]
        result[j] += total
    return result


def _unit_of_x(form: StandardForm, scales: Vector) -> float:
    """Return a power of two near the size of the solution, if all the data show that this is far from 1, or else 1.

    Under Ruiz's `scales`, those data are the limits, and q over P.
    """
    columns, rows = np.split(scales, [form.q.size])
    limits = [form.lower / columns, form.upper / columns, form.row_lower * rows, form.row_upper * rows]
    curvature = (form.P.diagonal() * columns**2).max()
    sizes = np.abs(np.concatenate([*limits, [np.abs(form.q * columns).max() / curvature if curvature else 0.0]]))
    sizes = sizes[(sizes > 0) & (sizes < np.inf)]
    nearest = np.clip(1.0, sizes.min(), sizes.max()) if sizes.size else 1.0
    return float(np.exp2(np.rint(np.log2(one_or(nearest)))))


class SaddleSystem:
    """A QP's linear system. It declares the multiply-adds of every factorisation to `charge`."""

    def __init__(self, form: StandardForm, charge: Callable[[float], None]) -> None:
        parts = [(m.indptr.astype(np.int64), m.indices.astype(np.int64), m.data) for m in (form.P, form.A)]
        starts, indices, values = _upper_triangle(*parts[0], *parts[1])
        is_bounded = np.isfinite(form.lower) | np.isfinite(form.upper)
        self.form = form
        self.size = form.q.size
        scales, cost = _equilibrate(starts, indices, values, form.q, is_bounded)
        if (unit := _unit_of_x(form, scales)) != 1:  # the methods take 1 for a usual size
            curvatures = values[: starts[self.size]]
            curvatures *= unit**2
            scales *= np.repeat([unit, 1 / unit], [self.size, scales.size - self.size])
            largest = max(np.abs(curvatures).max(), np.abs(cost * scales[: self.size] * form.q).max()) or 1.0
            curvatures /= largest
            cost /= largest
        self.cost = cost
        self.columns = scales[: self.size]
        self.rows = scales[self.size :]
        self.prices = self.rows / cost  # a multiplier in the form's units, for one in these
        lower = np.concatenate([form.lower / self.columns, form.row_lower * self.rows])
        upper = np.concatenate([form.upper / self.columns, form.row_upper * self.rows])
        self.qp = Scaled(starts, indices, values, cost * self.columns * form.q, lower, upper)
        self._diagonal = starts[1:] - 1
        self.charge = charge
        self._analysed: tuple[Factors, Layout] | None = None
        self.product_cost = 2.0 * values.size
        self.factor_cost = self.step_cost = 0.0
        charge(ROUNDS * self.product_cost)

    def unscaled(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        """Return `x` and the multipliers of the rows, which are the end of `y`, in the units of the form."""
        return x * self.columns, y[self.size :] * self.prices

    def linearise(self, v: Vector) -> Vector:
        """Return Px + Aᵀy and then Ax, at v = (x, y). A system with quadratic rows also moves its entries to v."""
        self.charge(self.product_cost)
        return product(self.qp, v)

    def factor(self, shifts: Vector) -> Factors:
        """Factorise the matrix with `shifts` added to its diagonal. Its pattern is analysed only once."""
        entries = self.qp.values.copy()
        entries[self._diagonal] += shifts
        factors = factor_again(*self._analysed, entries) if self._analysed else self._first_factors(entries)
        self.charge(self.factor_cost)
        if not (factors.inverse_pivots.all() and np.isfinite(factors.inverse_pivots).all()):
            raise ZeroPivot
        return factors

    def _first_factors(self, entries: Vector) -> Factors:
        starts, indices = self.qp.starts, self.qp.indices
        try:
            library = qdldl.Solver(sp.csc_matrix((entries, indices, starts), shape=2 * (starts.size - 1,)), upper=True)
        except (ValueError, RuntimeError):
            raise ZeroPivot from None
        triangle, pivots, order = library.factors()
        pattern = triangle.indptr.astype(np.uint64), triangle.indices.astype(np.uint32)
        factors = Factors(*pattern, triangle.data, 1 / pivots, np.asarray(order, np.uint32))
        self._analysed = factors, layout_of(factors, starts, indices)
        lengths = np.diff(triangle.indptr).astype(float)
        self.factor_cost = float(lengths.dot(lengths + 3)) / 2 + self.product_cost
        self.step_cost = 2.0 * triangle.nnz + VECTOR_PASSES * pivots.size
        return factors
