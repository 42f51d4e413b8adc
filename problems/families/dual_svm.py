"""The dual of the linear support vector machine: problem (4.1) of the adaptive paper."""

import numpy as np
import scipy.sparse as sp

from problems.data.dataset import Labelled
from problems.declaration import Declaration
from problems.forms.form import Form
from problems.forms.linearly_constrained import LINEARLY_CONSTRAINED, linearly_constrained
from problems.linalg import frobenius_norm
from problems.terms.least_squares import ShiftedLeastSquares
from problems.types import Norms, Positive


class LooseLeastSquares(ShiftedLeastSquares):
    """Its Lipschitz constant is the Frobenius norm of the Gram matrix, which is larger than need be."""

    def curvature(self) -> float:
        return frobenius_norm(self.matrix @ self.matrix.T)


@Declaration("the dual SVM", ("adaptive",), offers=LINEARLY_CONSTRAINED)
def dual_svm(data: Labelled, cost: Positive = 1.0, norms: Norms = "spectral") -> Form:
    """Minimise ½‖Σ α_i b_i a_i‖² − Σα_i over [0, cost]^m subject to bᵀα = 0. The Gram matrix is never formed.

    Args:
        data: A data set with two classes.
        cost: The SVM's parameter C.
        norms: "frobenius" declares the looser Lipschitz constant that the paper's authors used.
    """
    signs = data.signs()
    matrix = (sp.diags_array(signs) @ data.features).T
    term = ShiftedLeastSquares if norms == "spectral" else LooseLeastSquares
    smooth = term(matrix, np.zeros(matrix.shape[0]), -np.ones(signs.size))
    return linearly_constrained(smooth, signs[None], np.zeros(signs.size), (0.0, cost), equality=True)
