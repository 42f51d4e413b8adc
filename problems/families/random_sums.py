"""Finite sums of any size, from random data."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from problems.declaration import Declaration
from problems.forms.composite import LEAST_SQUARES, composite
from problems.forms.form import Form, extended
from problems.forms.known_solution import KnownSolution
from problems.forms.regression import CLASSIFICATION, count_nonzeros, l1_logistic
from problems.terms.least_squares import ShiftedLeastSquares
from problems.terms.logistic import Logistic
from problems.terms.norms import L1
from problems.types import AtLeastOne, Count, NonNegative, Positive, Probability


def _bytes(m: int, n: int, density: float = 1.0, **_: Any) -> float:
    return 32 * m * n * density


@Declaration("sparse logistic regression on random data", ("splitbench",), offers=CLASSIFICATION, size=_bytes)
def random_logistic(
    m: Count = 2000,
    n: Count = 50,
    weight: Positive = 0.001,
    noise: NonNegative = 0.1,
    density: Probability = 1.0,
    spread: AtLeastOne = 1.0,
    seed: int = 0,
) -> Form:
    """Mean logistic loss plus weight·‖x‖₁, on m normal rows whose labels are the signs of a noisy linear model.

    Args:
        m: The number of rows.
        n: The number of variables.
        weight: The weight of the ℓ₁ penalty.
        noise: The standard deviation of the noise that is added before the signs are taken.
        density: The share of the entries that are not zero.
        spread: The ratio of the first column's scale to the last one's, which sets the conditioning.
        seed: The seed of the random numbers.
    """
    rng = np.random.default_rng(seed)
    model = rng.standard_normal(n)
    if density < 1:
        matrix = sp.random_array((m, n), density=density, format="csr", rng=rng, data_sampler=rng.standard_normal)
    else:
        matrix = rng.standard_normal((m, n))
    matrix = matrix * np.geomspace(1, 1 / spread, n)
    labels = matrix @ model + noise * rng.standard_normal(m) > 0
    return extended(l1_logistic(Logistic(matrix, labels), L1(weight), np.zeros(n)), metrics=count_nonzeros)


@Declaration("a finite sum without noise", ("splitbench",), offers=LEAST_SQUARES, size=_bytes)
def interpolation(m: Count = 1000, n: Count = 50, seed: int = 0) -> Form:
    """‖A(x − x*)‖²/(2m) + cᵀx + ‖x‖₁, whose m terms all have the gradient c at the solution x*.

    A sample has no noise there, so even the stochastic gradient method with a constant step converges.

    Args:
        m: The number of rows of A, which is normal.
        n: The number of variables. Every second one is 0 at the solution.
        seed: The seed of the random numbers.
    """
    rng = np.random.default_rng(seed)
    matrix = rng.standard_normal((m, n)) / np.sqrt(m)
    solution = rng.standard_normal(n) * (np.arange(n) % 2)
    slope = np.where(solution != 0, -np.sign(solution), rng.uniform(-0.5, 0.5, n))
    form = composite(ShiftedLeastSquares(matrix, matrix @ solution, slope), L1(), np.zeros(n))
    is_unique = m >= n
    return extended(form, KnownSolution(solution, 0.0)) if is_unique else extended(form, optimum=0.0)
