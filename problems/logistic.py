"""ℓ₁-regularised logistic regression: §4.1.1 of the adaptive paper."""

import math

import numpy as np
from scipy.special import entr, expit

from problems.composite import SmoothRegularised
from problems.data.dataset import Labelled
from problems.linalg import entries, frobenius_norm, kernel, product, spectral_norm, with_ones
from problems.smooth import Smooth, unsigned_csr
from problems.types import Matrix, Norms, Positive, Vector


class LogisticLoss(Smooth):
    """mean log(1 + exp(−s_i a_iᵀx)) for signs s_i, without overflow at any margin."""

    value_share = 0.5

    def __init__(self, matrix: Matrix, signs: Vector) -> None:
        self.matrix, self.signs, self.cost = matrix, signs, 2 * entries(matrix)
        self._csr = unsigned_csr(matrix)

    def value(self, x: Vector) -> float:
        return _logistic(*self._csr, self.signs, x, True, False)[0]

    def gradient(self, x: Vector) -> Vector:
        return _logistic(*self._csr, self.signs, x, False, True)[1]

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        return _logistic(*self._csr, self.signs, x, True, True)

    def curvature(self) -> float:
        return spectral_norm(self.matrix) ** 2 / (4 * self.signs.size)


@kernel
def _logistic(
    starts: Matrix, columns: Matrix, values: Vector, signs: Vector, x: Vector, want_value: bool, want_gradient: bool
) -> tuple[float, Vector]:
    total, gradient = 0.0, np.zeros(x.size)
    for i in range(signs.size):
        margin = 0.0
        for k in range(starts[i], starts[i + 1]):
            margin += values[k] * x[columns[k]]
        margin *= signs[i]
        tail = math.exp(-abs(margin))
        if want_value:
            total += math.log1p(tail) + max(-margin, 0.0)
        if want_gradient:
            slope = -signs[i] * (tail if margin > 0 else 1.0) / (1 + tail)
            for k in range(starts[i], starts[i + 1]):
                gradient[columns[k]] += slope * values[k]
    return total / signs.size, gradient / signs.size


class LooseLogisticLoss(LogisticLoss):
    def curvature(self) -> float:
        """‖XXᵀ‖_F/4, with no bias column and no division by the number of rows."""
        features = self.matrix[:, :-1]
        return frobenius_norm(features.T @ features) / 4


class LogisticRegression(SmoothRegularised):
    smooth: LogisticLoss

    def optimum_bounds(self, z: Vector) -> tuple[float, float]:
        """The dual point is the vector of error probabilities, shrunk until it is feasible."""
        errors = expit(-self.smooth.signs * product(self.smooth.matrix, z))
        errors *= self.weight / max(self.weight, float(np.abs(self.forward(z)).max()))
        return float(np.mean(entr(errors) + entr(1 - errors))), self.objective(z)

    def metrics(self, z: Vector) -> dict[str, float]:
        return {"nonzeros": int(np.count_nonzero(z))}


def logistic(data: Labelled, weight: Positive = 0.01, norms: Norms = "spectral") -> LogisticRegression:
    """Mean logistic loss on [X, 1] plus weight·‖x‖₁. The bias is penalised too, as in the authors' runs."""
    matrix = with_ones(data.features)
    loss = LogisticLoss if norms == "spectral" else LooseLogisticLoss
    return LogisticRegression(loss(matrix, data.signs()), weight, np.zeros(matrix.shape[1]))
