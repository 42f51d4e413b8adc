"""ℓ₁-regularised logistic regression: §4.1.1 of the adaptive paper."""

import numpy as np
from scipy.special import entr, expit

from problems.data.dataset import Labelled
from problems.declaration import Declaration
from problems.forms.regression import L1Logistic
from problems.linalg import frobenius_norm, product, with_ones
from problems.terms.logistic import Logistic
from problems.terms.norms import L1
from problems.types import Norms, Positive, Vector


class LooseLogistic(Logistic):
    def curvature(self) -> float:
        """‖XXᵀ‖_F/4, with no bias column and no division by the number of rows."""
        features = self.matrix[:, :-1]
        return frobenius_norm(features.T @ features) / 4


class LogisticRegression(L1Logistic):
    def optimum_bounds(self, z: Vector) -> tuple[float, float]:
        """The dual point is the vector of error probabilities, shrunk until it is feasible."""
        errors = expit(-self.smooth.signs * product(self.smooth.matrix, z))
        errors /= max(1.0, self._g.gauge(self.forward(z)))
        return float(np.mean(entr(errors) + entr(1 - errors))), self.objective(z)

    def metrics(self, z: Vector) -> dict[str, float]:
        return {"nonzeros": int(np.count_nonzero(z))}


def logistic(data: Labelled, weight: Positive = 0.01, norms: Norms = "spectral") -> LogisticRegression:
    """Mean logistic loss on [X, 1] plus weight·‖x‖₁. The bias is penalised too, as in the authors' runs."""
    matrix = with_ones(data.features)
    loss = Logistic if norms == "spectral" else LooseLogistic
    return LogisticRegression(loss(matrix, data.signs()), L1(weight), np.zeros(matrix.shape[1]))


DECLARATIONS = {"logistic": Declaration("sparse logistic regression", ("adaptive",))}
