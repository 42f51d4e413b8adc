"""The maximum-likelihood estimate of an information matrix, with bounds on its eigenvalues."""

from typing import Any

import numpy as np

from problems.declaration import Declaration
from problems.forms.composite import LIPSCHITZ_COMPOSITE, composite
from problems.forms.form import Form, extended
from problems.forms.known_solution import KnownSolution
from problems.linalg import TINY
from problems.terms.smooth import SmoothTerm
from problems.terms.spectral import EigenvalueBounds, eigenvalue_cost, symmetric_part, with_eigenvalues
from problems.types import Count, Matrix, NonNegative, Positive, Vector


class LogLikelihood(SmoothTerm):
    """tr(XY) − log det X, for the `moments` Y.

    Below the eigenvalue `lower`, the logarithm is continued by its Taylor polynomial of degree 2. That changes nothing
    on the feasible set, and lets a method such as FISTA take the gradient outside it.
    """

    value_share = 0.25  # the eigenvalues without their vectors

    def __init__(self, moments: Matrix, lower: float) -> None:
        self._moments = moments.ravel()
        self._side = len(moments)
        self._lower = lower
        self.cost = eigenvalue_cost(self._side)

    def _barrier(self, values: Vector) -> tuple[float, Vector]:
        """Return the sum of the continued −log over these eigenvalues, and its derivative at each."""
        inside = np.maximum(values, self._lower)
        beyond = (values - inside) / inside
        return float(np.sum(beyond**2 / 2 - beyond - np.log(inside))), (beyond - 1) / inside

    def value(self, x: Vector) -> float:
        return float(self._moments.dot(x)) + self._barrier(np.linalg.eigvalsh(symmetric_part(x, self._side)))[0]

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        values, vectors = np.linalg.eigh(symmetric_part(x, self._side))
        barrier, slopes = self._barrier(values)
        return float(self._moments.dot(x)) + barrier, self._moments + with_eigenvalues(slopes, vectors)

    def curvature(self) -> float:
        return 1 / self._lower**2


def _bytes(n: int, observations: int, **_: Any) -> float:
    return 100 * n * n + 16 * n * observations


@Declaration("the information matrix", ("malitsky_mishchenko_proximal",), offers=LIPSCHITZ_COMPOSITE, size=_bytes)
def information_matrix(
    n: Count = 50,
    observations: Count = 100,
    lower: Positive = 0.1,
    upper: Positive = 1000.0,
    mean: NonNegative = 10.0,
    seed: int = 0,
) -> Form:
    """Minimise tr(XY) − log det X over lower·I ⪯ X ⪯ upper·I, from lower·I. Y is the mean of yyᵀ over normal vectors y.

    Args:
        n: The side of X.
        observations: The number of the vectors y.
        lower: The bound below the eigenvalues of X. The gradient is Lipschitz with the constant 1/lower².
        upper: The bound above them.
        mean: The standard deviation of the entries of the mean of y, which is drawn once.
        seed: The seed of the random numbers.
    """
    rng = np.random.default_rng(seed)
    data = mean * rng.standard_normal(n) + rng.standard_normal((observations, n))
    moments = data.T @ data / observations
    f = LogLikelihood(moments, lower)
    form = composite(f, EigenvalueBounds(lower, upper), lower * np.eye(n).ravel())
    # The solution has the eigenvectors of Y, and each of its eigenvalues minimises λy − log λ between the bounds.
    values, vectors = np.linalg.eigh(moments)
    solution = with_eigenvalues(np.clip(1 / np.maximum(values, TINY), lower, upper), vectors)
    return extended(form, KnownSolution(solution, f.value(solution)), primal_shape=(n, n))
