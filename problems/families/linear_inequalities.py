"""Least squares on a box with linear inequalities: §7.1 of the FBHF paper."""

from typing import Literal

import numpy as np

from problems.declaration import Declaration
from problems.forms.finite_sum import with_samples
from problems.forms.form import Form
from problems.forms.linearly_constrained import QUADRATIC_PROGRAM, linearly_constrained
from problems.structures import FiniteSum
from problems.terms.least_squares import LeastSquares
from problems.terms.summands import SkewRows
from problems.types import Count


@Declaration(
    "least squares with linear inequalities",
    ("fbhf",),
    offers=(*QUADRATIC_PROGRAM, FiniteSum),
    size=lambda m, p, **_: 16 * m * (m + p),
)
def linear_inequalities(
    m: Count = 1000, p: Count = 100, start: Literal["uniform", "zero"] = "uniform", seed: int = 0
) -> Form:
    """Minimise ½‖Ax − b‖² over [0, 1]^N subject to Dx ≤ 0, with N = 2m and p inequalities.

    Assumed, as the paper is silent: A, b and D ~ N(0, 1), and a start that is uniform in the box. Its Tables 1
    and 2 fit `start: zero`.

    Args:
        m: The number of rows of A.
        p: The number of rows of D.
        start: Whether x starts at a random point of the box or at zero.
        seed: The seed of the random numbers.
    """
    rng = np.random.default_rng(seed)
    smooth = LeastSquares(rng.standard_normal((m, 2 * m)), rng.standard_normal(m))
    matrix = rng.standard_normal((p, 2 * m))
    point = rng.uniform(size=2 * m) if start == "uniform" else np.zeros(2 * m)
    form = linearly_constrained(smooth, matrix, point, (0.0, 1.0), equality=False, has_coefficients=True)
    return with_samples(form, smooth, SkewRows(matrix))
