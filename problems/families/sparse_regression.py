"""Least squares on a data set, with a penalty that is given as a share of the one at which x = 0 is optimal."""

import math
from typing import Annotated

import numpy as np

from problems.data.dataset import Dataset
from problems.declaration import Declaration
from problems.forms.composite import LEAST_SQUARES, composite
from problems.forms.form import Form, extended
from problems.forms.regression import count_nonzeros
from problems.terms.least_squares import LeastSquares
from problems.terms.norms import L1, ElasticNet, GroupNorm
from problems.types import Count, NonNegative, Positive, Vector


def _response(data: Dataset) -> Vector:
    """Return the targets. Two classes become ±1."""
    return data.signs() if np.unique(data.labels).size == 2 else data.targets()


Responses = Annotated[Dataset, _response]


def _fit(data: Dataset) -> tuple[LeastSquares, Vector]:
    """Return ‖Xx − b‖²/(2·rows) with b centred, and its gradient at 0."""
    response = _response(data)
    root = math.sqrt(response.size)
    fit = LeastSquares(data.features / root, (response - response.mean()) / root)
    return fit, fit.gradient(np.zeros(data.features.shape[1]))


@Declaration("the elastic net", ("zou_hastie",), offers=LEAST_SQUARES)
def elastic_net(data: Responses, share: Positive = 0.05, ridge: NonNegative = 1.0) -> Form:
    """‖Xx − b‖²/(2·rows) + λ‖x‖₁ + ½·ridge·λ‖x‖², with b centred and λ = share·λ_max.

    Args:
        data: A data set with numbers or two classes as labels.
        share: λ as a share of λ_max, the smallest λ at which x = 0 is optimal.
        ridge: The weight of the squared norm, as a multiple of λ.
    """
    fit, slope = _fit(data)
    weight = share * L1().gauge(slope)
    return extended(composite(fit, ElasticNet(weight, ridge * weight), np.zeros(slope.size)), metrics=count_nonzeros)


@Declaration("the group lasso", ("yuan_lin",), offers=LEAST_SQUARES)
def group_lasso(data: Responses, share: Positive = 0.05, group_size: Count = 4) -> Form:
    """‖Xx − b‖²/(2·rows) + λΣ‖x_k‖₂ over consecutive groups of features, with b centred and λ = share·λ_max.

    Args:
        data: A data set with numbers or two classes as labels.
        share: λ as a share of λ_max, the smallest λ at which x = 0 is optimal.
        group_size: The number of features in a group.
    """
    fit, slope = _fit(data)
    weight = share * GroupNorm(group_size).gauge(slope)
    return extended(composite(fit, GroupNorm(group_size, weight), np.zeros(slope.size)), metrics=count_nonzeros)
