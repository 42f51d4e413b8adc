"""A lasso built around a known solution: §4.1.3 of the adaptive paper."""

from typing import Any

import numpy as np

from problems.declaration import Declaration
from problems.errors import InputError
from problems.forms.form import Form, extended
from problems.forms.known_solution import KnownSolution
from problems.forms.regression import REGRESSION, l1_least_squares
from problems.linalg import norm
from problems.terms.least_squares import LeastSquares
from problems.terms.norms import L1
from problems.types import Count, Positive

SMALL_CORRELATION = 0.1  # a column that is less correlated with the residual is left unscaled


def _canonical(n: int, nonzeros: int | None, magnitude: float | None, **_: Any) -> dict[str, Any]:
    """Return the plain form of the parameters. Stored runs that record no `magnitude` had 1."""
    return {"nonzeros": None if nonzeros == max(n // 10, 1) else nonzeros, "magnitude": magnitude or 1.0}


@Declaration("the lasso", ("adaptive",), offers=REGRESSION, canonical=_canonical, size=lambda m, n, **_: 16 * m * n)
def lasso(
    m: Count = 100, n: Count = 300, nonzeros: Count | None = None, seed: int = 0, magnitude: Positive = 1.0
) -> Form:
    """½‖Ax − b‖² + ‖x‖₁, with A (m × n) scaled so that a chosen x* with `nonzeros` entries (n/10) is optimal.

    Args:
        m: The number of rows of A.
        n: The number of variables.
        nonzeros: The number of nonzero entries of x*, by default n/10.
        seed: The seed of the random numbers.
        magnitude: The paper's ρ, which multiplies x*.
    """
    nonzeros = nonzeros or max(n // 10, 1)
    if nonzeros > n:
        raise InputError(f"nonzeros is {nonzeros}, but x has only n = {n} entries")
    rng = np.random.default_rng(seed)
    residual = rng.uniform(size=m)
    matrix = rng.uniform(-1, 1, (m, n))
    residual /= norm(residual)
    correlation = matrix.T @ residual
    size = np.abs(correlation)
    support = np.argsort(size)[-nonzeros:]
    scale = np.where(size < SMALL_CORRELATION, 1.0, rng.uniform(size=n) / size)
    scale[support] = 1 / size[support]
    matrix *= scale
    solution = np.zeros(n)
    solution[support] = magnitude * rng.uniform(size=nonzeros) * np.sign(correlation[support]) / np.sqrt(nonzeros)
    form = l1_least_squares(LeastSquares(matrix, matrix @ solution + residual), L1(1.0), np.zeros(n))
    return extended(form, KnownSolution(solution, form.objective(solution)))
