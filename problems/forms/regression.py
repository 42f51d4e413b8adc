"""ℓ₁-penalised linear models."""

from problems.forms.composite import LipschitzComposite
from problems.structures import LinearModel
from problems.terms.least_squares import LeastSquares
from problems.terms.logistic import Logistic
from problems.terms.norms import L1
from problems.types import Vector


class L1LeastSquares(LipschitzComposite):
    smooth: LeastSquares
    _g: L1

    def linear_model(self) -> LinearModel:
        return LinearModel("squares", self.smooth.matrix, self.smooth.target, float(self._g.weight[0]))


class L1Logistic(LipschitzComposite):
    smooth: Logistic
    _g: L1

    @property
    def signs(self) -> Vector:
        return self.smooth.signs

    def linear_model(self) -> LinearModel:
        return LinearModel("logistic", self.smooth.matrix, self.signs, float(self._g.weight[0]))
