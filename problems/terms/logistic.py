"""The logistic loss."""

from typing import Any

import numpy as np

from problems.arrays import as_vector, require_length
from problems.errors import InputError
from problems.kernels.logistic import LogisticRows
from problems.linalg import entries, spectral_norm
from problems.terms.linear import as_linear_map
from problems.terms.smooth import SmoothTerm
from problems.types import Vector


class Logistic(SmoothTerm):
    """The term mean log(1 + exp(−s_i a_iᵀx)). It does not overflow at any margin.

    Args:
        A: The matrix whose rows are the a_i.
        labels: The s_i, as −1 and 1 or as 0 and 1.
    """

    value_share = 0.5
    floor = 0.0

    def __init__(self, A: Any, labels: Any) -> None:
        self.matrix = as_linear_map("A", A).matrix()
        labels = as_vector("labels", labels)
        require_length("labels", labels.size, f"A has {self.matrix.shape[0]} rows", self.matrix.shape[0])
        if not (set(np.unique(labels)) <= {-1, 1} or set(np.unique(labels)) <= {0, 1}):
            raise InputError(f"labels must be −1 and 1, or 0 and 1, but they hold {np.unique(labels)[:4].tolist()}")
        self.signs: Vector = np.where(labels > 0, 1.0, -1.0)
        self.size = self.matrix.shape[1]
        self.cost = 2 * entries(self.matrix)
        self._rows = LogisticRows(self.matrix, self.signs)

    def value(self, x: Vector) -> float:
        return self._rows.evaluate(x, False)[0]

    def gradient(self, x: Vector) -> Vector:
        return self._rows.evaluate(x, True)[1]

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        return self._rows.evaluate(x, True)

    def curvature(self) -> float:
        return spectral_norm(self.matrix) ** 2 / (4 * self.signs.size)
