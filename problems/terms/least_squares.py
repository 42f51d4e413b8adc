"""Least squares."""

import math
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import aslinearoperator

from problems.arrays import as_array, as_flat, real_array, require_length, require_same_order, shape_of
from problems.constants import constant
from problems.errors import InputError
from problems.kernels.compiling import unsigned_csr
from problems.kernels.least_squares import dense_least_squares, sparse_least_squares
from problems.linalg import EXACT_UP_TO, MOST_FORMED_ENTRIES, dense, smallest_eigenvalue
from problems.terms.linear import Identity, LeftProduct, LinearMap, as_linear_map
from problems.terms.smooth import SmoothTerm
from problems.types import Matrix, Shape, Vector

WIDE = 4  # with more columns than this for each row, AᵀA is not worth forming


def _mask_fault(A: Any, linear: LinearMap, data: Vector) -> str | None:
    """Say why an A that looks like a mask for the `data` is none. Return "" for a mask, and None for any other A."""
    if type(linear) is not LinearMap:
        return None
    entries = linear.matrix().data if sp.issparse(linear.matrix()) else linear.matrix()
    if data.shape not in (linear.shape, (np.count_nonzero(entries),)) or not np.isin(entries, (0, 1)).all():
        return None
    if data.size == linear.shape[0]:
        return "b has an entry for each row; for a mask, give A as True and False, and b in its shape"
    if (A if sp.issparse(A) else as_array("A", A)).dtype == bool:
        return ""
    if data.ndim == 1 or linear.shape[0] == linear.shape[1]:  # nothing else would show which of the two was meant
        product = ", or scipy.sparse.kron(A, np.eye(len(A))) for the product AX" if data.ndim == 2 else ""
        raise InputError(
            f"A holds the numbers 0 and 1, so it may be a mask or a factor. Write A.astype(bool) for a mask{product}"
        )
    return "it holds numbers; for a mask, write A.astype(bool)"


def _model(linear: LinearMap, data: Vector, is_mask: bool) -> tuple[LinearMap, Vector, Shape | None]:
    """Return the map and the targets of a term, from the map of its A, and the shape of x if they fix one."""
    rows, columns = linear.shape
    if is_mask:
        seen = dense(linear.matrix()) != 0
        targets = as_flat("b", np.where(seen, data, 0))[seen.ravel()] if data.ndim == 2 else as_flat("b", data)
        return as_linear_map("A", sp.eye_array(seen.size, format="csr")[seen.ravel()]), targets, seen.shape
    if type(linear) is LinearMap and data.size != rows and data.ndim == 2 and len(data) == rows:
        return LeftProduct(linear, data.shape[1]), as_flat("b", data), (columns, data.shape[1])
    require_same_order({"b": data.shape, "Ax": linear.dimsd})
    return linear, as_flat("b", data), shape_of(data) if type(linear) is Identity else None


class LeastSquares(SmoothTerm):
    """The term ½‖Ax − b‖².

    For a matrix, the gradient reads A once: each row is used twice while it is in the cache.

    Args:
        A: A dense or sparse matrix, an operator of SciPy or PyLops, or None for the identity. For a variable that
            is a matrix, it may be a mask of True and False, which picks the entries that were seen.
        b: The targets. An array of any shape is read row by row. Beside a mask, it has the shape of the mask or only
            the entries that were seen. A matrix B with a row for each row of A gives ½‖AX − B‖².
    """

    value_share = 0.5
    floor = 0.0
    reading = ""  # what a message adds, if A looks like a mask and is none

    def __init__(self, A: Any, b: Any) -> None:
        data = real_array("b", b)
        if not data.size:
            raise InputError("b is empty")
        linear = Identity(data.size) if A is None else as_linear_map("A", A)
        fault = _mask_fault(A, linear, data)
        if fault:
            self.reading = f" (A is read as a factor, since {fault})"
        try:
            self.map, self.target, self.shape = _model(linear, data, fault == "")
        except InputError as error:
            raise InputError(f"{error}{self.reading}") from None
        require_length("b", self.target.size, f"A has {self.map.shape[0]} rows", self.map.shape[0])
        self.size = self.map.shape[1]
        self.cost = 2 * self.map.cost
        self.is_explicit = type(self.map) is LinearMap
        self.vector: Vector = np.zeros(self.size)  # c in a further term cᵀx
        self._csr = unsigned_csr(self.matrix) if self.is_explicit and sp.issparse(self.matrix) else None

    @property
    def matrix(self) -> Matrix:
        return self.map.matrix()

    def value(self, x: Vector) -> float:
        residual = self.map.apply(x) - self.target
        return float(residual.dot(residual) / 2 + self.vector.dot(x))

    def gradient(self, x: Vector) -> Vector:
        return x - self.target if type(self.map) is Identity else self.value_and_gradient(x)[1]

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        if not self.is_explicit:
            residual = self.map.apply(x) - self.target
            return float(residual.dot(residual)) / 2, self.map.adjoint(residual)
        gradient = self.vector.copy()
        if self._csr:
            squares = sparse_least_squares(*self._csr, self.target, x, gradient)
        else:
            squares = dense_least_squares(self.matrix, self.target, x, gradient)
        return squares / 2 + float(self.vector.dot(x)), gradient

    def curvature(self) -> float:
        return math.pow(self.map.norm(), 2)

    def convexity(self) -> float:
        if type(self.map) is Identity:
            return 1.0
        rows, columns = self.map.shape
        is_small = columns <= EXACT_UP_TO and rows * columns <= MOST_FORMED_ENTRIES
        return smallest_eigenvalue(self.gram) if is_small and columns <= rows else 0.0

    @constant
    def gram(self) -> Matrix:
        return self.matrix.T @ self.matrix

    def expanded(self) -> tuple[Matrix, Vector]:
        """Return Q and q such that ½xᵀQx + qᵀx differs from the term by a constant."""
        return self.gram.copy(), self.vector - self.map.adjoint(self.target)

    def hessian(self) -> Matrix:
        """Return AᵀA. It is left as a product if A is much wider than tall."""
        if self.matrix.shape[1] > WIDE * self.matrix.shape[0]:
            return aslinearoperator(self.matrix.T) @ aslinearoperator(self.matrix)
        return self.gram.copy()


class ShiftedLeastSquares(LeastSquares):
    """½‖Ax − b‖² + cᵀx, for a matrix A."""

    floor = -math.inf

    def __init__(self, matrix: Matrix, target: Vector, vector: Vector) -> None:
        super().__init__(matrix, target)
        self.vector = vector
