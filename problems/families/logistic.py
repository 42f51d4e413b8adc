"""ℓ₁-regularised logistic regression: §4.1.1 of the adaptive paper."""

import numpy as np
from scipy.special import entr, expit

from problems.data.dataset import Labelled
from problems.declaration import Declaration
from problems.forms.form import Form, extended
from problems.forms.regression import CLASSIFICATION, count_nonzeros, l1_logistic
from problems.linalg import frobenius_norm, product, with_ones
from problems.terms.logistic import Logistic
from problems.terms.norms import L1
from problems.types import Norms, Positive, Vector


class LooseLogistic(Logistic):
    def curvature(self) -> float:
        """Compute ‖XXᵀ‖_F/4, with no bias column and no division by the number of rows."""
        features = self.matrix[:, :-1]
        return frobenius_norm(features.T @ features) / 4


class LogisticDual:
    """Bounds the f* of `loss` + `penalty` by the problem's own dual."""

    def __init__(self, loss: Logistic, penalty: L1) -> None:
        self._loss = loss
        self._penalty = penalty

    def optimum_bounds(self, z: Vector) -> tuple[float, float]:
        """Return both bounds. The dual point is the vector of error probabilities, shrunk until it is feasible."""
        errors = expit(-self._loss.signs * product(self._loss.matrix, z))
        errors /= max(1.0, self._penalty.gauge(self._loss.gradient(z)))
        return float(np.mean(entr(errors) + entr(1 - errors))), self._loss.value(z) + self._penalty.value(z)


@Declaration("sparse logistic regression", ("adaptive",), offers=CLASSIFICATION)
def logistic(data: Labelled, weight: Positive = 0.01, norms: Norms = "spectral") -> Form:
    """Mean logistic loss on [X, 1] plus weight·‖x‖₁. The bias is penalised too, as in the authors' runs.

    Args:
        data: A data set with two classes.
        weight: The weight of the ℓ₁ penalty.
        norms: "frobenius" declares the looser Lipschitz constant that the paper's authors used.
    """
    matrix = with_ones(data.features)
    loss = (Logistic if norms == "spectral" else LooseLogistic)(matrix, data.signs())
    penalty = L1(weight)
    form = l1_logistic(loss, penalty, np.zeros(matrix.shape[1]))
    return extended(form, LogisticDual(loss, penalty), metrics=count_nonzeros)
