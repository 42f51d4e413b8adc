"""Operators as sums G_1 + … + G_n, whose terms can be evaluated one by one and cost about the same."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from problems.arrays import as_weights, returned_vector
from problems.constants import constant
from problems.errors import InputError
from problems.kernels.samples import add_loss_gradients, add_skew_rows, add_weighted_rows, row_arrays
from problems.linalg import by_rows, squared_row_norms
from problems.terms import probes
from problems.types import Indices, Matrix, Vector


class Summands(ABC):
    """The terms G_i of an operator. They may use only the first entries of z, and of their result."""

    count: int
    is_disjoint = False  # whether no two terms read the same entry of z

    @abstractmethod
    def add(self, z: Vector, rows: Indices, first: int, scale: float, total: Vector) -> None:
        """Add `scale` times G_i(z) to `total`, for each i for which `first` + i is among the `rows`."""

    @abstractmethod
    def moduli(self) -> Vector:
        """Compute a Lipschitz constant of each G_i."""


class LossRows(Summands):
    """The gradients of the losses of a linear model, one for each row of its `matrix`.

    The loss is the mean logistic one with the signs `targets` if `is_logistic`, and otherwise ½‖Ax − targets‖².
    """

    def __init__(self, matrix: Matrix, targets: Vector, is_logistic: bool) -> None:
        self.count = matrix.shape[0]
        self._matrix = matrix
        self._targets = targets
        self._is_logistic = is_logistic
        self._weight = 1 / self.count if is_logistic else 1.0

    def add(self, z: Vector, rows: Indices, first: int, scale: float, total: Vector) -> None:
        arrays = row_arrays(self._matrix)
        add_loss_gradients(*arrays, self._targets, self._is_logistic, z, rows, first, scale * self._weight, total)

    def moduli(self) -> Vector:
        curvature = 0.25 if self._is_logistic else 1.0
        return curvature * self._weight * squared_row_norms(self._matrix)


class SkewRows(Summands):
    """The coupling (Lᵀy, −Lx), with a term (y_i·a_i, −(a_iᵀx)·e_i) for each row a_i of L. Each term is monotone."""

    def __init__(self, matrix: Matrix) -> None:
        self.count = matrix.shape[0]
        self._matrix = matrix

    def add(self, z: Vector, rows: Indices, first: int, scale: float, total: Vector) -> None:
        add_skew_rows(*row_arrays(self._matrix), z, rows, first, scale, total)

    def moduli(self) -> Vector:
        return np.sqrt(squared_row_norms(self._matrix))


def _strided_norms(matrix: Matrix, count: int) -> Vector:
    """Return the Frobenius norm of each of `count` blocks, where a block has every `count`-th row."""
    return np.sqrt(np.bincount(np.arange(matrix.shape[0]) % count, squared_row_norms(matrix)))


class Columns(Summands):
    """The product Mx, with a term x_j·(column j) for each column of the `matrix` M."""

    is_disjoint = True

    def __init__(self, matrix: Matrix) -> None:
        self.count = matrix.shape[1]
        self._matrix = matrix

    @constant
    def _transpose(self) -> Matrix:
        return by_rows(self._matrix.T)

    def add(self, z: Vector, rows: Indices, first: int, scale: float, total: Vector) -> None:
        add_weighted_rows(*row_arrays(self._transpose), self.count, z, rows, first, scale, total)

    def moduli(self) -> Vector:
        return _strided_norms(self._matrix.T, self.count)


class RowsAndColumns(Columns):
    """The coupling (Kᵀy, −Kx) of a game. Term k has row k of K in its first half, and column k in its second.

    Where K is not square, the longer side is dealt out among the terms in turn, so that they all cost about the same.
    """

    def __init__(self, matrix: Matrix) -> None:
        super().__init__(matrix)
        self.count = min(matrix.shape)

    def add(self, z: Vector, rows: Indices, first: int, scale: float, total: Vector) -> None:
        size = self._matrix.shape[1]
        add_weighted_rows(*row_arrays(self._matrix), self.count, z[size:], rows, first, scale, total)
        super().add(z, rows, first, -scale, total[size:])

    def moduli(self) -> Vector:
        return np.maximum(_strided_norms(self._matrix, self.count), super().moduli())


@dataclass(frozen=True)
class GivenSummands(Summands):
    """A user's terms.

    Attributes:
        name: What the user calls the `function`.
        function: Takes x and an array of numbers of terms, and returns the mean of those F_i(x).
        lipschitz: The Lipschitz constant of each F_i.
        shape: The shape of x, which the form fills in.
    """

    name: str
    function: Callable[..., Any]
    lipschitz: Vector
    count: int
    shape: tuple[int, ...] = ()

    def _mean(self, x: Vector, rows: Indices) -> Vector:
        return returned_vector(self.name, self.function(x.reshape(self.shape).copy(), rows), self.shape)

    def require_mean(self, operator: probes.Map, start: Vector, project: probes.Map) -> None:
        """Refuse terms whose mean is not the `operator`, at a point near the `start`."""
        if fault := probes.wrong_samples(self._mean, self.count, operator, start, project):
            raise InputError(f"{self.name} must give the mean over its rows, but {fault}")

    def add(self, z: Vector, rows: Indices, first: int, scale: float, total: Vector) -> None:
        own = rows[(first <= rows) & (rows < first + self.count)] - first
        size = math.prod(self.shape)
        if own.size:
            total[:size] += scale * own.size / self.count * self._mean(z[:size], own)

    def moduli(self) -> Vector:
        return self.lipschitz / self.count


def given_summands(name: str, function: Any, lipschitz: Any, shape: tuple[int, ...] = ()) -> GivenSummands | None:
    """Return a user's terms, or None if there are none. The arguments are the attributes of `GivenSummands`."""
    if function is None and lipschitz is None:
        return None
    if not callable(function) or lipschitz is None:
        raise InputError(f"give both {name}, a function of x and rows, and sample_lipschitz")
    constants = as_weights("sample_lipschitz", lipschitz)
    if np.ndim(lipschitz) != 1:
        raise InputError("sample_lipschitz must have one constant for each term, as np.full(N, L) has")
    return GivenSummands(name, function, constants, constants.size, shape)
