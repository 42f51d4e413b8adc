"""Linear maps: matrices, the identity, and operators of SciPy or PyLops."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from problems.arrays import as_matrix, returned_vector
from problems.errors import InputError, UnsupportedError
from problems.linalg import MOST_FORMED_ENTRIES, by_rows, eigenvalue_bound, entries, product, spectral_norm
from problems.terms.probes import has_true_adjoint, normal_vectors
from problems.types import Matrix, Shape, Vector


class LinearMap:
    """The product with a matrix that has already been checked."""

    # The shapes in which an operator of PyLops reads its flat argument and writes its flat result.
    dims: Shape | None = None
    dimsd: Shape | None = None

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = by_rows(matrix)
        self._transpose = self._matrix.T
        self.shape: tuple[int, int] = matrix.shape
        self.cost = entries(self._matrix)  # multiply-adds in a product

    def apply(self, x: Vector) -> Vector:
        return product(self._matrix, x)

    def adjoint(self, y: Vector) -> Vector:
        return product(self._transpose, y)

    def norm(self) -> float:
        return spectral_norm(self._matrix)

    def matrix(self) -> Matrix:
        return self._matrix


class Identity(LinearMap):
    def __init__(self, size: int) -> None:
        self.shape = (size, size)
        self.cost = size

    def apply(self, x: Vector) -> Vector:
        return x.reshape(self.shape[1]).copy()  # which refuses a wrong length, as a matrix would

    def adjoint(self, y: Vector) -> Vector:
        return self.apply(y)

    def norm(self) -> float:
        return 1.0

    def matrix(self) -> Matrix:
        return sp.eye_array(self.shape[0], format="csr")


class Operator(LinearMap):
    """Anything with `shape`, `matvec` and `rmatvec`. Its cost is unknown, and taken to be one pass over each side."""

    def __init__(self, name: str, operator: Any) -> None:
        self._name = name
        self._operator = operator
        self.shape = (int(operator.shape[0]), int(operator.shape[1]))
        self.cost = int(sum(operator.shape))
        self.dims, self.dimsd = (tuple(map(int, getattr(operator, key, ()))) or None for key in ("dims", "dimsd"))
        try:
            is_true = has_true_adjoint(self.apply, self.adjoint, self.shape)
        except NotImplementedError:
            raise InputError(f"{name} needs an `rmatvec`, the product with its transpose") from None
        if not is_true:
            raise InputError(
                f"{name}.rmatvec is not the transpose (the adjoint) of its matvec: ⟨Lx, y⟩ differs from ⟨x, Lᵀy⟩"
            )

    def apply(self, x: Vector) -> Vector:
        return returned_vector(f"{self._name}.matvec", self._operator.matvec(x.copy()), self.shape[:1])

    def adjoint(self, y: Vector) -> Vector:
        return returned_vector(f"{self._name}.rmatvec", self._operator.rmatvec(y.copy()), self.shape[1:])

    def norm(self) -> float:
        return _norm_from_products(self)

    def matrix(self) -> Matrix:
        if math.prod(self.shape) > MOST_FORMED_ENTRIES:
            raise UnsupportedError(f"this solver needs {self._name} as a matrix, and the operator is too large to form")
        units = (np.eye(1, self.shape[1], j)[0] for j in range(self.shape[1]))
        return by_rows(sp.vstack([sp.csr_array(self.apply(unit)[None]) for unit in units]).T)


class LeftProduct(LinearMap):
    """X ↦ AX for a matrix X with this many `columns`, where `left` is the map of A. X and AX are flat."""

    def __init__(self, left: LinearMap, columns: int) -> None:
        self._left = left
        self._columns = columns
        self.shape = (left.shape[0] * columns, left.shape[1] * columns)
        self.cost = left.cost * columns

    def apply(self, x: Vector) -> Vector:
        return self._left.apply(x.reshape(-1, self._columns)).ravel()

    def adjoint(self, y: Vector) -> Vector:
        return self._left.adjoint(y.reshape(-1, self._columns)).ravel()

    def norm(self) -> float:
        return self._left.norm()

    def matrix(self) -> Matrix:
        return by_rows(sp.kron(self._left.matrix(), sp.eye_array(self._columns), "csr"))


class Stacked(LinearMap):
    """The `maps` of one vector, each below the last."""

    def __init__(self, maps: Sequence[LinearMap]) -> None:
        self._maps = maps
        self._ends = np.cumsum([one.shape[0] for one in maps])
        self.shape = (int(self._ends[-1]), maps[0].shape[1])
        self.cost = sum(one.cost for one in maps)

    def apply(self, x: Vector) -> Vector:
        return np.concatenate([one.apply(x) for one in self._maps])

    def adjoint(self, y: Vector) -> Vector:
        blocks = zip(self._maps, np.split(y, self._ends[:-1]), strict=True)
        return sum((one.adjoint(block) for one, block in blocks), np.zeros(self.shape[1]))

    def norm(self) -> float:
        return _norm_from_products(self)

    def matrix(self) -> Matrix:
        return by_rows(sp.vstack([sp.csr_array(one.matrix()) for one in self._maps]))


def _norm_from_products(linear: LinearMap) -> float:
    return math.sqrt(eigenvalue_bound(lambda x: linear.adjoint(linear.apply(x)), linear.shape[1]))


def stacked(maps: Sequence[LinearMap]) -> LinearMap:
    """Return one or more `maps` as one. Matrices become one matrix, so that solvers can take it by rows."""
    if len(maps) == 1:
        return maps[0]
    whole = Stacked(maps)
    return LinearMap(whole.matrix()) if {type(one) for one in maps} <= {LinearMap, Identity} else whole


def is_zero(linear: LinearMap) -> bool:
    return not linear.apply(next(normal_vectors(linear.shape[1]))).any()


def as_linear_map(name: str, value: Any) -> LinearMap:
    if isinstance(value, LinearMap):
        return value
    if hasattr(value, "matvec") and hasattr(value, "shape"):
        return Operator(name, value)
    matrix = as_matrix(name, value)
    if not math.prod(matrix.shape):
        raise InputError(f"{name} is empty; its shape is {matrix.shape}")
    return LinearMap(matrix)
