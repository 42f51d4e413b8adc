"""ℓ₁-penalised linear models, whose data a library can read."""

from functools import partial

import numpy as np

from problems.forms.composite import LEAST_SQUARES, LIPSCHITZ_COMPOSITE, composite
from problems.forms.form import Form, extended
from problems.structures import Classification, FiniteSum, LinearModel, Regression
from problems.terms.least_squares import LeastSquares
from problems.terms.logistic import Logistic
from problems.terms.norms import L1
from problems.types import Vector

REGRESSION = (*LEAST_SQUARES, Regression)
CLASSIFICATION = (*LIPSCHITZ_COMPOSITE, FiniteSum, Regression, Classification)


def l1_least_squares(f: LeastSquares, g: L1, start: Vector) -> Form:
    """Return `f` + `g` from `start`, with the structures in `REGRESSION`. `g` has one weight and no centre."""
    model = partial(LinearModel, "squares", f.matrix, f.target, float(g.weight[0]))
    return extended(composite(f, g, start), linear_model=model)


def l1_logistic(f: Logistic, g: L1, start: Vector) -> Form:
    """Return `f` + `g` from `start`, with the structures in `CLASSIFICATION`. `g` has one weight and no centre."""
    model = partial(LinearModel, "logistic", f.matrix, f.signs, float(g.weight[0]))
    return extended(composite(f, g, start), linear_model=model, signs=f.signs)


def count_nonzeros(z: Vector) -> dict[str, float]:
    """Return the `metrics` of a sparse model at the point `z`."""
    return {"nonzeros": int(np.count_nonzero(z))}
